// RUN: blastoff-opt %s --emit=clif | FileCheck %s
// RUN: sed 's/lanes = 4/lanes = 5/' %s > %t.mlir
// RUN: not blastoff-opt %t.mlir --emit=clif 2>&1 | FileCheck %s --check-prefix=ODD
// ODD: only a signed loop of a kernel has lanes: a power of two from 4 to 128

// Four rounds take two registers, and a plain loop does the rounds that are left.
// CHECK-LABEL: function %square(i64, i64)
// CHECK:       load.f64x2
// CHECK:       load.f64x2
// CHECK:       fmul
// CHECK:       fmul
// CHECK:       load.f64 notrap
// CHECK:       fmul
func.func private @square(%n: index, %x: memref<?xf64>) attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  scf.for %i = %0 to %n step %1 {
    %old = memref.load %x[%i] : memref<?xf64>
    %new = arith.mulf %old, %old : f64
    memref.store %new, %x[%i] : memref<?xf64>
  } {blastoff.lanes = 4}
  return
}

// A read through coordinates has no lanes.
// CHECK-LABEL: function %gather(i64, i64)
// CHECK-NOT:   f64x2
func.func private @gather(%n: index, %columns: memref<?xindex, 1>, %x: memref<?xf64>, %y: memref<?xf64>)
    attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  scf.for %i = %0 to %n step %1 {
    %j = memref.load %columns[%i] : memref<?xindex, 1>
    %value = memref.load %x[%j] : memref<?xf64>
    memref.store %value, %y[%i] : memref<?xf64>
  } {blastoff.lanes = 4}
  return
}
