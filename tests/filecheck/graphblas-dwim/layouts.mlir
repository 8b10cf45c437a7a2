// RUN: blastoff-opt %s --graphblas-structuralize --graphblas-dwim | FileCheck %s
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

// CHECK-DAG: #[[CSR:.*]] = #sparse_tensor.encoding<{ map = (d0, d1) -> (d0 : dense, d1 : compressed)
// CHECK-DAG: #[[CSC:.*]] = #sparse_tensor.encoding<{ map = (d0, d1) -> (d1 : dense, d0 : compressed)

// CHECK: @multiply
// CHECK-NEXT: %[[A:.*]] = graphblas.convert_layout %arg0 {{.*}} to tensor<?x?xf64, #[[CSR]]>
// CHECK-NEXT: %[[B:.*]] = graphblas.convert_layout %arg1 {{.*}} to tensor<?x?xf64, #[[CSC]]>
// CHECK-NEXT: %[[MASK:.*]] = graphblas.convert_layout %arg0 {{.*}} to tensor<?x?xf64, #[[CSR]]>
// CHECK-NEXT: graphblas.matrix_multiply_generic %[[A]], %[[B]], %[[MASK]]
func.func @multiply(%a: !csc, %b: !csr) -> !csr {
  %c = graphblas.matrix_multiply %a, %b, %a {semiring = "plus_times"} : (!csc, !csr, !csc) to !csr
  return %c : !csr
}

// CHECK: @reduce
// CHECK-NEXT: graphblas.reduce_to_vector %arg0
// CHECK-NEXT: %[[COLUMNS:.*]] = graphblas.convert_layout %arg0 {{.*}} to tensor<?x?xf64, #[[CSC]]>
// CHECK-NEXT: graphblas.reduce_to_vector %[[COLUMNS]]
func.func @reduce(%a: !csr) {
  %rows = graphblas.reduce_to_vector %a {aggregator = "first", axis = 1} : !csr to !cv
  %columns = graphblas.reduce_to_vector %a {aggregator = "first", axis = 0} : !csr to !cv
  return
}

// CHECK: @transpose
// CHECK-NEXT: graphblas.transpose %arg0
// CHECK-NEXT: %[[OTHER:.*]] = graphblas.convert_layout %arg0 {{.*}} to tensor<?x?xf64, #[[CSC]]>
// CHECK-NEXT: graphblas.transpose %[[OTHER]]
func.func @transpose(%a: !csr) {
  %free = graphblas.transpose %a : !csr to !csc
  %sorted = graphblas.transpose %a : !csr to !csr
  return
}
