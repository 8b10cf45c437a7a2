// What the original read out of bounds for, or left unlowered.
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %two = arith.constant dense<1.0> : tensor<2xf64>
  %three = arith.constant dense<1.0> : tensor<3xf64>
  %u = sparse_tensor.convert %two : tensor<2xf64> to !cv
  %v = sparse_tensor.convert %three : tensor<3xf64> to !cv
  %same = graphblas.equal %u, %v : !cv, !cv
  graphblas.print %same {strings = []} : i1  // prints: 0
  %w = graphblas.union %u, %v {union_operator = "plus"} : (!cv, !cv) to !cv  // error: shapes 2 3 match
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %u = tensor.empty(%c1) : !cv
  %v = tensor.empty(%c3) : !cv
  graphblas.update %v -> %v(%u) : !cv -> !cv(!cv)  // error: mask shape 1 3
  return
}
// -----
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @main() {
  %dense = arith.constant dense<1.0> : tensor<2x3xf64>
  %a = sparse_tensor.convert %dense : tensor<2x3xf64> to !csr
  %c = graphblas.matrix_multiply %a, %a {semiring = "plus_times"} : (!csr, !csr) to !csr  // error: 2x3 multiplied
  return
}
// -----
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %dense = arith.constant dense<1.0> : tensor<2x3xf64>
  %a = sparse_tensor.convert %dense : tensor<2x3xf64> to !csr
  %d = graphblas.diag %a : !csr to !cv  // error: square
  return
}
// -----
// The same where no other op needs preparing.
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>>
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>>
func.func @main() {
  %a = graphblas.literal {shape = array<i64: 2, 3>, values = array<f64: 1.0, 2.0, 3.0, 4.0, 5.0, 6.0>} : !csr
  %shorter = graphblas.diag %a {checked} : !csr to !cv
  graphblas.print %shorter {strings = []} : !cv  // prints: [1, 5]
  %d = graphblas.diag %a : !csr to !cv  // error: square
  return
}
// -----
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @main() {
  %n = arith.constant 2 : index
  %ij = arith.constant dense<[[0, 1], [1, 2]]> : tensor<2x2xindex>
  %xs = arith.constant dense<1.0> : tensor<2xf64>
  %a = graphblas.from_coo %ij, %xs [%n, %n] : tensor<2x2xindex>, tensor<2xf64> to !csr  // error: (1, 2) outside 2x2
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %n = arith.constant 2 : index
  %i = arith.constant dense<1> : tensor<2x1xindex>
  %xs = arith.constant dense<1.0> : tensor<2xf64>
  %v = graphblas.from_coo %i, %xs [%n] : tensor<2x1xindex>, tensor<2xf64> to !cv  // error: (1) twice
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %n = arith.constant 2 : index
  %i = arith.constant dense<1> : tensor<1x1xindex>
  %xs = arith.constant dense<1.0> : tensor<2xf64>
  %v = graphblas.from_coo %i, %xs [%n] : tensor<1x1xindex>, tensor<2xf64> to !cv  // error: 1 rows 2 values
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %c1 = arith.constant 1 : index
  %far = arith.constant 9 : index
  %dense = arith.constant dense<1.0> : tensor<2xf64>
  %v = sparse_tensor.convert %dense : tensor<2xf64> to !cv
  %pointers = sparse_tensor.positions %v {level = 0 : index} : !cv to memref<?xindex>
  memref.store %far, %pointers[%c1] : memref<?xindex>
  graphblas.print %v {strings = []} : !cv  // error: pointers ascend 2
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %c2 = arith.constant 2 : index
  %dense = arith.constant dense<1.0> : tensor<2xf64>
  %v = sparse_tensor.convert %dense : tensor<2xf64> to !cv
  %values = sparse_tensor.values %v : !cv to memref<?xf64>
  %x = memref.load %values[%c2] : memref<?xf64>  // error: outside
  graphblas.print %x {strings = []} : f64
  return
}
// -----
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
func.func @wild(%context: i64, %n: i64, %count: i64, %offsets: memref<?xi64>, %values: memref<?xf64>) {
  %c0 = arith.constant 0 : index
  memref.store %count, %offsets[%c0] : memref<?xi64>
  return
}
func.func @main() {
  %n = arith.constant 1 : i64
  %dense = arith.constant dense<1.0> : tensor<1x3xf64>
  %a = sparse_tensor.convert %dense : tensor<1x3xf64> to !csr
  %b = graphblas.matrix_select_random %a, %n, %n {choose_n = @wild} : (!csr, i64, i64) to !csr  // error: @wild offset 3
  return
}
// -----
#CV64 = #sparse_tensor.encoding<{
  dimLevelType = [ "compressed" ],
  pointerBitWidth = 64,
  indexBitWidth = 64
}>
func @main() {
  %x = constant 1.0 : f64
  %y = addf %x, %z : f64  // error: undeclared
  return
}
// -----
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
func.func @main() {
  %n = arith.constant 2 : index
  %v = tensor.empty(%n) : !cv
  %w = sparse_tensor.load %v : !cv  // error: sparse_tensor.load cannot
  graphblas.print %w {strings = []} : !cv
  return
}
// -----
func.func private @random_double(!llvm.ptr) -> f64  // error: context random
func.func @main() {
  %null = llvm.mlir.zero : !llvm.ptr
  %x = call @random_double(%null) : (!llvm.ptr) -> f64
  return
}
