// Routines: the computations that no formula can express, which the runtime carries out.
//
// `sample_rows`, `solve` and `orthonormal` may fail on their values, so they stay where they are. The others rely on
// earlier checks, as the ops of Storage.td do.

include "Base.td"

class GraphBLAS_PureRoutine<string mnemonic, list<Trait> traits = []>
    : GraphBLAS_Op<mnemonic, traits # [MemoryEffects<[MemRead, MemAlloc]>]>;

def GraphBLAS_GatherOp : GraphBLAS_PureRoutine<"gather"> {
  let summary = "Reads a matrix's entries at pairs of positions";
  let description = [{
    The two lists have one length. Entry i of the result is the input's entry (rows[i], columns[i]), if that is stored.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Indices:$rows, GraphBLAS_Indices:$columns);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $rows `,` $columns `]` attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_ReshapeEntriesOp : GraphBLAS_PureRoutine<"reshape"> {
  let summary = "The same entries, row by row, in another shape";
  let description = [{
    There is one size for each dimension of the result, which has as many positions as the input.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Variadic<Index>:$sizes);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $sizes `]` attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_ScanOp : GraphBLAS_PureRoutine<"scan", [AllTypesMatch<["input", "output"]>]> {
  let summary = "Running sums along a vector, or down each column of a matrix";
  let description = [{
    Each position from a column's first entry on gets the sum, by the `add(total, x)` region, of the entries up to it.

    With a `background`, the absent entries have that value, and the sums that equal it are not stored. Adding it twice
    must be the same as adding it once, and it must be its own sum with itself.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Optional<GraphBLAS_Scalar>:$background);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region SizedRegion<1>:$add);
  let assemblyFormat = "$input (`background` $background^ `:` type($background))? attr-dict `:` type($input) $add";
}

def GraphBLAS_TopPerRowOp : GraphBLAS_PureRoutine<"top_per_row", [AllTypesMatch<["input", "output"]>]> {
  let summary = "Keeps the greatest entries of each row";
  let description = [{
    It keeps up to `count` in each row, and of equal ones the earlier. Integers have signs, and a `nan` is greatest.
    If the value after `else` is not 0, the absent entries take part with that value, and no entry that is 0 does.

    A kernel that stands just before this op, and has no other use, drops the rest of each row as it goes. So what it
    computes is never stored whole. If absent entries take part, that holds only for the rows whose top beats them.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent, Index:$count);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `else` $absent `keep` $count attr-dict `:` type($input) `,` type($absent)";
}

def GraphBLAS_SampleRowsOp : GraphBLAS_Op<"sample_rows"> {
  let summary = "Draws a column for each row, in proportion to its entries";
  let description = [{
    The result is a vector of `i64`, with no entry for a row that has none above 0. A draw depends only on the seed, the
    row's number and the row. It is an error if an entry is negative or not finite. With `pattern`, all count as 1.

    With a list of rows and one of columns, it draws from what `extract` would give. If those are all the columns,
    nothing is extracted.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, I64:$seed, Variadic<GraphBLAS_Indices>:$indices, UnitAttr:$pattern);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input (`[` $indices^ `]`)? `seed` $seed attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_SolveOp : GraphBLAS_Op<"solve"> {
  let summary = "Solves a square system of linear equations";
  let description = [{
    All three are matrices of `f64`, whose absent entries are 0. It is an error, with the `message`, if the first is
    singular: if elimination leaves a column with nothing above 10⁻¹³ of its greatest entry, or n·2⁻⁵² if that is more.
    A diagonal matrix is singular only if it has a 0 or a `nan` there.
  }];
  let arguments = (ins GraphBLAS_Tensor:$matrix, GraphBLAS_Tensor:$sides, OptionalAttr<StrAttr>:$message);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$matrix `,` $sides attr-dict `:` `(` type($matrix) `,` type($sides) `)` `to` type($output)";
}

def GraphBLAS_OrthonormalOp : GraphBLAS_Op<"orthonormal", [AllTypesMatch<["input", "output"]>]> {
  let summary = "The Q of a matrix's QR factorisation";
  let description = [{
    Both are matrices of `f64` of one shape, whose absent entries are 0. The diagonal of R is positive. It is an error if
    the columns are dependent: if that diagonal has an entry no greater than 10⁻¹³ of the input's greatest.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}
