// Counts the triangles of an undirected graph.
!csr = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>>
!csc = tensor<?x?xi64, #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed)}>>
!text = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

func.func @count(%A: !csr) -> i64 {
  %L = graphblas.select %A {selector = "tril"} : !csr to !csr
  %U = graphblas.transpose %L : !csr to !csc
  %C = graphblas.matrix_multiply %L, %U, %L {semiring = "plus_pair"} : (!csr, !csc, !csr) to !csr
  %total = graphblas.reduce_to_scalar %C {aggregator = "plus"} : !csr to i64
  return %total : i64
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %zero = arith.constant 0 : i64
  %path = graphblas.argument %zero : !text
  %A = graphblas.read %path {pattern} : !text to !csr
  %total = scf.for %run = %c0 to %c3 step %c1 iter_args(%last = %zero) -> i64 {
    %start = graphblas.clock
    %found = func.call @count(%A) : (!csr) -> i64
    %stop = graphblas.clock
    %seconds = arith.subf %stop, %start : f64
    graphblas.print %seconds {strings = ["seconds "]} : f64
    scf.yield %found : i64
  }
  graphblas.print %total {strings = []} : i64
  return
}
