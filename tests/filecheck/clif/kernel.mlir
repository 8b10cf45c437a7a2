// RUN: blastoff-opt %s --emit=clif | FileCheck %s

func.func private @blastoff_seek(memref<?xindex, 1>, index, index, index) -> index attributes {blastoff.helper}

// A variable becomes a block's parameter, the loop tests at its bottom, and a coordinate has 32 bits.
// CHECK-LABEL: function %dot(i64, i64)
// CHECK-NOT:   explicit_slot
// CHECK:       load.i64 notrap aligned readonly can_move v0+8
// CHECK:       [[BODY:block[0-9]+]]({{v[0-9]+}}: i64, {{v[0-9]+}}: f64):
// CHECK:       uload32 notrap
// CHECK:       fadd
// CHECK:       [[AGAIN:v[0-9]+]] = icmp slt
// CHECK-NEXT:  brif [[AGAIN]], [[BODY]]
func.func private @dot(%n: index, %columns: memref<?xindex, 1>, %x: memref<?xf64>) -> f64
    attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %sum = memref.alloca() : memref<f64>
  scf.for %p = %0 to %n step %1 {
    %j = memref.load %columns[%p] : memref<?xindex, 1>
    %term = memref.load %x[%j] : memref<?xf64>
    %old = memref.load %sum[] : memref<f64>
    %new = arith.addf %old, %term : f64
    memref.store %new, %sum[] : memref<f64>
  }
  %total = memref.load %sum[] : memref<f64>
  return %total : f64
}

// Each comparison has its own branch, an unlikely arm is cold, and a helper keeps the registers.
// CHECK-LABEL: function %skip(i64, i64)
// CHECK:       preserve_all
// CHECK:       %trampoline_blastoff_seek_32
// CHECK:       [[LESS:v[0-9]+]] = icmp ult
// CHECK:       [[EQUAL:v[0-9]+]] = icmp eq
// CHECK:       brif [[LESS]], [[SECOND:block[0-9]+]], [[AFTER:block[0-9]+]]
// CHECK:       [[SECOND]]:
// CHECK-NEXT:  brif{{(.i8)?}} [[EQUAL]], [[AFTER]]({{v[0-9]+}}), [[FAR:block[0-9]+]]
// CHECK:       [[FAR]] cold:
func.func private @skip(%columns: memref<?xindex, 1>, %from: index, %to: index, %wanted: index) -> index
    attributes {blastoff.kernel} {
  %true = arith.constant true
  %less = arith.cmpi ult, %from, %to : index
  %equal = arith.cmpi eq, %from, %wanted : index
  %differs = arith.xori %equal, %true : i1
  %far = arith.andi %less, %differs : i1
  %place = scf.if %far -> index {
    %found = func.call @blastoff_seek(%columns, %from, %to, %wanted)
        : (memref<?xindex, 1>, index, index, index) -> index
    scf.yield %found : index
  } else {
    scf.yield %from : index
  } {unlikely}
  return %place : index
}
