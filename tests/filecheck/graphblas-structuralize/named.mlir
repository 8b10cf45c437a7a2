// RUN: blastoff-opt %s --graphblas-structuralize | FileCheck %s
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

// CHECK-LABEL: @multiply
// CHECK-NEXT: graphblas.matrix_multiply_generic %arg0, %arg1, %arg0 {mask_complement = true}
// CHECK: graphblas.yield add_identity
// CHECK: arith.addf
// CHECK-NEXT: graphblas.yield add
// CHECK: arith.mulf
// CHECK-NEXT: graphblas.yield mult
func.func @multiply(%a: !csr, %b: !csc) -> !csr {
  %c = graphblas.matrix_multiply %a, %b, %a {semiring = "plus_times", mask_complement = true} : (!csr, !csc, !csr) to !csr
  return %c : !csr
}

// CHECK-LABEL: @entrywise
// CHECK-NEXT: graphblas.apply_generic %arg0 {in_place = true}
// CHECK-NEXT: ^bb0(%[[X:.*]]: f64):
// CHECK-NEXT: arith.divf %arg1, %[[X]]
// CHECK: graphblas.select_generic
// CHECK-NEXT: ^bb0(%{{.*}}: f64, %[[ROW:.*]]: index, %[[COLUMN:.*]]: index):
// CHECK-NEXT: arith.cmpi sgt, %[[COLUMN]], %[[ROW]]
// CHECK: graphblas.update_generic %{{.*}} -> %arg0 {replace = true}
// CHECK: graphblas.yield accumulate
func.func @entrywise(%a: !csr, %k: f64) {
  %b = graphblas.apply %k, %a {apply_operator = "div", in_place = true} : (f64, !csr) to !csr
  %c = graphblas.select %b {selector = "triu"} : !csr to !csr
  graphblas.update %c -> %a {accumulate_operator = "times", replace = true} : !csr -> !csr
  return
}

// CHECK-LABEL: @masks
// CHECK-NEXT: %[[U:.*]] = graphblas.select_mask %arg0, %arg2
// CHECK-NEXT: %[[V:.*]] = graphblas.select_mask %arg1, %arg2
// CHECK-NEXT: %[[SUM:.*]] = graphblas.union_generic %[[U]], %[[V]]
// CHECK: graphblas.select_mask %arg0, %[[SUM]]
// CHECK: graphblas.intersect_generic
func.func @masks(%u: !cv, %v: !cv, %mask: !cv) -> !cv {
  %sum = graphblas.union %u, %v, %mask {union_operator = "plus"} : (!cv, !cv, !cv) to !cv
  %second = graphblas.intersect %sum, %u {intersect_operator = "second"} : (!cv, !cv) to !cv
  %less = graphblas.intersect %second, %v {intersect_operator = "minus"} : (!cv, !cv) to !cv
  return %less : !cv
}

// CHECK-LABEL: @reductions
// CHECK-NEXT: graphblas.reduce_to_vector_generic %arg0, %arg1 {axis = 1 : i64}
// CHECK: graphblas.reduce_to_scalar_generic %arg0
// CHECK: graphblas.num_vals %arg0
// CHECK: graphblas.reduce_to_vector %arg0 {aggregator = "last"
// CHECK-NEXT: graphblas.select {{.*}} "probability"
func.func @reductions(%a: !csr, %mask: !cv, %context: !llvm.ptr) {
  %rows = graphblas.reduce_to_vector %a, %mask {aggregator = "max", axis = 1} : !csr, !cv to !cv
  %sum = graphblas.reduce_to_scalar %a {aggregator = "plus"} : !csr to f64
  %count = graphblas.reduce_to_scalar %a {aggregator = "count"} : !csr to i64
  %last = graphblas.reduce_to_vector %a {aggregator = "last", axis = 0} : !csr to !cv
  %some = graphblas.select %a, %sum, %context {selector = "probability"} : !csr, f64, !llvm.ptr to !csr
  return
}
