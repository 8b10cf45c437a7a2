// Picking an entry of each line costs the entries, and not the positions, even where nothing is optimised.
!csr = tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>
!ints = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

func.func @main() {
  %n = arith.constant 200000 : index
  %three = arith.constant 3.0 : f64
  %none = tensor.empty(%n) : !cv
  %threes = graphblas.uniform_complement %none, %three : !cv, f64 to !cv
  %m = graphblas.diag %threes : !cv to !csr
  %places = graphblas.reduce_to_vector %m {aggregator = "argmin", axis = 1} : !csr to !ints
  graphblas.apply %m {apply_operator = "ainv", in_place = true} : (!csr) to !csr
  %firsts = graphblas.reduce_to_vector %m {aggregator = "first", axis = 0} : !csr to !cv
  %x = graphblas.reduce_to_scalar %places {aggregator = "plus"} : !ints to i64
  %y = graphblas.reduce_to_scalar %firsts {aggregator = "plus"} : !cv to f64
  graphblas.print %x, %y {strings = []} : i64, f64
  // prints: 19999900000 -600000
  return
}
