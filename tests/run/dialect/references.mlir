// A change in place is seen through every name of a tensor, and through no other tensor.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>

func.func @make() -> !cv {
  %dense = arith.constant dense<[1.0, 0.0, 2.0]> : tensor<3xf64>
  %v = sparse_tensor.convert %dense : tensor<3xf64> to !cv
  return %v : !cv
}

func.func @add(%new: !cv, %out: !cv) -> !cv {
  graphblas.update %new -> %out {accumulate_operator = "plus"} : !cv -> !cv
  return %out : !cv
}

func.func @copies() {
  %v = call @make() : () -> !cv
  %twin = call @make() : () -> !cv
  %first = graphblas.dup %v : !cv
  %second = graphblas.dup %v : !cv
  %before = graphblas.reduce_to_scalar %first {aggregator = "plus"} : !cv to f64
  graphblas.update %v -> %first {accumulate_operator = "plus"} : !cv -> !cv
  %after = graphblas.reduce_to_scalar %first {aggregator = "plus"} : !cv to f64
  graphblas.apply %v {apply_operator = "ainv", in_place = true} : (!cv) to !cv
  graphblas.print %v, %twin, %first, %second, %before, %after {strings = []} : !cv, !cv, !cv, !cv, f64, f64
  // prints: [-1, _, -2] [1, _, 2] [2, _, 4] [1, _, 2] 3 6
  return
}

func.func @aliases() {
  %v = call @make() : () -> !cv
  %same = graphblas.apply %v {apply_operator = "identity"} : (!cv) to !cv
  %cast = graphblas.cast %same : !cv to !cv
  %returned = call @add(%v, %cast) : (!cv, !cv) -> !cv
  graphblas.apply_generic %returned {in_place = true} : !cv to !cv {
  ^bb0(%x: f64):
    %square = arith.mulf %x, %x : f64
    graphblas.yield transform_out %square : f64
  }
  graphblas.print %v, %same, %returned {strings = []} : !cv, !cv, !cv
  // prints: [4, _, 16] [4, _, 16] [4, _, 16]
  return
}

func.func @swaps() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %a = call @make() : () -> !cv
  %b = call @make() : () -> !cv
  %last:2 = scf.for %i = %c0 to %c3 step %c1 iter_args(%x = %a, %y = %b) -> (!cv, !cv) {
    graphblas.update %y -> %x {accumulate_operator = "plus"} : !cv -> !cv
    scf.yield %y, %x : !cv, !cv
  }
  graphblas.print %a, %b, %last#0 {strings = []} : !cv, !cv, !cv
  // prints: [5, _, 10] [3, _, 6] [3, _, 6]
  return
}

func.func @buffers() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %nine = arith.constant 9.0 : f64
  %v = call @make() : () -> !cv
  %copy = graphblas.dup %v : !cv
  %values = sparse_tensor.values %v : !cv to memref<?xf64>
  %indices = sparse_tensor.coordinates %v {level = 0 : index} : !cv to memref<?xi64>
  %one = arith.constant 1 : i64
  memref.store %nine, %values[%c0] : memref<?xf64>
  memref.store %one, %indices[%c1] : memref<?xi64>
  graphblas.print %v, %copy {strings = []} : !cv, !cv
  // prints: [9, 2, _] [1, _, 2]
  graphblas.apply %v, %nine {apply_operator = "plus", in_place = true} : (!cv, f64) to !cv
  %seen = memref.load %values[%c1] : memref<?xf64>
  graphblas.print %seen {strings = []} : f64
  // prints: 11

  %dense = arith.constant dense<[[1.0, 2.0], [3.0, 0.0]]> : tensor<2x2xf64>
  %m = sparse_tensor.convert %dense : tensor<2x2xf64> to !csc
  %pointers = sparse_tensor.positions %m {level = 1 : index} : !csc to memref<?xi64>
  %entries = sparse_tensor.values %m : !csc to memref<?xf64>
  %two = arith.constant 2 : i64
  memref.store %nine, %entries[%c1] : memref<?xf64>
  memref.store %two, %pointers[%c2] : memref<?xi64>
  graphblas.print %m {strings = []} : !csc
  // prints: [
  // prints:   [1, _],
  // prints:   [9, _]
  // prints: ]
  return
}

func.func @main() {
  call @copies() : () -> ()
  call @aliases() : () -> ()
  call @swaps() : () -> ()
  call @buffers() : () -> ()
  return
}
