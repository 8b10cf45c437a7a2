// RUN: blastoff-opt %s --split-input-file --verify-diagnostics

func.func @f(%n: i64) {
  // expected-error @+1 {{takes at most two subscripts}}
  %0 = graphblas.global_get "g"(%n, %n, %n) [%n] else %n
  return
}

// -----
func.func @f(%n: i64) {
  // expected-error @+1 {{needs a position of one or two numbers}}
  graphblas.global_set "g" [%n, %n, %n] = %n background %n
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%n: i64) {
  // expected-error @+1 {{needs elements of type i64}}
  %0 = graphblas.global_load "g" extent %n : tensor<?xf64, #CV>
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%text: tensor<?xi64, #CV>) {
  // expected-error @+1 {{gives a list if it has a terminator}}
  %0 = graphblas.intern %text {terminator = 10} : tensor<?xi64, #CV> to i64
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
func.func @f(%n: i64, %set: tensor<?xi64, #CV>) {
  // expected-error @+1 {{takes rows and columns only as vectors, for a matrix}}
  %0 = graphblas.global_load "g" extent %n rows(%set : tensor<?xi64, #CV>) : tensor<?xi64, #CV>
  return
}
