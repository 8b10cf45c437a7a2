// MLIR's own passes do not take a reading before a change for one after it.
// RUN: blastoff-opt %s --cse --canonicalize --cse | blastoff-jit run - | FileCheck %s
// RUN: blastoff-opt %s --inline --sccp --control-flow-sink --loop-invariant-code-motion --sroa --mem2reg --cse \
// RUN:     --symbol-dce --strip-debuginfo -o %t
// RUN: not grep call %t
// RUN: blastoff-jit run -x mlir %t | FileCheck %s
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

// CHECK: [4, 0] 4 4 1
// CHECK-NEXT: [0, 2] 0 2 1
// CHECK-NEXT: [0, 2] 0 2 1
// CHECK-NEXT: [0, 0] 0 0
func.func private @show(%v: !cv) {
  %c0 = arith.constant 0 : index
  %dense = sparse_tensor.convert %v : !cv to tensor<?xf64>
  %entry = tensor.extract %v[%c0] : !cv
  %values = sparse_tensor.values %v : !cv to memref<?xf64>
  %stored = memref.load %values[%c0] : memref<?xf64>
  %count = sparse_tensor.number_of_entries %v : !cv
  graphblas.print %dense, %entry, %stored, %count {strings = []} : tensor<?xf64>, f64, f64, index
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %two = arith.constant 2.0 : f64
  %dense = arith.constant dense<[4.0, 0.0]> : tensor<2xf64>
  %v = sparse_tensor.convert %dense : tensor<2xf64> to !cv
  %w = graphblas.uniform_complement %v, %two : !cv, f64 to !cv
  scf.for %i = %c0 to %c2 step %c1 {
    func.call @show(%v) : (!cv) -> ()
    graphblas.update %w -> %v : !cv -> !cv
  }
  func.call @show(%v) : (!cv) -> ()
  %none = tensor.empty(%c2) : !cv
  graphblas.update %none -> %v : !cv -> !cv
  %all = sparse_tensor.convert %v : !cv to tensor<?xf64>
  %entry = tensor.extract %v[%c1] : !cv
  %after = sparse_tensor.number_of_entries %v : !cv
  graphblas.print %all, %entry, %after {strings = []} : tensor<?xf64>, f64, index
  return
}
