// The ops of MLIR's own dialects that files use around ours, in their spellings of 2021 and 2022.
#CSR64 = #sparse_tensor.encoding<{
  dimLevelType = [ "dense", "compressed" ],
  dimOrdering = affine_map<(i,j) -> (i,j)>,
  pointerBitWidth = 64,
  indexBitWidth = 64
}>
#CSC64 = #sparse_tensor.encoding<{
  dimLevelType = [ "dense", "compressed" ],
  dimOrdering = affine_map<(i,j) -> (j,i)>,
  pointerBitWidth = 64,
  indexBitWidth = 64
}>
#CV64 = #sparse_tensor.encoding<{ dimLevelType = [ "compressed" ], pointerBitWidth = 64, indexBitWidth = 64 }>

func @halve_until_small(%start: tensor<?xf64, #CV64>) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %two = arith.constant 2.0 : f64
  br ^test(%start, %c0 : tensor<?xf64, #CV64>, index)
^test(%v: tensor<?xf64, #CV64>, %rounds: index):
  %total = graphblas.reduce_to_scalar %v {aggregator = "plus"} : tensor<?xf64, #CV64> to f64
  %small = arith.cmpf olt, %total, %two : f64
  cond_br %small, ^done, ^halve
^halve:
  %half = graphblas.apply %v, %two {apply_operator = "div"} : (tensor<?xf64, #CV64>, f64) to tensor<?xf64, #CV64>
  %next = arith.addi %rounds, %c1 : index
  br ^test(%half, %next : tensor<?xf64, #CV64>, index)
^done:
  return %rounds : index
}

func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %zero = arith.constant 0.0 : f64
  %four = arith.constant -4.0 : f64

  %buffer = memref.alloc(%c3) : memref<?xf64>
  linalg.fill(%four, %buffer) : f64, memref<?xf64>
  memref.store %zero, %buffer[%c1] : memref<?xf64>
  %dense = memref.tensor_load %buffer : memref<?xf64>
  %again = bufferization.to_tensor %buffer : memref<?xf64>
  %positive = math.abs %again : tensor<?xf64>
  %v = sparse_tensor.convert %positive : tensor<?xf64> to tensor<?xf64, #CV64>
  %element = tensor.extract %dense[%c0] : tensor<?xf64>
  %length = tensor.dim %v, %c0 : tensor<?xf64, #CV64>
  %rounds = call @halve_until_small(%v) : (tensor<?xf64, #CV64>) -> index
  graphblas.print %v, %element, %length, %rounds {strings = []} : tensor<?xf64, #CV64>, f64, index, index
  // prints: [4, _, 4] -4 3 3

  %values = sparse_tensor.values %v : tensor<?xf64, #CV64> to memref<?xf64>
  %count = graphblas.num_vals %v : tensor<?xf64, #CV64>
  %sum = scf.parallel (%i) = (%c0) to (%count) step (%c1) init (%zero) -> f64 {
    %value = memref.load %values[%i] : memref<?xf64>
    scf.reduce(%value) : f64 {
    ^bb0(%x: f64, %y: f64):
      %z = arith.addf %x, %y : f64
      scf.reduce.return %z : f64
    }
    scf.yield
  }
  vector.print %sum : f64
  // prints: 8
  %read = vector.transfer_read %values[%c0], %zero : memref<?xf64>, vector<3xf64>
  vector.print %read : vector<3xf64>
  // prints: ( 4, 4, 0 )

  %empty = sparse_tensor.init [%c1, %c3] : tensor<?x?xi32, #CSC64>
  graphblas.print_tensor %empty {level = 3} : tensor<?x?xi32, #CSC64>
  sparse_tensor.release %empty : tensor<?x?xi32, #CSC64>
  // prints: pointers=(0, 0, 0, 0)
  // prints: indices=()
  // prints: values=()

  %blank = linalg.init_tensor [%c3] : tensor<?xf64>
  %full = linalg.fill(%four, %blank) : f64, tensor<?xf64> -> tensor<?xf64>
  graphblas.print %full {strings = []} : tensor<?xf64>
  // prints: [-4, -4, -4]

  %ij = arith.constant dense<[[0, 1], [1, 0], [1, 2]]> : tensor<3x2xindex>
  %xs = arith.constant dense<[1.5, 0.0, -2.0]> : tensor<3xf32>
  %m = graphblas.from_coo %ij, %xs [%c3, %c3] : tensor<3x2xindex>, tensor<3xf32> to tensor<?x?xf32, #CSR64>
  %places, %numbers = graphblas.to_coo %m : tensor<?x?xf32, #CSR64> to tensor<?x?xindex>, tensor<?xf32>
  %sparse_places = sparse_tensor.convert %places : tensor<?x?xindex> to tensor<?x?xindex, #CSR64>
  graphblas.print %sparse_places, %numbers {strings = []} : tensor<?x?xindex, #CSR64>, tensor<?xf32>
  // prints: [
  // prints:   [_, 1],
  // prints:   [1, _],
  // prints:   [1, 2]
  // prints: ] [1.5, 0, -2]

  %static = tensor.cast %m : tensor<?x?xf32, #CSR64> to tensor<3x3xf32, #CSR64>
  %same = graphblas.equal %static, %static : tensor<3x3xf32, #CSR64>, tensor<3x3xf32, #CSR64>
  %back = sparse_tensor.convert %static : tensor<3x3xf32, #CSR64> to tensor<3x3xf32>
  %corner = tensor.extract %back[%c0, %c1] : tensor<3x3xf32>
  graphblas.print %same, %corner {strings = []} : i1, f32
  // prints: 1 1.5
  return
}
