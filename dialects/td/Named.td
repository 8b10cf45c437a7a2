// The ops of mlir-graphblas that the `prepare` stage expresses by formulas or leaves to the runtime.
//
// Where its two last versions differ, both forms are accepted. Operators are named by strings, which
// `operators.rs` lists.

include "Formulas.td"

def GraphBLAS_False : DefaultValuedOptionalAttr<BoolAttr, "false">;

class GraphBLAS_ConversionOp<string mnemonic> : GraphBLAS_Formula<mnemonic> {
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_ConvertLayoutOp : GraphBLAS_ConversionOp<"convert_layout"> {
  let summary = "The same matrix in another layout";
  let description = [{
    Converting to the input's own type gives the input itself, not a copy.
  }];
}

def GraphBLAS_CastOp : GraphBLAS_ConversionOp<"cast"> {
  let summary = "The same entries in another element type";
  let description = [{
    Integers are signed, and floats round toward zero. Casting to the input's own type gives the input
    itself, not a copy.
  }];
}

def GraphBLAS_ApplyOp : GraphBLAS_MapOp<"apply"> {
  let summary = "Maps each stored entry through a named operator";
  let description = [{
    One operand is a tensor. A binary operator also needs a number, the thunk, and takes the two in the
    order in which they are written. `fill` gives the thunk, on either side.

    With `in_place` the tensor itself changes, and is the result. `identity` also gives the tensor itself.
  }];
  let arguments = (ins AnyType:$left, Optional<AnyType>:$right, StrAttr:$apply_operator,
                       GraphBLAS_False:$in_place);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $left (`,` $right^)? attr-dict `:` `(` type($left) (`,` type($right)^)? `)` `to` type($output)
  }];
}

class GraphBLAS_SelectionOp<string mnemonic> : GraphBLAS_Op<mnemonic> {
  let arguments = (ins GraphBLAS_Tensor:$input, Variadic<AnyType>:$thunks, OptionalAttr<StrAttr>:$selector,
                       OptionalAttr<StrArrayAttr>:$selectors);
  let results = (outs Variadic<GraphBLAS_Tensor>:$outputs);
  let assemblyFormat = [{
    $input (`,` $thunks^)? attr-dict `:` type($input) (`,` type($thunks)^)? `to` type($outputs)
  }];
}

def GraphBLAS_SelectOp : GraphBLAS_SelectionOp<"select"> {
  let summary = "Keeps the entries that a named selector accepts";
  let description = [{
    A comparison tests each value against a thunk. `triu` and `tril` keep what is above or below the
    diagonal, and both drop the diagonal itself.

    `probability` takes an `f64` and a context. It calls `@random_double(context)` once for each entry, in
    storage order, and keeps the entry if the draw is below that number.
  }];
}

def GraphBLAS_MatrixSelectOp : GraphBLAS_SelectionOp<"matrix_select"> {
  let summary = "Selects from a matrix several times";
  let description = [{
    There is a result for each of the `selectors`, which take the thunks that they need in turn.
  }];
}

def GraphBLAS_MatrixSelectRandomOp : GraphBLAS_Op<"matrix_select_random"> {
  let summary = "Keeps at most n entries of each row, which a function chooses";
  let description = [{
    For each row of more than n entries, `choose_n` is called with the context, n, the row's count of
    entries, a memref of n integers to fill, and a memref of the row's values. It must write ascending
    offsets into the row's entries. `@choose_first`, `@choose_uniform` and `@choose_weighted` need only
    be declared.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, AnyTypeOf<[AnyInteger, Index]>:$n, AnyType:$rng_context,
                       SymbolRefAttr:$choose_n);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $input `,` $n `,` $rng_context attr-dict `:` `(` type($input) `,` type($n) `,` type($rng_context) `)`
    `to` type($output)
  }];
}

def GraphBLAS_UniformComplementOp : GraphBLAS_Formula<"uniform_complement"> {
  let summary = "One value wherever a tensor has no entry";
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$value);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `,` $value attr-dict `:` type($input) `,` type($value) `to` type($output)";
}

class GraphBLAS_MaskedPairOp<string mnemonic, dag attributes> : GraphBLAS_Formula<mnemonic> {
  let arguments = !con((ins GraphBLAS_Tensor:$a, GraphBLAS_Tensor:$b, Optional<GraphBLAS_Tensor>:$mask),
                       attributes, (ins GraphBLAS_False:$mask_complement));
  let results = (outs AnyType:$output);
  string syntax = [{
    $a `,` $b (`,` $mask^)? attr-dict `:` `(` type($a) `,` type($b) (`,` type($mask)^)? `)`
    `to` type($output)
  }];
  let assemblyFormat = syntax;
}

def GraphBLAS_UnionOp : GraphBLAS_MaskedPairOp<"union", (ins StrAttr:$union_operator)> {
  let summary = "Merges two tensors, with a named operator for the overlap";
  let description = [{
    An entry on one side only is copied.
  }];
}

def GraphBLAS_IntersectOp : GraphBLAS_MaskedPairOp<"intersect", (ins StrAttr:$intersect_operator)> {
  let summary = "Combines the overlap of two tensors by a named operator";
}

def GraphBLAS_MatrixMultiplyOp : GraphBLAS_MaskedPairOp<"matrix_multiply", (ins StrAttr:$semiring)> {
  let summary = "A product over a named semiring";
  let description = [{
    The semiring is a monoid and a binary operator, joined by `_`. Either operand may be a vector, and
    layouts may be mixed. An entry exists where some k is stored in both operands, and folds the products
    in ascending k. Two vectors give a number, which is 0 if they share no position.
  }];
}

def GraphBLAS_MatrixMultiplyReduceToScalarGenericOp
    : GraphBLAS_MaskedPairOp<"matrix_multiply_reduce_to_scalar_generic", (ins)> {
  let summary = "A product of matrices, folded to a number";
  let description = [{
    It has the `add_identity`, `add` and `mult` regions of `matrix_multiply_generic`, and the
    `agg_identity` and `agg` regions of `reduce_to_scalar_generic`, and equals the one op after the other.
  }];
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = syntax # "$extensions";
}

def GraphBLAS_ReduceToVectorOp : GraphBLAS_Formula<"reduce_to_vector"> {
  let summary = "Folds each row or column by a named aggregator";
  let description = [{
    Axis 1 gives a value for each row that has entries, and axis 0 for each such column.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Optional<GraphBLAS_Tensor>:$mask, StrAttr:$aggregator,
                       I64Attr:$axis, GraphBLAS_False:$mask_complement);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input (`,` $mask^)? attr-dict `:` type($input) (`,` type($mask)^)? `to` type($output)";
}

def GraphBLAS_ReduceToScalarOp : GraphBLAS_Op<"reduce_to_scalar", [MemoryEffects<[MemRead]>]> {
  let summary = "Folds all entries by a named aggregator";
  let description = [{
    Entries are taken in storage order. With none, a monoid gives its identity, `argmin` and `argmax`
    give -1, and `first` and `last` give 0. Those four take only a vector.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, StrAttr:$aggregator);
  let results = (outs AnyType:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

class GraphBLAS_ExtremumOp<string mnemonic, dag attributes = (ins)>
    : GraphBLAS_Op<mnemonic, [MemoryEffects<[MemRead]>]> {
  let arguments = !con((ins GraphBLAS_Tensor:$vec), attributes);
  let results = (outs Index:$output);
  let assemblyFormat = "$vec attr-dict `:` type($vec)";
}

def GraphBLAS_VectorArgminOp : GraphBLAS_ExtremumOp<"vector_argmin"> {
  let summary = "The lowest position of a vector's least entry, or -1";
}

def GraphBLAS_VectorArgmaxOp : GraphBLAS_ExtremumOp<"vector_argmax"> {
  let summary = "The lowest position of a vector's greatest entry, or -1";
}

def GraphBLAS_VectorArgminmaxOp : GraphBLAS_ExtremumOp<"vector_argminmax", (ins StrAttr:$minmax)> {
  let summary = "`vector_argmin` or `vector_argmax`, as `minmax` says";
}

def GraphBLAS_EqualOp : GraphBLAS_Op<"equal", [MemoryEffects<[MemRead]>]> {
  let summary = "Whether two tensors have one shape, one pattern and equal values";
  let description = [{
    A stored zero differs from an absent entry, and a NaN equals nothing.
  }];
  let arguments = (ins GraphBLAS_Tensor:$a, GraphBLAS_Tensor:$b);
  let results = (outs I1:$output);
  let assemblyFormat = "$a `,` $b attr-dict `:` type($a) `,` type($b)";
}

class GraphBLAS_MutationOp<string mnemonic, dag attributes = (ins)> : GraphBLAS_Op<mnemonic> {
  let arguments = !con((ins GraphBLAS_Tensor:$input, GraphBLAS_Tensor:$output,
                            Optional<GraphBLAS_Tensor>:$mask),
                       attributes, (ins GraphBLAS_False:$replace, GraphBLAS_False:$mask_complement));
  string syntax = [{
    $input `->` $output (`(` $mask^ `)`)? attr-dict `:` type($input) `->` type($output)
    (`(` type($mask)^ `)`)?
  }];
}

def GraphBLAS_UpdateOp : GraphBLAS_MutationOp<"update", (ins OptionalAttr<StrAttr>:$accumulate_operator)> {
  let summary = "Changes a tensor in place";
  let description = [{
    Where the mask allows, the output becomes what the input has, and loses what the input lacks. With an
    accumulator it becomes `f(old, new)` where both have an entry, and otherwise whichever exists. Where
    the mask forbids, the output is kept, or with `replace` deleted.

    Every later reader of the output sees the change. A result, if one is named, is the `index` 0.
  }];
  let results = (outs Optional<Index>:$zero);
  let assemblyFormat = syntax # "`` custom<IndexIfNamed>(type($zero))";
}

def GraphBLAS_UpdateGenericOp : GraphBLAS_MutationOp<"update_generic"> {
  let summary = "`update`, with the region `accumulate(old, new)` as its accumulator";
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = syntax # "$extensions";
}

def GraphBLAS_FromCooOp : GraphBLAS_Op<"from_coo"> {
  let summary = "Makes a tensor from coordinates and values";
  let description = [{
    The coordinates have a row for each entry and a column for each dimension. They and the values are
    dense tensors or memrefs. A coordinate that is out of range or repeated is an error.
  }];
  let arguments = (ins AnyShaped:$indices, AnyShaped:$values, Variadic<Index>:$sizes);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $indices `,` $values `[` $sizes `]` attr-dict `:` type($indices) `,` type($values) `to` type($output)
  }];
}

def GraphBLAS_ToCooOp : GraphBLAS_Formula<"to_coo"> {
  let summary = "The coordinates and values of the entries, in storage order";
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs AnyTensor:$indices, AnyTensor:$values);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($indices) `,` type($values)";
}

def GraphBLAS_PrintOp : GraphBLAS_Op<"print"> {
  let summary = "Writes strings and values by turns, and a newline";
  let description = [{
    A space stands for a missing value, and for any missing string but the first. Floats are written as
    by C's `%g`. A tensor is drawn with `_` for each absent entry.
  }];
  let arguments = (ins Variadic<AnyType>:$values, StrArrayAttr:$strings);
  let assemblyFormat = "$values attr-dict (`:` type($values)^)?";
}

def GraphBLAS_PrintTensorOp : GraphBLAS_Op<"print_tensor"> {
  let summary = "Writes the arrays that a tensor's layout describes";
  let description = [{
    It writes the last `level` of the lines `rev`, `shape`, `pointers`, `indices` and `values`. A level
    of 0 or less draws the tensor as `print` does. `by_columns` takes any matrix as CSC.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, I64Attr:$level, UnitAttr:$by_columns);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_CommentOp : GraphBLAS_Op<"comment"> {
  let summary = "Does nothing, and carries a remark for the reader";
  let arguments = (ins StrAttr:$comment);
  let assemblyFormat = "attr-dict";
}

// What is left of the original's tensors, which are references, where they cannot become values.

def GraphBLAS_Reference : TypeDef<GraphBLAS_Dialect, "Reference"> {
  let mnemonic = "reference";
  let summary = "a tensor that can change; its copies by `dup` all see the change";
}

def GraphBLAS_NewReferenceOp : GraphBLAS_Op<"new_reference"> {
  let summary = "Makes a reference to a copy of a tensor";
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs GraphBLAS_Reference:$reference);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_LoadOp : GraphBLAS_Op<"load"> {
  let summary = "The tensor that a reference holds now";
  let description = [{
    With `take` the reference gives the tensor up until the next `store`, so that it can be updated in
    place.
  }];
  let arguments = (ins GraphBLAS_Reference:$reference, UnitAttr:$take);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$reference attr-dict `:` type($output)";
}

def GraphBLAS_StoreOp : GraphBLAS_Op<"store"> {
  let summary = "Makes a reference hold a copy of another tensor";
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Reference:$reference);
  let assemblyFormat = "$input `,` $reference attr-dict `:` type($input)";
}

def GraphBLAS_BufferOp : GraphBLAS_Op<"buffer"> {
  let summary = "One of the three arrays of a compressed layout";
  let description = [{
    `part` is "pointers", "indices" or "values", of CSR or, with `by_columns`, of CSC. A tensor gives a
    new memref. A reference gives the same one each time, and from then on holds whatever its three arrays
    describe. A `store` that changes the count of entries leaves the old arrays behind. Each result may be
    deallocated once.
  }];
  let arguments = (ins AnyTypeOf<[GraphBLAS_Tensor, GraphBLAS_Reference]>:$source, StrAttr:$part,
                       UnitAttr:$by_columns);
  let results = (outs AnyMemRef:$array);
  let assemblyFormat = "$part `of` $source attr-dict `:` type($source) `to` type($array)";
}
