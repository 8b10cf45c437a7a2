// RUN: blastoff-opt %s --graphblas-prepare | FileCheck %s
// RUN: blastoff-opt %s --graphblas-lower | FileCheck %s --check-prefix=LOWER
// LOWER-NOT: graphblas.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

// A tensor with one name becomes a value that the loop carries, and the function gives back.
// CHECK-LABEL: @one_name
// CHECK-NOT: reference
// CHECK: %[[LAST:.*]] = scf.for {{.*}} iter_args(%[[OLD:.*]] = %arg0)
// CHECK: %[[NEW:.*]] = graphblas.union_generic %[[OLD]], %arg1
// CHECK: scf.yield %[[NEW]]
// CHECK: return %[[LAST]]
func.func @one_name(%total: !cv, %step: !cv, %n: index) {
  scf.for %i = %n to %n step %n {
    graphblas.update %step -> %total {accumulate_operator = "plus"} : !cv -> !cv
  }
  return
}

// CHECK-LABEL: @two_names
// CHECK: graphblas.new_reference
// CHECK: %[[EITHER:.*]] = scf.if {{.*}} -> (!graphblas.reference)
// CHECK: graphblas.load %[[EITHER]] {take}
// CHECK: graphblas.store %{{.*}}, %[[EITHER]]
func.func @two_names(%v: !cv, %which: i1) -> index {
  %a = graphblas.dup %v : !cv
  %b = graphblas.dup %v : !cv
  %either = arith.select %which, %a, %b : !cv
  graphblas.apply %either {apply_operator = "abs", in_place = true} : (!cv) to !cv
  %count = graphblas.num_vals %a : !cv
  return %count : index
}

// CHECK-LABEL: @only_read
// CHECK-NEXT: %[[COPY:.*]] = graphblas.buffer "values" of %arg0 {by_columns} : tensor
// CHECK: memref.dealloc %[[COPY]]
func.func @only_read(%m: !csc, %at: index) -> f64 {
  %values = sparse_tensor.values %m : !csc to memref<?xf64>
  %x = memref.load %values[%at] : memref<?xf64>
  return %x : f64
}
