// RUN: blastoff-opt %s --graphblas-outline --graphblas-distribute | FileCheck %s
// RUN: blastoff-opt %s --graphblas-outline --graphblas-distribute -o %t.mlir
// RUN: blastoff-opt %t.mlir --graphblas-distribute | diff - %t.mlir
// RUN: blastoff-opt %s --mpi --emit=loops | FileCheck %s --check-prefix=LOOPS
// RUN: blastoff-opt %s --emit=scheduled | not blastoff-opt -x mlir --graphblas-distribute 2>&1 | FileCheck %s --check-prefix=LATE

// LATE: error: this function has been lowered too far to be shared among ranks

!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>>
!positions = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>>

// The runtime of ranks carries out what only moves entries.
// CHECK-LABEL: func.func @moves
// CHECK-NEXT: graphblas.extract %arg0[%arg1] {across_ranks}
// LOOPS-LABEL: func.func @moves
// LOOPS: call @blastoff_ranks_extract
func.func @moves(%v: !cv, %list: !graphblas.indices) -> !cv {
  %part = graphblas.extract %v[%list] : !cv to !cv
  return %part : !cv
}

// Any other op gets all of its operands, and its result is split again.
// CHECK-LABEL: func.func @sorts
// CHECK-NEXT: %[[WHOLE:.*]] = graphblas.replicate %arg0
// CHECK-NEXT: %[[ORDER:.*]] = graphblas.argsort %[[WHOLE]] else %arg1 :
// CHECK-NEXT: %[[SPLIT:.*]] = graphblas.split %[[ORDER]]
// CHECK-NEXT: return %[[SPLIT]]
// LOOPS-LABEL: func.func @sorts
// LOOPS-NEXT: call @blastoff_ranks_replicate
// LOOPS: call @blastoff_argsort
func.func @sorts(%v: !cv, %zero: f64) -> !positions {
  %order = graphblas.argsort %v else %zero : !cv, f64 to !positions
  return %order : !positions
}

// A sum whose order matters is not taken in parts.
// CHECK-LABEL: func.func @in_order
// CHECK-NEXT: %[[WHOLE:.*]] = graphblas.replicate %arg0
// CHECK: graphblas.reduce_to_scalar_generic %[[WHOLE]]
// CHECK-NOT: graphblas.all_reduce
func.func @in_order(%v: !cv, %zero: f64) -> f64 {
  %total = graphblas.reduce_to_scalar_generic %v : !cv to f64 {
    graphblas.yield agg_identity %zero : f64
  }, {
  ^bb0(%so_far: f64, %x: f64):
    %next = arith.subf %x, %so_far : f64
    graphblas.yield agg %next : f64
  }
  return %total : f64
}

// No rank can wait for another within an operator, so what that calls is left as it is.
// CHECK-LABEL: func.func private @length
// CHECK-NEXT: graphblas.size %arg0 :
func.func private @length(%v: !cv) -> f64 {
  %size = graphblas.size %v : !cv
  %whole = arith.index_cast %size : index to i64
  %length = arith.sitofp %whole : i64 to f64
  return %length : f64
}

// CHECK-LABEL: func.func @calls_out
// CHECK-NEXT: %[[WHOLE:.*]] = graphblas.replicate %arg0
// CHECK: func.call @length(%[[WHOLE]])
func.func @calls_out(%v: !cv) -> !cv {
  %mapped = graphblas.apply_generic %v : !cv to !cv {
  ^bb0(%x: f64):
    %length = func.call @length(%v) : (!cv) -> f64
    graphblas.yield transform_out %length : f64
  }
  return %mapped : !cv
}
