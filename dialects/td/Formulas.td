// Formulas: the pure ops that the loop generator compiles, and the ops that group and own them.
//
// Attributes that several of them share:
//   checked        Earlier ops have checked the shapes, and a dimension of 1 stretches to match the others.
//   commutative    The sum is associative and commutative, so it may be taken in any order, by any threads.
//   terminal       A sum that has reached this value keeps it.
//   uniform        Every entry of the result has this value.

#ifndef GRAPHBLAS_FORMULAS
#define GRAPHBLAS_FORMULAS

include "Base.td"

// The original's `update` changes tensors in place, so no op that reads a tensor may be merged with its
// twin or moved by a pass that does not know about that. One whose result is unused may be dropped.
class GraphBLAS_Formula<string mnemonic, list<Trait> traits = []>
    : GraphBLAS_Op<mnemonic, traits # [MemoryEffects<[MemRead, MemAlloc]>]>;

def GraphBLAS_YieldKind : I64EnumAttr<"YieldKind", "the role of a region", [
    I64EnumAttrCase<"transform_in_a", 0>, I64EnumAttrCase<"transform_in_b", 1>,
    I64EnumAttrCase<"transform_out", 2>, I64EnumAttrCase<"select_in_a", 3>,
    I64EnumAttrCase<"select_in_b", 4>, I64EnumAttrCase<"select_out", 5>,
    I64EnumAttrCase<"add_identity", 6>, I64EnumAttrCase<"add", 7>,
    I64EnumAttrCase<"mult_identity", 8>, I64EnumAttrCase<"mult", 9>,
    I64EnumAttrCase<"agg_identity", 10>, I64EnumAttrCase<"agg", 11>,
    I64EnumAttrCase<"accumulate", 12>, I64EnumAttrCase<"result", 13>,
    I64EnumAttrCase<"times", 14>]> {
  let cppNamespace = "::mlir::graphblas";
}

def GraphBLAS_YieldOp : GraphBLAS_Op<"yield", [Pure, Terminator]> {
  let summary = "Ends a region, and names its role";
  let description = [{
    The kind, not the position, gives a region its role. Each op says which kinds it takes.
  }];
  let arguments = (ins GraphBLAS_YieldKind:$kind, Variadic<AnyType>:$values);
  let assemblyFormat = "$kind $values attr-dict `:` type($values)";
}

def GraphBLAS_NumValsOp : GraphBLAS_Op<"num_vals", [MemoryEffects<[MemRead]>]> {
  let summary = "Counts the stored entries";
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs Index:$result);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_TransposeOp : GraphBLAS_Formula<"transpose"> {
  let summary = "Swaps rows and columns";
  let description = [{
    Any pair of layouts is allowed. Nothing is copied until a kernel needs the other orientation.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output)";
}

// An op that is a formula, unless `in_place` makes it change its operand.
class GraphBLAS_MapOp<string mnemonic>
    : GraphBLAS_Op<mnemonic, [DeclareOpInterfaceMethods<MemoryEffectsOpInterface>]> {
  let extraClassDefinition = [{
    ::llvm::LogicalResult $cppClass::verify() { return ::verifyInRust(getOperation()); }
    void $cppClass::getEffects(::llvm::SmallVectorImpl<::mlir::MemoryEffects::EffectInstance> &effects) {
      effects.emplace_back(::mlir::MemoryEffects::Read::get());
      effects.emplace_back(::mlir::MemoryEffects::Allocate::get());
      if (getInPlace())
        effects.emplace_back(::mlir::MemoryEffects::Write::get());
    }
  }];
}

def GraphBLAS_ApplyGenericOp : GraphBLAS_MapOp<"apply_generic"> {
  let summary = "Maps each stored entry through a region";
  let description = [{
    The `transform_out` region takes `(x)` or `(x, row, column)`. The pattern does not change. With
    `in_place` the input itself changes, and is the result.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, DefaultValuedOptionalAttr<BoolAttr, "false">:$in_place);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output) $extensions";
}

def GraphBLAS_SelectGenericOp : GraphBLAS_Formula<"select_generic"> {
  let summary = "Keeps the entries that a region accepts";
  let description = [{
    The `select_out` region takes `(x)` or `(x, row, column)`, and yields an `i1`.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output) $extensions";
}

def GraphBLAS_SelectMaskOp : GraphBLAS_Formula<"select_mask"> {
  let summary = "Keeps the entries that a mask allows";
  let description = [{
    A mask allows the positions where it stores anything, even a zero. With `mask_complement` it allows
    exactly the others.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Tensor:$mask,
                       DefaultValuedOptionalAttr<BoolAttr, "false">:$mask_complement, UnitAttr:$checked);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `,` $mask attr-dict `:` type($input) `,` type($mask) `to` type($output)";
}

class GraphBLAS_PairwiseOp<string mnemonic> : GraphBLAS_Formula<mnemonic> {
  let arguments = (ins GraphBLAS_Tensor:$a, GraphBLAS_Tensor:$b, UnitAttr:$checked);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = "$a `,` $b attr-dict `:` `(` type($a) `,` type($b) `)` `to` type($output) $extensions";
}

def GraphBLAS_UnionGenericOp : GraphBLAS_PairwiseOp<"union_generic"> {
  let summary = "Merges two tensors, with a region for the overlap";
  let description = [{
    Where both store an entry the result is `mult(a, b)`. An entry on one side only is copied.
  }];
}

def GraphBLAS_IntersectGenericOp : GraphBLAS_PairwiseOp<"intersect_generic"> {
  let summary = "Combines the overlap of two tensors through a region";
  let description = [{
    Where both store an entry the result is `mult(a, b)`. It has no other entries.
  }];
}

def GraphBLAS_CombineOp : GraphBLAS_Formula<"combine", [AttrSizedOperandSegments]> {
  let summary = "An entry-wise function of tensors whose absent entries have values";
  let description = [{
    At each position the `transform_out` region takes one value for each input, its entry or else its
    default, and optionally the row and the column. The result is stored unless it equals `background`.
    The region must be safe to run on any such values. An input's dimension of 1 stretches to `sizes`.

    The op promises that the region gives the background where no input stores anything, unless
    `everywhere` is given and true; with no inputs, that makes a tensor from its positions alone.

    `stored` has an element for each input: a constant as which all of that input's entries are read,
    whatever they hold, or `unit`. Two more promises let the loops skip work. `required` lists inputs
    whose absence makes the result the background. `base` names an input that the result copies wherever
    no other input stores anything, so that it can be updated in place.
  }];
  let arguments = (ins Variadic<GraphBLAS_Tensor>:$inputs, Variadic<GraphBLAS_Scalar>:$defaults,
                       Variadic<Index>:$sizes, GraphBLAS_Scalar:$background, Optional<I1>:$everywhere,
                       OptionalAttr<ArrayAttr>:$stored, OptionalAttr<DenseI64ArrayAttr>:$required,
                       OptionalAttr<I64Attr>:$base, OptionalAttr<TypedAttrInterface>:$uniform);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = [{
    `(` $inputs `)` `else` `(` $defaults `)` `[` $sizes `]` `background` $background
    (`everywhere` $everywhere^)? attr-dict `:` `(` (`)`) : (type($inputs)^ `)`)? `,`
    `(` (`)`) : (type($defaults)^ `)`)? `,` type($background) `to` type($output) $extensions
  }];
}

def GraphBLAS_FillOp : GraphBLAS_Formula<"fill", [AttrSizedOperandSegments]> {
  let summary = "One value at every position";
  let description = [{
    If `condition` is given and false, the result has no entries.
  }];
  let arguments = (ins GraphBLAS_Scalar:$value, Variadic<Index>:$sizes, Optional<I1>:$condition);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$value `[` $sizes `]` (`if` $condition^)? attr-dict `:` type($value) `to` type($output)";
}

def GraphBLAS_BroadcastOp : GraphBLAS_Formula<"broadcast"> {
  let summary = "Repeats a vector to make a matrix";
  let description = [{
    `axis` is the new dimension, of size `count`. With axis 1 entry (i, j) is the vector's entry i, and
    with axis 0 it is its entry j.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Index:$count, I64Attr:$axis);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `[` $count `]` attr-dict `:` type($input) `to` type($output)";
}

def GraphBLAS_MatrixMultiplyGenericOp : GraphBLAS_Formula<"matrix_multiply_generic"> {
  let summary = "A product whose semiring is given by regions";
  let description = [{
    Either operand may be a vector; two vectors give a number. An entry exists where some k is stored in
    both operands and the mask, if any, allows it. Its value starts as `add_identity()`, and takes in
    `mult(a, b)` or `mult(a, b, i, j, k)` by `add(total, product)` in ascending k. An optional
    `transform_out(total)` has the last word.

    `drop_identity` promises that the identity annihilates under `mult`, and leaves out the results that
    equal it. `distributive` promises all the laws of a commutative semiring, so that chains may be regrouped.
    If `mult` is specialised to its operands, a `times` region then gives the semiring's own operator, and
    `stored` the constant as which each operand's entries are read, or `unit` if they are only converted.
    `linear` promises less: that `mult` distributes over `add`, which is what loops need to work on changes.
  }];
  let arguments = (ins GraphBLAS_Tensor:$a, GraphBLAS_Tensor:$b, Optional<GraphBLAS_Tensor>:$mask,
                       DefaultValuedOptionalAttr<BoolAttr, "false">:$mask_complement, UnitAttr:$checked,
                       UnitAttr:$commutative, UnitAttr:$distributive, UnitAttr:$linear, UnitAttr:$drop_identity,
                       OptionalAttr<ArrayAttr>:$stored,
                       OptionalAttr<TypedAttrInterface>:$terminal, OptionalAttr<TypedAttrInterface>:$uniform);
  let results = (outs AnyType:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = [{
    $a `,` $b (`,` $mask^)? attr-dict `:` `(` type($a) `,` type($b) (`,` type($mask)^)? `)`
    `to` type($output) $extensions
  }];
}

def GraphBLAS_ReduceToVectorGenericOp : GraphBLAS_Formula<"reduce_to_vector_generic"> {
  let summary = "Folds each row or column through a region";
  let description = [{
    Axis 1 gives a value for each row that has entries, and axis 0 for each such column. It starts as
    `agg_identity()`, and takes in each entry by `agg(total, x)`. With `counts`, every entry is read as 1
    and the regions must add. `drop_identity` leaves out the results that equal the identity.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, Optional<GraphBLAS_Tensor>:$mask, I64Attr:$axis,
                       DefaultValuedOptionalAttr<BoolAttr, "false">:$mask_complement, UnitAttr:$checked,
                       UnitAttr:$commutative, UnitAttr:$counts, UnitAttr:$drop_identity,
                       OptionalAttr<TypedAttrInterface>:$terminal);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = [{
    $input (`,` $mask^)? attr-dict `:` type($input) (`,` type($mask)^)? `to` type($output) $extensions
  }];
}

def GraphBLAS_ReduceToScalarGenericOp : GraphBLAS_Formula<"reduce_to_scalar_generic"> {
  let summary = "Folds all entries through a region";
  let description = [{
    The result starts as `agg_identity()`, and takes in each entry by `agg(total, x)`.
  }];
  let arguments = (ins GraphBLAS_Tensor:$input, UnitAttr:$commutative,
                       OptionalAttr<TypedAttrInterface>:$terminal);
  let results = (outs GraphBLAS_Scalar:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($output) $extensions";
}

def GraphBLAS_PowerOp : GraphBLAS_Formula<"power", [AllTypesMatch<["base", "identity", "output"]>]> {
  let summary = "A power of a square matrix";
  let description = [{
    The region takes two matrices and gives their product, by `yield result`. It must be associative. An `exponent` of 0
    or less gives `identity`. Where only a little of the result is used, no power is computed.
  }];
  let arguments = (ins GraphBLAS_Tensor:$base, I64:$exponent, GraphBLAS_Tensor:$identity);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$base `,` $exponent `,` $identity attr-dict `:` type($output) $body";
}

def GraphBLAS_FixpointOp : GraphBLAS_Formula<"fixpoint", [AllTypesMatch<["absent", "zero"]>]> {
  let summary = "Spreads the best values along edges until none improves";
  let description = [{
    Each vertex has a `best` value, which is `absent` where it has no entry. A vertex of the `front` offers
    `mult(edge, value)` along each edge in its row of `edges`. An offer that is less than the best value at the
    edge's column, or with `greatest` one that is greater, replaces it, and that vertex then makes offers too. The
    result has the last values of the vertices that improved. If `best` and `front` are matrices, each row is a search
    of its own.

    `mult` must keep the order of values, so that the order of the offers does not matter. They are made nearest
    first. If `mult` gives its value unchanged, the pattern is symmetric and the front has every value, union-find
    takes their place.

    The result has no entries if the op declines. It does so if the sizes disagree, an entry of the front is neither
    `zero` nor its vertex's best value, or an offer is better than the value that it came from; or if it meets a `nan`, or a best
    value that is worse than `zero`.
  }];
  let arguments = (ins GraphBLAS_Tensor:$edges, GraphBLAS_Tensor:$best, GraphBLAS_Scalar:$absent,
                       GraphBLAS_Tensor:$front, GraphBLAS_Scalar:$zero, UnitAttr:$greatest);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $edges `,` $best `else` $absent `from` $front `zero` $zero attr-dict `:`
    `(` type($edges) `,` type($best) `,` type($absent) `,` type($front) `)` `to` type($output) $body
  }];
}

def GraphBLAS_FusedOp : GraphBLAS_Formula<"fused"> {
  let summary = "Formulas that run as one kernel";
  let description = [{
    The region holds formulas, which use values from outside directly, and ends in `yield result`. Only
    what it yields is stored: one tensor, or the numbers from `reduce_to_scalar_generic` and `num_vals` ops
    over tensors of one shape. Such a number has no other use inside.

    These operands must be stored, that is, come from outside: the vector of a product or of a
    `broadcast`, and both matrices of a product of two matrices, which may stand under `transpose`s.

    With `updates`, the kernel takes ownership of that tensor and writes only the entries that change. A
    matrix that the result is no copy of may still lend it its memory.
  }];
  let arguments = (ins Optional<GraphBLAS_Tensor>:$target);
  let results = (outs Variadic<AnyType>:$outputs);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "(`updates` `(` $target^ `:` type($target) `)`)? attr-dict `->` type($outputs) $body";
}

def GraphBLAS_NewCellOp : GraphBLAS_Op<"new_cell", [MemoryEffects<[MemAlloc]>]> {
  let summary = "Makes an empty cell";
  let results = (outs GraphBLAS_Cell:$cell);
  let assemblyFormat = "attr-dict";
}

def GraphBLAS_OnceOp : GraphBLAS_Op<"once"> {
  let summary = "Computes a value the first time that it is needed";
  let description = [{
    If the cell is empty, runs the region and keeps what it yields, by `yield result`, in the cell. Gives
    a copy of the cell's content. This hoists work out of a loop without moving it above its checks, and
    without doing it for a loop that never reaches it.
  }];
  let arguments = (ins GraphBLAS_Cell:$cell);
  let results = (outs AnyType:$output);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$cell attr-dict `->` type($output) $body";
}

def GraphBLAS_DupOp : GraphBLAS_Formula<"dup", [AllTypesMatch<["input", "output"]>]> {
  let summary = "Copies a tensor";
  let description = [{
    The copy shares storage with the input until one of them is changed.
  }];
  let arguments = (ins AnyType:$input);
  let results = (outs AnyType:$output);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

def GraphBLAS_ReleaseOp : GraphBLAS_Op<"release"> {
  let summary = "Frees a tensor, a list of indices or a cell";
  let description = [{
    The ownership pass puts one after the last use of each value that no other op takes over.
  }];
  let arguments = (ins AnyType:$input);
  let assemblyFormat = "$input attr-dict `:` type($input)";
}

#endif
