// RUN: blastoff-opt %s -graphblas-structuralize -graphblas-optimize | FileCheck %s
// RUN: blastoff-opt %s --pass-pipeline='builtin.module(graphblas-structuralize, graphblas-dwim, graphblas-optimize)' \
// RUN:   --graphblas-linalg-lower | FileCheck %s --check-prefix=LOWER
// LOWER-NOT: graphblas.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

// CHECK-LABEL: @apply
// CHECK: graphblas.yield mult
// CHECK-NEXT: }, {
// CHECK: graphblas.yield transform_out
// CHECK-NEXT: }
// CHECK-NEXT: return
func.func @apply(%a: !csr, %b: !csc) -> !csr {
  %c = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !csc) to !csr
  %d = graphblas.apply %c {apply_operator = "abs"} : (!csr) to !csr
  return %d : !csr
}

// CHECK-LABEL: @reduce
// CHECK-NEXT: graphblas.matrix_multiply_reduce_to_scalar_generic %arg0, %arg1, %arg0 {mask_complement = true}
// CHECK-NOT: graphblas.reduce_to_scalar
func.func @reduce(%a: !csr, %b: !csc) -> f64 {
  %c = graphblas.matrix_multiply %a, %b, %a {semiring = "plus_times", mask_complement = true} : (!csr, !csc, !csr) to !csr
  %sum = graphblas.reduce_to_scalar %c {aggregator = "plus"} : !csr to f64
  return %sum : f64
}

// CHECK-LABEL: @selects
// CHECK-NEXT: %[[BOTH:.*]]:2 = graphblas.matrix_select %arg0, %arg1 {selectors = ["gt", "triu"]}
// CHECK-NEXT: return %[[BOTH]]#1, %[[BOTH]]#0
func.func @selects(%a: !csr, %k: f64) -> (!csr, !csr) {
  %upper = graphblas.matrix_select %a {selectors = ["triu"]} : !csr to !csr
  %large = graphblas.matrix_select %a, %k {selectors = ["gt"]} : !csr, f64 to !csr
  return %upper, %large : !csr, !csr
}

// CHECK-LABEL: @two_uses
// CHECK: graphblas.apply_generic
func.func @two_uses(%a: !csr, %b: !csc) -> (!csr, !csr) {
  %c = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !csc) to !csr
  %d = graphblas.apply %c {apply_operator = "abs"} : (!csr) to !csr
  return %c, %d : !csr, !csr
}

// CHECK-LABEL: @positions
// CHECK: graphblas.apply_generic
func.func @positions(%a: !csr, %b: !csc) -> !csr {
  %c = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !csc) to !csr
  %d = graphblas.apply %c {apply_operator = "row"} : (!csr) to !csr
  return %d : !csr
}

// CHECK-LABEL: @changed_between
// CHECK: graphblas.update
// CHECK-NEXT: graphblas.reduce_to_scalar_generic
func.func @changed_between(%a: !csr, %b: !csc, %new: !csr) -> f64 {
  %c = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !csc) to !csr
  graphblas.update %new -> %a : !csr -> !csr
  %sum = graphblas.reduce_to_scalar %c {aggregator = "plus"} : !csr to f64
  return %sum : f64
}
