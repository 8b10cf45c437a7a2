#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

func.func @main() {
  %x = arith.constant 9.9 : f32
  %one = arith.constant 1 : i32
  graphblas.print %x, %one {strings = ["a ", " b ", " c"]} : f32, i32
  graphblas.print %x {strings = ["a ", "b", "c"]} : f32
  graphblas.print %x, %one, %one {strings = ["a "]} : f32, i32, i32
  graphblas.print %x {strings = []} : f32
  // prints: a 9.9 b 1 c 
  // prints: a 9.9b c 
  // prints: a 9.9 1 1
  // prints: 9.9

  %true = arith.constant true
  %byte = arith.constant -3 : i8
  %short = arith.constant -300 : i16
  %index = arith.constant -1 : index
  graphblas.print %true, %byte, %short, %index {strings = []} : i1, i8, i16, index
  // prints: 1 -3 -300 18446744073709551615

  %two = arith.constant 2. : f64
  %third = arith.constant 0.33333333 : f64
  %large = arith.constant 1234567.0 : f64
  %zero = arith.constant 0.0 : f64
  %inf = arith.divf %two, %zero : f64
  %nan = arith.divf %zero, %zero : f64
  graphblas.print %two, %third, %large, %inf, %nan {strings = ["", "|", "|", "|", "|"]} : f64, f64, f64, f64, f64
  // prints: 2|0.333333|1.23457e+06|inf|nan

  %dense = arith.constant dense<[[0.0, 0.5, 0.0], [-8.0, 0.0, 40.0]]> : tensor<2x3xf64>
  %g = sparse_tensor.convert %dense : tensor<2x3xf64> to !csc
  graphblas.print %g, %dense {strings = ["g=", " dense="]} : !csc, tensor<2x3xf64>
  // prints: g=[
  // prints:   [_, 0.5, _],
  // prints:   [-8, _, 40]
  // prints: ] dense=[
  // prints:   [0, 0.5, 0],
  // prints:   [-8, 0, 40]
  // prints: ]
  graphblas.print_tensor %g {level = 9 : i64} : !csc
  // prints: rev=(1, 0)
  // prints: shape=(2, 3)
  // prints: pointers=(0, 1, 2, 3)
  // prints: indices=(1, 0, 1)
  // prints: values=(-8, 0.5, 40)
  graphblas.print_tensor %g {level = 0} : !csc
  // prints: [
  // prints:   [_, 0.5, _],
  // prints:   [-8, _, 40]
  // prints: ]
  %h = graphblas.convert_layout %g : !csc to !csr
  graphblas.print_tensor %h {level = 5} : !csr
  // prints: rev=(0, 1)
  // prints: shape=(2, 3)
  // prints: pointers=(0, 1, 3)
  // prints: indices=(1, 0, 2)
  // prints: values=(0.5, -8, 40)
  graphblas.print_tensor %h {level = 1} : !csr
  // prints: values=(0.5, -8, 40)

  // A zero that a sparse constant lists is stored.
  %listed = arith.constant sparse<[[3], [1]], [-7, 0]> : tensor<4xi8>
  %v = sparse_tensor.convert %listed : tensor<4xi8> to tensor<4xi8, #CV>
  graphblas.print %v {strings = []} : tensor<4xi8, #CV>
  graphblas.print_tensor %v {level = 5} : tensor<4xi8, #CV>
  // prints: [_, 0, _, -7]
  // prints: rev=(0)
  // prints: shape=(4)
  // prints: pointers=(0, 2)
  // prints: indices=(1, 3)
  // prints: values=(0, -7)

  %zeros = arith.constant dense<0.0> : tensor<2xf64>
  %none = sparse_tensor.convert %zeros : tensor<2xf64> to !cv
  graphblas.print_tensor %none {level = 3} : !cv
  // prints: pointers=(0, 0)
  // prints: indices=()
  // prints: values=()
  return
}
