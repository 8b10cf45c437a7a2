// RUN: blastoff-opt %s --split-input-file --verify-diagnostics

#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%n: index) {
  // expected-error @+1 {{needs one size for each dimension}}
  %0 = graphblas.empty [%n, %n] : tensor<?xi64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%n: index) {
  // expected-error @+1 {{needs a sparse tensor}}
  %0 = graphblas.empty [%n] : tensor<?xi64>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f() {
  // expected-error @+1 {{needs a value for each position}}
  %0 = graphblas.literal {shape = array<i64: 3>, values = array<i64: 1>} : tensor<?xi64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f() {
  // expected-error @+1 {{has an entry outside its shape}}
  %0 = graphblas.literal {shape = array<i64: 3>, rows = array<i64: 3>} : tensor<?xi64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%v: tensor<?xi64, #CV>, %i: index, %x: f64) {
  // expected-error @+1 {{needs one element type, but has i64 and f64}}
  %0 = graphblas.get_element %v[%i] else %x : tensor<?xi64, #CV>, f64
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%v: tensor<?xi64, #CV>, %at: !graphblas.indices, %x: i64) {
  // expected-error @+1 {{takes a background only with a number}}
  %0 = graphblas.assign %v[%at] = %v background %x : tensor<?xi64, #CV>, tensor<?xi64, #CV>, i64
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%v: tensor<?xi64, #CV>, %at: !graphblas.indices, %n: index) {
  // expected-error @+1 {{takes `else` with a tensor}}
  %0 = graphblas.build (%at) = %v [%n] : tensor<?xi64, #CV> to tensor<?xi64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%v: tensor<?xi64, #CV>) {
  // expected-error @+1 {{needs an axis of 0 or 1}}
  %0 = graphblas.entries %v {axis = 2} : tensor<?xi64, #CV> to tensor<?xi64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%v: tensor<?xf64, #CV>) {
  // expected-error @+1 {{needs a vector of i64}}
  graphblas.print_text %v : tensor<?xf64, #CV>
  return
}

// -----
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!cv = tensor<?xf64, #CV>
func.func @f(%A: tensor<?x?xi64, #CSR>, %v: !cv, %x: f64) {
  // expected-error @+1 {{needs a region that takes an edge and a value, and yields a value}}
  %0 = graphblas.fixpoint %A, %v else %x from %v zero %x : (tensor<?x?xi64, #CSR>, !cv, f64, !cv) to !cv {
  ^bb0(%edge: f64, %value: f64):
    graphblas.yield mult %value : f64
  }
  return
}
