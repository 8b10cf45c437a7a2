// How the formulas of a `graphblas.fused` are run. These ops stand in its region, between the formulas and the yield.

#ifndef GRAPHBLAS_SCHEDULE
#define GRAPHBLAS_SCHEDULE

include "Base.td"

def GraphBLAS_VariantOp : GraphBLAS_Op<"variant", [NoTerminator, HasParent<"FusedOp">]> {
  let summary = "One way to run a kernel, and when it is taken";
  let description = [{
    It holds the kernel's `access`es, its `sum`s and its outer `loop`. Each launch takes the first variant
    whose condition holds.

    | Condition | Holds if |
    |---|---|
    | `"symmetric"` | Its matrix is known to be its own transpose, so that its rows serve as its columns. |
    | `"bits"` | Its patterns are thin or dense. It then runs once for each 64 columns, and takes those as one word. |
    | `"in place"` | Its target is worth keeping as a dense block, in which it writes just the positions that change. |
    | `"blocks"` | Much of the result has entries. It reads and makes dense blocks. |
    | `"cheaper"` | The result is tall or wide, and costs less in this loop order. |
    | `"always"` | No earlier variant was taken. |
    | `"shorter side"` | Never alone. It runs beside the variant that was taken if that pays, and takes the dot products whose column is longer than their row. |

    `--graphblas-schedule` writes all that a kernel can use. You may delete variants and sums, walk other
    positions, and take away or change `shares`, `lanes` and `tile`. The loops of a product of two matrices walk
    what they must. `lanes` is 4, 8 or 16, and `tile` from 1 to 4096. An edit that could change the answer is an error.
  }];
  let arguments = (ins StrAttr:$condition, Optional<GraphBLAS_Tensor>:$matrix);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$condition (`(` $matrix^ `:` type($matrix) `)`)? attr-dict-with-keyword $body";
}

def GraphBLAS_AccessOp : GraphBLAS_Op<"access", [HasParent<"VariantOp">]> {
  let summary = "Names a stored tensor, a sum or a condition, with the variables that index it";
  let description = [{
    `i` and `j` index the kernel's rows and columns, and each sum has a variable of its own. A transpose or a
    broadcast shows only in the indices. A label says how the tensor is read: `M` as rows, `B` as a block, `w` as
    words of bits, and `v` as a vector.
  }];
  let arguments = (ins StrAttr:$label, AnyType:$value, StrArrayAttr:$indices);
  let assemblyFormat = "$label `=` $value $indices attr-dict `:` type($value)";
}

def GraphBLAS_SumOp : GraphBLAS_Op<"sum", [NoTerminator, HasParent<"VariantOp">]> {
  let summary = "One way to compute a product or a reduction, and when it is taken";
  let description = [{
    | `by` | Its loops run | `when` |
    |---|---|---|
    | `"pull"` | For each position of a vector that is looked at | `"cheapest"` |
    | `"push"` | Once, before the outer loop, into a workspace | `"cheapest"` |
    | `"dots"` | For each position of a matrix that is looked at | `"cheapest"` |
    | `"rows"` | For each row, into a workspace | `"cheapest"` |
    | `"tiles"` | In place of `"rows"`, with the sums in registers | `"dense"`: the right operand is a block |
    | `"dense dots"` | In place of `"dots"`, in lanes | `"dense"`: both operands are blocks |
    | `"library"` | Not at all: a library of dense algebra multiplies a tile of rows at a time | `"dense"`, likewise |

    A pull `reads` only the `"length"` of a row or as far as its `"first"` term, if that settles it, and may
    read a vector as an `array`, with no test of each entry. Rows that are looked at only `under` one stored
    row need no marks in their workspace.
  }];
  let arguments = (ins StrAttr:$label, StrAttr:$by, StrAttr:$when, OptionalAttr<StrAttr>:$reads,
                       OptionalAttr<StrAttr>:$array, OptionalAttr<StrAttr>:$under);
  let regions = (region AnyRegion:$body);
  let assemblyFormat = [{
    $label `by` $by `when` $when oilist(`reads` $reads | `array` $array | `under` $under)
    attr-dict-with-keyword ($body^)?
  }];
}

def GraphBLAS_LoopOp : GraphBLAS_Op<"loop", [NoTerminator, ParentOneOf<["VariantOp", "SumOp", "LoopOp"]>]> {
  let summary = "A loop over one index variable";
  let description = [{
    It `walks` the positions of a formula of accesses: `a & b` is the shorter of the two, `a | b` their merge,
    and `all` every position. `!a` only informs the estimates. At each position it `probes` the other accesses,
    which need not be written out.
    The positions may come in any order, unless it is `ascending`.

    Threads each take a stretch of what it `shares`: its `"positions"`, or for a push the `"result"`. So
    many `lanes` of 64 bits run side by side in registers, and more of a narrower type. With a `tile`, a pull runs ahead for so many positions.
  }];
  let arguments = (ins StrAttr:$index, StrAttr:$walks, OptionalAttr<StrAttr>:$probes, UnitAttr:$ascending,
                       OptionalAttr<StrAttr>:$shares, OptionalAttr<I64Attr>:$lanes, OptionalAttr<I64Attr>:$tile);
  let regions = (region AnyRegion:$body);
  let assemblyFormat = [{
    $index `walks` $walks
    oilist(`probes` $probes | `ascending` $ascending | `shares` $shares | `lanes` $lanes | `tile` $tile)
    attr-dict-with-keyword ($body^)?
  }];
}

def GraphBLAS_SinkOp : GraphBLAS_Op<"sink", [HasParent<"LoopOp">]> {
  let summary = "What becomes of a kernel's entries";
  let description = [{
    They are put in a new tensor (`"store"`), written over the kernel's target (`"update"`) or reduced
    (`"total"`). A count of which it only matters whether it is 0 stops at the first (`"test"`).
  }];
  let arguments = (ins StrAttr:$kind);
  let assemblyFormat = "$kind attr-dict";
}

#endif
