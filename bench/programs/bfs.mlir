// Breadth-first search from vertex 0. Prints how many vertices it reaches and the sum of their levels.
!matrix = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
!vector = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

func.func @levels(%A: !matrix, %source: tensor<1x1xindex>) -> !vector {
  %c0 = arith.constant 0 : index
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %ones = arith.constant dense<1> : tensor<1xi64>
  %n = graphblas.num_rows %A : !matrix
  %level = tensor.empty(%n) : !vector
  %start = graphblas.from_coo %source, %ones [%n] : tensor<1x1xindex>, tensor<1xi64> to !vector
  scf.while (%front = %start, %depth = %zero) : (!vector, i64) -> (!vector, i64) {
    %count = graphblas.num_vals %front : !vector
    %more = arith.cmpi ne, %count, %c0 : index
    scf.condition(%more) %front, %depth : !vector, i64
  } do {
  ^bb0(%front: !vector, %depth: i64):
    %depths = graphblas.apply %front, %depth {apply_operator = "second"} : (!vector, i64) to !vector
    graphblas.update %depths -> %level {accumulate_operator = "second"} : !vector -> !vector
    %next = graphblas.matrix_multiply %front, %A, %level {semiring = "any_pair", mask_complement = true}
        : (!vector, !matrix, !vector) to !vector
    %deeper = arith.addi %depth, %one : i64
    scf.yield %next, %deeper : !vector, i64
  }
  return %level : !vector
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %zero = arith.constant 0 : i64
  %source = arith.constant dense<0> : tensor<1x1xindex>
  %path = graphblas.argument %zero : !vector
  %A = graphblas.read %path {pattern} : !vector to !matrix
  %none = tensor.empty(%c0) : !vector
  %level = scf.for %run = %c0 to %c3 step %c1 iter_args(%last = %none) -> !vector {
    %start = graphblas.clock
    %found = func.call @levels(%A, %source) : (!matrix, tensor<1x1xindex>) -> !vector
    %stop = graphblas.clock
    %seconds = arith.subf %stop, %start : f64
    graphblas.print %seconds {strings = ["seconds "]} : f64
    scf.yield %found : !vector
  }
  %reached = graphblas.num_vals %level : !vector
  %total = graphblas.reduce_to_scalar %level {aggregator = "plus"} : !vector to i64
  graphblas.print %reached, %total {strings = []} : index, i64
  return
}
