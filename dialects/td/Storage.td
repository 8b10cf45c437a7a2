// Storage: the ops that only move entries about, which the runtime carries out.
//
// `else %b` gives the value of the input's absent entries. `background %b` keeps the result from storing
// any entry that equals %b. Either has the element type of its tensor.
//
// Only `indices` reports a user's mistake. The other ops rely on earlier checks, so they may be dropped
// or delayed. The runtime still refuses to go out of bounds, but in general words.

include "Base.td"

class GraphBLAS_StorageOp<string mnemonic, list<Trait> traits = []>
    : GraphBLAS_Op<mnemonic, traits # [MemoryEffects<[MemRead, MemAlloc]>]>;

class GraphBLAS_DimensionOp<string mnemonic> : GraphBLAS_Op<mnemonic, [MemoryEffects<[MemRead]>]> {
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs Index:$result);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_SizeOp : GraphBLAS_DimensionOp<"size"> {
  let summary = "The length of a vector";
}

def GraphBLAS_NumRowsOp : GraphBLAS_DimensionOp<"num_rows"> {
  let summary = "The height of a matrix";
}

def GraphBLAS_NumColsOp : GraphBLAS_DimensionOp<"num_cols"> {
  let summary = "The width of a matrix";
}

def GraphBLAS_EmptyOp : GraphBLAS_StorageOp<"empty"> {
  let summary = "A tensor with no entries";
  let description = [{
    There is one size for each dimension. It takes constant time and memory.
  }];
  let arguments = (ins Variadic<Index>:$sizes);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "`[` $sizes `]` attr-dict `:` type($output)";
}

def GraphBLAS_LiteralOp : GraphBLAS_StorageOp<"literal"> {
  let summary = "A constant tensor";
  let description = [{
    It has three forms. `values` is an `array<i64>` for integer elements and an `array<f64>` for floats.

    - `text` alone makes a vector of its bytes. Zeros are not stored.
    - `shape` and `values` list every position, row by row. Zeros are not stored.
    - `shape`, `rows` and, for a matrix, `columns` list the entries, in any order. Each is stored, with
      its element of `values`, or with 1 if there are none. The last of any repeats wins.
  }];
  let arguments = (ins OptionalAttr<StrAttr>:$text, OptionalAttr<DenseI64ArrayAttr>:$shape,
                       OptionalAttr<DenseI64ArrayAttr>:$rows, OptionalAttr<DenseI64ArrayAttr>:$columns,
                       OptionalAttr<AnyAttr>:$values);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "attr-dict `:` type($output)";
}

def GraphBLAS_GetElementOp
    : GraphBLAS_Op<"get_element", [MemoryEffects<[MemRead]>, AllTypesMatch<["absent", "result"]>]> {
  let summary = "Reads one entry";
  let arguments = (ins GraphBLAS_Tensor:$input, Variadic<Index>:$position, GraphBLAS_Scalar:$absent);
  let results = (outs GraphBLAS_Scalar:$result);
  let assemblyFormat = "$input `[` $position `]` `else` $absent attr-dict `:` type($input) `,` type($absent)";
}

def GraphBLAS_SetElementOp
    : GraphBLAS_StorageOp<"set_element", [AttrSizedOperandSegments, AllTypesMatch<["target", "output"]>]> {
  let summary = "Writes one entry";
  let description = [{
    Takes ownership of the target, and changes it in place unless it is shared. A value that equals the
    background deletes the entry. It takes amortised constant time.
  }];
  let arguments = (ins GraphBLAS_Tensor:$target, Variadic<Index>:$position, GraphBLAS_Scalar:$value,
                       Optional<GraphBLAS_Scalar>:$background);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $target `[` $position `]` `=` $value (`background` $background^)? attr-dict `:` type($target) `,`
    type($value) (`,` type($background)^)?
  }];
}

def GraphBLAS_IndicesOp : GraphBLAS_Op<"indices"> {
  let summary = "Checks a vector of indices, and makes a list of positions";
  let description = [{
    Each element i of the vector, stored or not, stands for the `height` positions from i on. It is an
    error, which names the value, if i is not a whole number or if they are not all below `bound`. The
    message calls i by the `noun`, which is "index" by default.

    A vector with no entries takes constant time, and a run of consecutive indices is kept as a range.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent, Index:$bound, Index:$height,
                       OptionalAttr<StrAttr>:$noun);
  let results = (outs GraphBLAS_Indices:$output);
  let assemblyFormat = [{
    $input `else` $absent `below` $bound `height` $height attr-dict `:` type($input) `,` type($absent)
  }];
}

def GraphBLAS_IndexRangeOp : GraphBLAS_Op<"index_range", [MemoryEffects<[MemAlloc]>]> {
  let summary = "The list of `count` positions from `start` on";
  let arguments = (ins Index:$start, Index:$count);
  let results = (outs GraphBLAS_Indices:$output);
  let assemblyFormat = "$start `,` $count attr-dict";
}

def GraphBLAS_NumIndicesOp : GraphBLAS_Op<"num_indices", [MemoryEffects<[MemRead]>]> {
  let summary = "The length of a list of positions";
  let arguments = (ins GraphBLAS_Indices:$input);
  let results = (outs Index:$result);
  let assemblyFormat = "$input attr-dict";
}

def GraphBLAS_ExtractOp : GraphBLAS_StorageOp<"extract"> {
  let summary = "Reads the entries at lists of positions";
  let description = [{
    There is one list for each dimension, and the result has the input's rank: its entry (i, j) is the
    input's entry (rows[i], columns[j]), if that is stored. Selecting everything takes constant time.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Variadic<GraphBLAS_Indices>:$indices);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $indices `]` attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_AssignOp
    : GraphBLAS_StorageOp<"assign", [AttrSizedOperandSegments, AllTypesMatch<["target", "output"]>]> {
  let summary = "Writes the entries at lists of positions";
  let description = [{
    Takes ownership of the target, and costs what it changes. There is one list for each dimension.

    The source is a tensor of the target's rank, shaped as the selection or as a tile that repeats: place
    (i, j) takes its entry (i mod height, j mod width), and loses its own where that is absent. Or the
    source is a number for every place, and then a `background` that equals it deletes them all.

    Where places overlap, the last row of the selection wins, and then the last column.
  }];
  let arguments = (ins GraphBLAS_Tensor:$target, Variadic<GraphBLAS_Indices>:$indices, AnyType:$source,
                       Optional<GraphBLAS_Scalar>:$background);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $target `[` $indices `]` `=` $source (`background` $background^)? attr-dict `:` type($target) `,`
    type($source) (`,` type($background)^)?
  }];
}

def GraphBLAS_BuildOp : GraphBLAS_StorageOp<"build", [AttrSizedOperandSegments]> {
  let summary = "Makes a tensor from lists of coordinates and values";
  let description = [{
    There is one list and one size for each dimension. `values` is a vector, with `else`, or one number,
    without. These must have one length, but any of length 1 is repeated.

    The `add(total, x)` region merges the values for one position, in their order, starting from the
    first. It may use numbers from outside. With no region the last value wins. Every listed position is
    stored, unless its final value equals the `background`. If `add` is `associative`, threads may each
    merge a stretch of the values.
  }];
  let arguments = (ins Variadic<GraphBLAS_Indices>:$indices, AnyType:$values,
                       Optional<GraphBLAS_Scalar>:$absent, Variadic<Index>:$sizes,
                       Optional<GraphBLAS_Scalar>:$background, UnitAttr:$associative);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = [{
    `(` $indices `)` `=` $values (`else` $absent^ `:` type($absent))? `[` $sizes `]`
    (`background` $background^ `:` type($background))? attr-dict `:` type($values) `to` type($output)
    $extensions
  }];
}

def GraphBLAS_ConcatOp : GraphBLAS_StorageOp<"concat"> {
  let summary = "Puts one tensor above another";
  let description = [{
    Both are vectors, or both are matrices of one width; a 0 by 0 matrix fits any width. Takes ownership
    of `top`, so that appending to a vector costs, amortised, what is appended.
  }];
  let arguments = (ins GraphBLAS_Tensor:$top, GraphBLAS_Tensor:$bottom);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$top `,` $bottom attr-dict `:` `(` type($top) `,` type($bottom) `)` `to` type($output)";
}

class GraphBLAS_ReshapeOp<string mnemonic> : GraphBLAS_StorageOp<mnemonic> {
  let arguments = (ins GraphBLAS_Tensor:$input, I64Attr:$axis);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_AsMatrixOp : GraphBLAS_ReshapeOp<"as_matrix"> {
  let summary = "Makes a vector into a matrix of one column or one row";
  let description = [{
    `axis` is the new dimension, of size 1: axis 1 gives a column, and axis 0 a row.
  }];
}

def GraphBLAS_AsVectorOp : GraphBLAS_ReshapeOp<"as_vector"> {
  let summary = "Makes a matrix of one column or one row into a vector";
  let description = [{
    `axis` is the dimension that goes: axis 1 takes a column, and axis 0 a row. Its size must be 1 or 0.
  }];
}

def GraphBLAS_DiagOp : GraphBLAS_StorageOp<"diag"> {
  let summary = "Puts a vector on a diagonal, or takes a matrix's diagonal";
  let description = [{
    A vector gives a square matrix, and a square matrix a vector. Gaps stay gaps. Any other matrix is an
    error, unless the op is `checked`: it then gives a vector as long as its shorter side.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, UnitAttr:$checked);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_EntriesOp : GraphBLAS_StorageOp<"entries"> {
  let summary = "Lists the stored entries, row by row";
  let description = [{
    The result is a vector with an element for each stored entry. With `axis` 0 that is the entry's row,
    or its position in a vector, and with `axis` 1 its column; these are `i64`, and zeros are not stored.
    With no `axis` it is the entry's value, and all are stored.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, OptionalAttr<I64Attr>:$axis);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_ArgsortOp : GraphBLAS_StorageOp<"argsort"> {
  let summary = "The positions of a vector in stable ascending order of value";
  let description = [{
    The result is a vector of `i64`, whose zero is not stored. A `nan` comes last.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `else` $absent attr-dict `:` type($input) `,` type($absent) `to` type($output)";
}

def GraphBLAS_IsUndirectedOp : GraphBLAS_StorageOp<"is_undirected"> {
  let summary = "Whether a matrix's pattern is symmetric, with nothing on the diagonal";
  let description = [{
    The answer is kept with the matrix until that is changed.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs I1:$output);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_FirstAbsentOp : GraphBLAS_StorageOp<"first_absent"> {
  let summary = "The first column of each row that stores nothing";
  let description = [{
    A full row gives the width. A matrix gives a vector of `i64` whose zeros are not stored. A vector is
    taken as one row, and gives an `index`.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs AnyType:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}
