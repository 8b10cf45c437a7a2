// RUN: blastoff-opt %s --split-input-file --graphblas-lower --verify-diagnostics
// What verifies, but cannot be lowered.

!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @integers_only(%v: !cv) -> f64 {
  // expected-error@+1 {{needs integers for "lor", not f64}}
  %x = graphblas.reduce_to_scalar %v {aggregator = "lor"} : !cv to f64
  return %x : f64
}

// -----
!iv = tensor<?xi8, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @floats_only(%v: !iv) -> !iv {
  // expected-error@+1 {{needs floats for "sqrt", not i8}}
  %w = graphblas.apply %v {apply_operator = "sqrt"} : (!iv) to !iv
  return %w : !iv
}

// -----
!hv = tensor<?xf16, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @half_floats(%v: !hv) -> !hv {
  // expected-error@+1 {{'graphblas.apply' op cannot run on tensors of f16}}
  %w = graphblas.apply %v {apply_operator = "abs"} : (!hv) to !hv
  return %w : !hv
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @missing_kind(%v: !cv, %x: f64) -> !cv {
  // expected-error@+1 {{needs a region that yields `transform_out`}}
  %w = graphblas.apply_generic %v : !cv to !cv { graphblas.yield transform_in_a %x : f64 }
  return %w : !cv
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @foreign_kind(%v: !cv, %x: f64) -> !cv {
  // expected-error@+1 {{has no use for its region 2}}
  %w = graphblas.apply_generic %v : !cv to !cv {
  ^bb0(%y: f64):
    graphblas.yield transform_out %y : f64
  }, {
    graphblas.yield select_in_a %x : f64
  }
  return %w : !cv
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @arguments(%v: !cv) -> !cv {
  // expected-error@+1 {{needs its `mult` region to take (f64, f64)}}
  %w = graphblas.union_generic %v, %v : (!cv, !cv) to !cv {
  ^bb0(%x: f64):
    graphblas.yield mult %x : f64
  }
  return %w : !cv
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @effects(%v: !cv) -> !cv {
  %w = graphblas.union_generic %v, %v : (!cv, !cv) to !cv {
  ^bb0(%x: f64, %y: f64):
    // expected-error@+1 {{'func.call' cannot run in a region of 'graphblas.union_generic'}}
    %z = func.call @ping(%x) : (f64) -> f64
    graphblas.yield mult %z : f64
  }
  return %w : !cv
}
func.func @ping(%x: f64) -> f64 {
  %y = call @pong(%x) : (f64) -> f64
  return %y : f64
}
func.func @pong(%x: f64) -> f64 {
  %y = call @ping(%x) : (f64) -> f64
  graphblas.print %y {strings = []} : f64
  return %y : f64
}

// -----
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func private @choose(i64)
func.func @callback(%a: !csr, %n: i64) -> !csr {
  // expected-error@+1 {{`@choose` must take (i64, i64, i64, memref<?xi64>, memref<?xf64>)}}
  %b = graphblas.matrix_select_random %a, %n, %n {choose_n = @choose} : (!csr, i64, i64) to !csr
  return %b : !csr
}
