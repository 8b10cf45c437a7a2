// RUN: blastoff-opt %s --graphblas-prepare | FileCheck %s
// RUN: blastoff-opt %s --graphblas-prepare -o %t && blastoff-opt -x mlir %t --graphblas-prepare | diff - %t
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

// Layouts go, and a size is asked of what is stored anyway.
// CHECK-NOT: d1 : dense
// CHECK-LABEL: @product
// CHECK: %[[WIDTH:.*]] = graphblas.num_cols %arg1
// CHECK: graphblas.check {{.*}} cannot be multiplied
// CHECK: graphblas.matrix_multiply_generic %arg0, %arg1 {checked}
// CHECK-NOT: graphblas.num_cols
// CHECK: return %[[WIDTH]]
func.func @product(%a: !csr, %b: !csc) -> index {
  %c = graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !csc) to !csc
  %width = graphblas.num_cols %c : !csc
  return %width : index
}

// CHECK-LABEL: @one_origin
// CHECK-NOT: graphblas.check
// CHECK: return
func.func @one_origin(%v: !cv) -> !cv {
  %w = graphblas.apply %v {apply_operator = "abs"} : (!cv) to !cv
  %sum = graphblas.union %v, %w {union_operator = "plus"} : (!cv, !cv) to !cv
  return %sum : !cv
}

// CHECK-LABEL: @constant
// CHECK-NEXT: graphblas.literal {shape = array<i64: 2>, values = array<f64: 0.0{{.*}}, 3.0
func.func @constant() -> !cv {
  %dense = arith.constant dense<[0.0, 3.0]> : tensor<2xf64>
  %v = sparse_tensor.convert %dense : tensor<2xf64> to !cv
  return %v : !cv
}
