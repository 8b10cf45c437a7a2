// RUN: blastoff-opt %s --split-input-file --verify-diagnostics

!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m) {
  // expected-error@+1 {{needs matrices of f64}}
  %0 = graphblas.orthonormal %A : !m
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m) {
  // expected-error@+1 {{needs matrices of f64}}
  %0 = graphblas.solve %A, %A : (!m, !m) to !m
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m, %n: index) {
  // expected-error@+1 {{needs one size for each dimension}}
  %0 = graphblas.reshape %A[%n] : !m to !m
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m, %zero: f64, %k: index) {
  // expected-error@+1 {{needs one element type}}
  %0 = graphblas.top_per_row %A else %zero keep %k : !m, f64
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m, %rows: !graphblas.indices, %seed: i64) {
  // expected-error@+1 {{takes a list for each dimension, or none}}
  %0 = graphblas.sample_rows %A[%rows] seed %seed : !m to !m
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m, %list: !graphblas.indices) {
  // expected-error@+1 {{'graphblas.gather' op}}
  %0 = graphblas.gather %A[%list, %list] : !m to !m
  return
}

// -----
!m = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @f(%A: !m) {
  // expected-error@+1 {{takes two elements and yields one}}
  %0 = graphblas.scan %A : !m {
  ^bb0(%x: f64, %y: f64):
    graphblas.yield add %x : f64
  }
  return
}
