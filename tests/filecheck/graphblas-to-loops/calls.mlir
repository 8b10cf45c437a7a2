// RUN: blastoff-opt %s --graphblas-to-loops | FileCheck %s

#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
!v = tensor<?xi64, #CV>
!m = tensor<?x?xi64, #CSR>
!f = tensor<?xf64, #CV>

// CHECK-LABEL: func.func @handles_pass_through_loops(%arg0: i64, %arg1: index) -> i64
// CHECK: scf.for {{.*}} -> (i64)
// CHECK: call @blastoff_set_element(
// CHECK-NOT: unrealized_conversion_cast
func.func @handles_pass_through_loops(%v: !v, %n: index) -> !v {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %x = arith.constant 7 : i64
  %last = scf.for %i = %c0 to %n step %c1 iter_args(%old = %v) -> !v {
    %new = graphblas.set_element %old[%i] = %x : !v, i64
    scf.yield %new : !v
  }
  return %last : !v
}

// CHECK-LABEL: @a_check_calls_only_to_fail
// CHECK-NOT: call
// CHECK: scf.if
// CHECK: call @blastoff_push(
// CHECK: call @blastoff_fail() {text = "{} is too large"}
func.func @a_check_calls_only_to_fail(%fits: i1, %x: f64) {
  graphblas.check %fits, "{} is too large"(%x : f64)
  return
}

// CHECK-LABEL: @literals_are_text
// CHECK: call @blastoff_literal() {text = "2 2; 0 1 5; 1 0 -3"}
// CHECK: call @blastoff_literal() {text = "3 3; 2 0 1"}
// CHECK: call @blastoff_text_literal() {text = "abc"}
func.func @literals_are_text() -> (!m, !m, !v) {
  %dense = graphblas.literal {shape = array<i64: 2, 2>, values = array<i64: 0, 5, -3, 0>} : !m
  %graph = graphblas.literal {shape = array<i64: 3, 3>, rows = array<i64: 2>, columns = array<i64: 0>} : !m
  %text = graphblas.literal {text = "abc"} : !v
  return %dense, %graph, %text : !m, !m, !v
}

// CHECK-LABEL: @once_fills_an_empty_cell
// CHECK: call @blastoff_cell_is_empty(%arg0)
// CHECK: scf.if
// CHECK-NEXT: %[[MADE:.*]] = func.call @blastoff_diag(%arg1)
// CHECK: call @blastoff_cell_store(%arg0, %[[MADE]],
// CHECK: call @blastoff_cell_load(%arg0)
func.func @once_fills_an_empty_cell(%cell: !graphblas.cell, %v: !v) -> !m {
  %kept = graphblas.once %cell -> !m {
    %made = graphblas.diag %v : !v to !m
    graphblas.yield result %made : !m
  }
  return %kept : !m
}

// CHECK-LABEL: @a_merge_region_is_called_back
// CHECK: call @blastoff_push(
// CHECK: call @blastoff_build({{.*}}) {parts = [@[[MERGE:.*]]]}
// CHECK: func.func private @[[MERGE]]({{.*}}, %arg3: index, %arg4: i64) attributes {blastoff.kernel}
// CHECK: scf.for
// CHECK: arith.mulf
func.func @a_merge_region_is_called_back(%at: !graphblas.indices, %x: f64, %n: index, %weight: f64) -> !f {
  %built = graphblas.build (%at) = %x [%n] : f64 to !f {
  ^bb0(%total: f64, %next: f64):
    %scaled = arith.mulf %next, %weight : f64
    %sum = arith.addf %total, %scaled : f64
    graphblas.yield add %sum : f64
  }
  return %built : !f
}
