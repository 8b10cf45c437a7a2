// RUN: blastoff-opt %s --emit=asm | FileCheck %s

// The load of a term is an operand of its addition, though the sum goes both round the loop and out of it.
// CHECK: addsd {{.*}}(%{{.*}}, 8)
func.func private @sum(%n: index, %x: memref<?xf64>) -> f64 attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %total = scf.for %i = %0 to %n step %1 iter_args(%sum = %zero) -> f64 {
    %term = memref.load %x[%i] : memref<?xf64>
    %next = arith.addf %sum, %term : f64
    scf.yield %next : f64
  }
  return %total : f64
}
