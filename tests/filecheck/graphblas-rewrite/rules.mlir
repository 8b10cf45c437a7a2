// RUN: blastoff-opt %s --explain-dot | FileCheck %s

// As in rules.bl, for the ops that BLAStoff does not make.

#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!M = tensor<?x?xf64, #CSR>
!V = tensor<?xf64, #CV>

// CHECK-LABEL: digraph "mask_into_product"
// CHECK-NEXT: rules: {{.*}}mask-into-product
func.func @mask_into_product(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.select_mask %0, %m : !M, !M to !M
  return %1 : !M
}

// A product takes one mask.
// CHECK-LABEL: digraph "product_with_a_mask"
// CHECK-NOT: mask-into-product
func.func @product_with_a_mask(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b, %a {semiring = "plus_times"} : (!M, !M, !M) to !M
  %1 = graphblas.select_mask %0, %m : !M, !M to !M
  return %1 : !M
}

// CHECK-LABEL: digraph "mask_through_union"
// CHECK-NEXT: rules: {{.*}}mask-through-union
func.func @mask_through_union(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.union %0, %a {union_operator = "plus"} : (!M, !M) to !M
  %2 = graphblas.select_mask %1, %m : !M, !M to !M
  return %2 : !M
}

// There is no sum for the mask to reach.
// CHECK-LABEL: digraph "union_of_no_sum"
// CHECK-NOT: mask-through-union
func.func @union_of_no_sum(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.transpose %b : !M to !M
  %1 = graphblas.union %0, %a {union_operator = "plus"} : (!M, !M) to !M
  %2 = graphblas.select_mask %1, %m : !M, !M to !M
  return %2 : !M
}

// CHECK-LABEL: digraph "mask_through_intersect"
// CHECK-NEXT: rules: {{.*}}mask-through-intersect
func.func @mask_through_intersect(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.intersect %0, %0 {intersect_operator = "times"} : (!M, !M) to !M
  %2 = graphblas.select_mask %1, %m : !M, !M to !M
  return %2 : !M
}

// There is no sum for the mask to reach.
// CHECK-LABEL: digraph "intersection_of_no_sum"
// CHECK-NOT: mask-through-intersect
func.func @intersection_of_no_sum(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.transpose %b : !M to !M
  %1 = graphblas.intersect %0, %a {intersect_operator = "times"} : (!M, !M) to !M
  %2 = graphblas.select_mask %1, %m : !M, !M to !M
  return %2 : !M
}

// CHECK-LABEL: digraph "left_as_mask"
// CHECK-NEXT: rules: {{.*}}left-as-mask
func.func @left_as_mask(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.intersect %m, %0 {intersect_operator = "times"} : (!M, !M) to !M
  return %1 : !M
}

// One product is no mask for another.
// CHECK-LABEL: digraph "left_is_large"
// CHECK-NOT: left-as-mask
func.func @left_is_large(%a: !M, %b: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.matrix_multiply %b, %a {semiring = "plus_times"} : (!M, !M) to !M
  %2 = graphblas.intersect %0, %1 {intersect_operator = "times"} : (!M, !M) to !M
  return %2 : !M
}

// CHECK-LABEL: digraph "right_as_mask"
// CHECK-NEXT: rules: {{.*}}right-as-mask
func.func @right_as_mask(%a: !M, %b: !M, %m: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.intersect %0, %m {intersect_operator = "times"} : (!M, !M) to !M
  return %1 : !M
}

// One product is no mask for another.
// CHECK-LABEL: digraph "right_is_large"
// CHECK-NOT: right-as-mask
func.func @right_is_large(%a: !M, %b: !M) -> !M {
  %0 = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!M, !M) to !M
  %1 = graphblas.intersect %0, %0 {intersect_operator = "times"} : (!M, !M) to !M
  return %1 : !M
}

// CHECK-LABEL: digraph "transpose_union"
// CHECK-NEXT: rules: {{.*}}transpose-union
func.func @transpose_union(%a: !M, %b: !M) -> !M {
  %0 = graphblas.union %a, %b {union_operator = "plus"} : (!M, !M) to !M
  %1 = graphblas.transpose %0 : !M to !M
  return %1 : !M
}

// A filter by position stands between them.
// CHECK-LABEL: digraph "union_behind_positions"
// CHECK-NOT: transpose-union
func.func @union_behind_positions(%a: !M, %b: !M) -> !M {
  %0 = graphblas.union %a, %b {union_operator = "plus"} : (!M, !M) to !M
  %1 = graphblas.select %0 {selector = "tril"} : !M to !M
  %2 = graphblas.transpose %1 : !M to !M
  return %2 : !M
}

// CHECK-LABEL: digraph "transpose_intersect"
// CHECK-NEXT: rules: {{.*}}transpose-intersect
func.func @transpose_intersect(%a: !M, %b: !M) -> !M {
  %0 = graphblas.intersect %a, %b {intersect_operator = "times"} : (!M, !M) to !M
  %1 = graphblas.transpose %0 : !M to !M
  return %1 : !M
}

// A filter by position stands between them.
// CHECK-LABEL: digraph "intersection_behind_positions"
// CHECK-NOT: transpose-intersect
func.func @intersection_behind_positions(%a: !M, %b: !M) -> !M {
  %0 = graphblas.intersect %a, %b {intersect_operator = "times"} : (!M, !M) to !M
  %1 = graphblas.select %0 {selector = "tril"} : !M to !M
  %2 = graphblas.transpose %1 : !M to !M
  return %2 : !M
}

// CHECK-LABEL: digraph "reduce_transposed_columns"
// CHECK-NEXT: rules: {{.*}}reduce-transposed-columns
func.func @reduce_transposed_columns(%a: !M) -> !V {
  %0 = graphblas.transpose %a : !M to !M
  %1 = graphblas.reduce_to_vector %0 {aggregator = "plus", axis = 0} : !M to !V
  return %1 : !V
}

// A filter by position stands between them.
// CHECK-LABEL: digraph "reduction_behind_positions"
// CHECK-NOT: reduce-transposed-columns
func.func @reduction_behind_positions(%a: !M) -> !V {
  %0 = graphblas.transpose %a : !M to !M
  %1 = graphblas.select %0 {selector = "tril"} : !M to !M
  %2 = graphblas.reduce_to_vector %1 {aggregator = "plus", axis = 0} : !M to !V
  return %2 : !V
}

// CHECK-LABEL: digraph "layouts_cancel"
// CHECK-NEXT: rules: {{.*}}layouts-cancel
func.func @layouts_cancel(%v: !V) -> !V {
  %0 = graphblas.as_matrix %v {axis = 1} : !V to !M
  %1 = graphblas.as_vector %0 {axis = 1} : !M to !V
  return %1 : !V
}

// A column is not a row.
// CHECK-LABEL: digraph "layouts_of_two_axes"
// CHECK-NOT: layouts-cancel
func.func @layouts_of_two_axes(%v: !V) -> !V {
  %0 = graphblas.as_matrix %v {axis = 1} : !V to !M
  %1 = graphblas.as_vector %0 {axis = 0} : !M to !V
  return %1 : !V
}
