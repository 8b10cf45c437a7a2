// RUN: blastoff-opt %s --canonicalize --cse --loop-invariant-code-motion | blastoff-jit run - | FileCheck %s
// MLIR's own passes do not make one tensor of two.
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

// CHECK: [1] [-1] [1]
// CHECK-NEXT: [1] [-1] [1]
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %dense = arith.constant dense<1.0> : tensor<1xf64>
  scf.for %i = %c0 to %c2 step %c1 {
    %a = sparse_tensor.convert %dense : tensor<1xf64> to !cv
    %b = sparse_tensor.convert %dense : tensor<1xf64> to !cv
    %c = sparse_tensor.convert %b : !cv to !cv
    graphblas.apply %b {apply_operator = "ainv", in_place = true} : (!cv) to !cv
    graphblas.print %a, %b, %c {strings = []} : !cv, !cv, !cv
  }
  return
}
