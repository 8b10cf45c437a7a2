// Passes run in the order of the command line, however they are spelt.
// RUN: blastoff-opt %s -cse --canonicalize --cse -mlir-print-ir-after-all 2>&1 | FileCheck %s
// RUN: blastoff-opt %s --pass-pipeline='builtin.module(cse, func.func(canonicalize))' --cse \
// RUN:     --mlir-print-ir-after-all 2>&1 | FileCheck %s
// CHECK: IR Dump After cse
// CHECK: arith.addi
// CHECK: IR Dump After canonicalize
// CHECK: arith.constant 4
// CHECK: IR Dump After cse

// RUN: blastoff-opt --mlir-print-op-generic -o %t - < %s
// RUN: FileCheck %s --check-prefix=GENERIC < %t
// GENERIC: "arith.addi"(

// RUN: blastoff-opt %s --cse --mlir-timing 2>&1 > /dev/null | FileCheck %s --check-prefix=TIMING
// TIMING: parse
// TIMING-NEXT: cse
// TIMING: Total

// RUN: not blastoff-opt %s --pass-pipeline='builtin.module(canonicalise)' 2>&1 | FileCheck %s --check-prefix=SLIP
// SLIP: did you mean `canonicalize`?

// RUN: blastoff-opt --show-dialects | FileCheck %s --check-prefix=DIALECTS
// DIALECTS: blastoff,{{.*}}graphblas

func.func @four() -> i64 {
  %two = arith.constant 2 : i64
  %four = arith.addi %two, %two : i64
  return %four : i64
}
