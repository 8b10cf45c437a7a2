// Ranks: what `graphblas-distribute` puts round kernels, so that the ranks of an MPI job share their work.
//
// Every rank runs every op here, in the same order. A side of a tensor is *split* if it is long enough, and each rank
// then *owns* one stretch of its positions, which depends only on its length.
//
// The program's own tensors are *global*: either whole on every rank, or split along one side. Only these ops, and those
// that are marked `across_ranks`, can take one. All others take *local* tensors, which are ordinary ones.

include "Base.td"

def GraphBLAS_IsSplitOp : GraphBLAS_Op<"is_split"> {
  let summary = "Whether the ranks share out a side of this size";
  let arguments = (ins Index:$size);
  let results = (outs I1:$result);
  let assemblyFormat = "$size attr-dict";
}

class GraphBLAS_OwnOp<string mnemonic> : GraphBLAS_Op<mnemonic> {
  let arguments = (ins Index:$size);
  let results = (outs Index:$result);
  let assemblyFormat = "$size attr-dict";
}

def GraphBLAS_FirstOwnOp : GraphBLAS_OwnOp<"first_own"> {
  let summary = "The first position that this rank owns along a side, or 0 if that is not split";
}

def GraphBLAS_NumOwnOp : GraphBLAS_OwnOp<"num_own"> {
  let summary = "How many positions this rank owns along a side, or all if that is not split";
}

def GraphBLAS_HaloOp : GraphBLAS_Op<"halo"> {
  let summary = "The positions along `axis` at which this rank's share of a global matrix has entries";
  let description = [{
    The share is along the other axis. If the condition is false, or either side is not split, the halo is all positions.
    With `renumbers`, a rank may close the gaps between them. The halo is kept with the matrix until that is changed.
    With a `front`, only the positions at which that vector has entries matter, and the share may lack the others.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, I1:$condition, Optional<GraphBLAS_Tensor>:$front, I64Attr:$axis,
                       UnitAttr:$renumbers);
  let results = (outs GraphBLAS_Indices:$output);
  let assemblyFormat = "$input `if` $condition attr-dict `:` type($input) (`front` $front^ `:` type($front))?";
}

def GraphBLAS_ShareOp : GraphBLAS_Op<"share", [AttrSizedOperandSegments]> {
  let summary = "The part of a global tensor that this rank needs, as a local one";
  let description = [{
    Takes ownership of the input. There is a truth value for each dimension, of which at most one is true: along that
    one the result has only the positions that this rank owns. Along `axis` it is right only within the halo.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Variadic<I1>:$own, Optional<GraphBLAS_Indices>:$halo,
                       OptionalAttr<I64Attr>:$axis);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $own `]` (`within` $halo^)? attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_AssembleOp : GraphBLAS_Op<"assemble"> {
  let summary = "The global tensor of which each rank has made its own rows, or its own columns";
  let description = [{
    Takes ownership of the input, and sends nothing. There is one size for each dimension.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, I1:$by_rows, Variadic<Index>:$sizes);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $sizes `]` `by_rows` $by_rows attr-dict `:` type($input) `to` type($output)";
}

class GraphBLAS_PlacingOp<string mnemonic> : GraphBLAS_Op<mnemonic, [AllTypesMatch<["input", "output"]>]> {
  let arguments = (ins AnyType:$input);
  let results = (outs AnyType:$output);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_ReplicateOp : GraphBLAS_PlacingOp<"replicate"> {
  let summary = "Gathers a global tensor or list of indices whole on every rank";
  let description = [{
    Takes ownership of the input. It is an error if the result does not fit.
  }];
}

def GraphBLAS_SplitOp : GraphBLAS_PlacingOp<"split"> {
  let summary = "Lets each rank keep only its share of a tensor that all have whole";
  let description = [{
    Takes ownership of the input, and sends nothing.
  }];
}

def GraphBLAS_AllReduceOp : GraphBLAS_Op<"all_reduce", [AllTypesMatch<["input", "output"]>]> {
  let summary = "Sums a number or a small local tensor over the ranks";
  let description = [{
    The `add(total, x)` region takes them in the order of the ranks, so every rank gets the same sum. A tensor does not
    store the sums that equal the `background`. If the condition is false, the result is the input.
  }];
  let arguments = (ins AnyType:$input, I1:$condition, Optional<GraphBLAS_Scalar>:$background);
  let results = (outs AnyType:$output);
  let regions = (region SizedRegion<1>:$add);
  let assemblyFormat = [{
    $input `if` $condition (`background` $background^ `:` type($background))? attr-dict `:` type($input) $add
  }];
}
