// The flags with which the original made a file runnable make it runnable here.
// RUN: blastoff-opt %s --graphblas-structuralize --graphblas-dwim --graphblas-optimize --graphblas-lower \
// RUN:     --sparsification --sparse-tensor-conversion --linalg-bufferize --func-bufferize --finalizing-bufferize \
// RUN:     --convert-scf-to-std -convert-std-to-llvm -one-shot-bufferize --reconcile-unrealized-casts \
// RUN:   | blastoff-jit run - | FileCheck %s
// RUN: blastoff-opt %s --pass-pipeline='builtin.module(sparsification)' -mlir-disable-threading -o %t
// RUN: not grep graphblas.print %t
// CHECK: [1, _, 2]

// RUN: blastoff-opt %s --cse -print-ir-before-all --print-op-stats 2>&1 > /dev/null | FileCheck %s --check-prefix=BEFORE
// BEFORE: IR Dump Before cse
// BEFORE: Operations encountered
// BEFORE: graphblas.print

// RUN: echo '"other.op"() : () -> ()' | not blastoff-opt -x mlir
// RUN: echo '"other.op"() : () -> ()' | blastoff-opt -x mlir -allow-unregistered-dialect | grep other.op

#CV64 = #sparse_tensor.encoding<{ dimLevelType = [ "compressed" ], pointerBitWidth = 64, indexBitWidth = 64 }>

func @main() {
  %dense = constant dense<[1, 0, 2]> : tensor<3xi64>
  %v = sparse_tensor.convert %dense : tensor<3xi64> to tensor<?xi64, #CV64>
  graphblas.print %v {strings = []} : tensor<?xi64, #CV64>
  return
}
