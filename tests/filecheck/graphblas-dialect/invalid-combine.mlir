// RUN: blastoff-opt %s --split-input-file --verify-diagnostics

!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @f(%u: !cv, %zero: f64, %n: index) {
  // expected-error @+1 {{can name only its inputs}}
  %0 = graphblas.combine (%u) else (%zero) [%n] background %zero {base = 1} : (!cv), (f64), f64 to !cv {
  ^bb0(%x: f64):
    graphblas.yield transform_out %x : f64
  }
  return
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @f(%u: !cv, %zero: f64, %n: index) {
  // expected-error @+1 {{can name only its inputs}}
  %0 = graphblas.combine (%u) else (%zero) [%n] background %zero {required = array<i64: -1>} : (!cv), (f64), f64 to !cv {
  ^bb0(%x: f64):
    graphblas.yield transform_out %x : f64
  }
  return
}

// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @f(%u: !cv, %zero: f64, %n: index) {
  // expected-error @+1 {{needs an element of `stored` for each input}}
  %0 = graphblas.combine (%u) else (%zero) [%n] background %zero {stored = [unit, 1.0]} : (!cv), (f64), f64 to !cv {
  ^bb0(%x: f64):
    graphblas.yield transform_out %x : f64
  }
  return
}
