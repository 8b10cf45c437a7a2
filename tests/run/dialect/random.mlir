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
#map1d = affine_map<(d)[o, s] -> (d * s + o)>
!csr = type tensor<?x?xf64, #CSR64>
!ptr = type !llvm.ptr<i8>

func private @create_choose_uniform_context(i64) -> !llvm.ptr<i8>
func private @destroy_choose_uniform_context(!llvm.ptr<i8>)
func private @create_choose_weighted_context(i64) -> !llvm.ptr<i8>
func private @destroy_choose_weighted_context(!llvm.ptr<i8>)
func private @random_double(!llvm.ptr<i8>) -> f64
func private @choose_uniform(!llvm.ptr<i8>, i64, i64, memref<?xi64, #map1d>, memref<?xf64, #map1d>)
func private @choose_weighted(!llvm.ptr<i8>, i64, i64, memref<?xi64, #map1d>, memref<?xf64, #map1d>)

func @choose_last(%context: !ptr, %n: i64, %count: i64, %offsets: memref<?xi64, #map1d>, %values: memref<?xf64, #map1d>) {
  %c0 = arith.constant 0 : index
  %last = arith.subi %count, %n : i64
  memref.store %last, %offsets[%c0] : memref<?xi64, #map1d>
  %first = memref.load %values[%c0] : memref<?xf64, #map1d>
  graphblas.print %count, %first {strings = ["a row of ", " from "]} : i64, f64
  return
}

// Whether each of three counts is within 100 of what is expected.
func @judge(%counts: tensor<?xi64, #CV64>, %expected: tensor<3xi64>) {
  %slack = arith.constant 100 : i64
  %wanted = sparse_tensor.convert %expected : tensor<3xi64> to tensor<?xi64, #CV64>
  %gaps = graphblas.intersect %counts, %wanted {intersect_operator = "minus"} : (tensor<?xi64, #CV64>, tensor<?xi64, #CV64>) to tensor<?xi64, #CV64>
  %sizes = graphblas.apply %gaps {apply_operator = "abs"} : (tensor<?xi64, #CV64>) to tensor<?xi64, #CV64>
  %near = graphblas.apply %sizes, %slack {apply_operator = "lt"} : (tensor<?xi64, #CV64>, i64) to tensor<?xi8, #CV64>
  graphblas.print %near {strings = []} : tensor<?xi8, #CV64>
  return
}

func @main() {
  // The first draws of the 64-bit Mersenne Twister from its default seed are 0.787, 0.250, 0.711, 0.947 and 0.019.
  %seed = arith.constant 5489 : i64
  %uniform = call @create_choose_uniform_context(%seed) : (i64) -> !ptr
  %draw = call @random_double(%uniform) : (!ptr) -> f64
  graphblas.print %draw {strings = []} : f64
  // prints: 0.786821

  %dense = arith.constant dense<[[1.0, 2.0], [3.0, 4.0]]> : tensor<2x2xf64>
  %columns = sparse_tensor.convert %dense : tensor<2x2xf64> to tensor<?x?xf64, #CSC64>
  %chance = arith.constant 0.75 : f64
  %some = graphblas.select %columns, %chance, %uniform {selector = "probability"} : tensor<?x?xf64, #CSC64>, f64, !ptr to tensor<?x?xf64, #CSC64>
  graphblas.print %some {strings = []} : tensor<?x?xf64, #CSC64>
  // prints: [
  // prints:   [1, _],
  // prints:   [3, 4]
  // prints: ]

  %one = arith.constant 1 : i64
  %rows = graphblas.convert_layout %some : tensor<?x?xf64, #CSC64> to !csr
  %last = graphblas.matrix_select_random %rows, %one, %uniform {choose_n = @choose_last} : (!csr, i64, !ptr) to !csr
  graphblas.print_tensor %last {level = 2} : !csr
  // prints: a row of 2 from 3
  // prints: indices=(0, 1)
  // prints: values=(1, 4)

  %weights = tensor.generate {
  ^bb0(%i: index, %j: index):
    %column = arith.index_cast %j : index to i64
    %power = arith.shli %one, %column : i64
    %weight = arith.sitofp %power : i64 to f64
    tensor.yield %weight : f64
  } : tensor<2100x3xf64>
  %tall = sparse_tensor.convert %weights : tensor<2100x3xf64> to !csr
  %two = arith.constant 2 : i64
  %evenly = graphblas.matrix_select_random %tall, %two, %uniform {choose_n = @choose_uniform} : (!csr, i64, !ptr) to !csr
  %even = graphblas.reduce_to_vector %evenly {aggregator = "count", axis = 0} : !csr to tensor<?xi64, #CV64>
  %thirds = arith.constant dense<1400> : tensor<3xi64>
  call @judge(%even, %thirds) : (tensor<?xi64, #CV64>, tensor<3xi64>) -> ()
  // prints: [1, 1, 1]

  %weighted = call @create_choose_weighted_context(%one) : (i64) -> !ptr
  %unevenly = graphblas.matrix_select_random %tall, %one, %weighted {choose_n = @choose_weighted} : (!csr, i64, !ptr) to !csr
  %uneven = graphblas.reduce_to_vector %unevenly {aggregator = "count", axis = 0} : !csr to tensor<?xi64, #CV64>
  %sevenths = arith.constant dense<[300, 600, 1200]> : tensor<3xi64>
  call @judge(%uneven, %sevenths) : (tensor<?xi64, #CV64>, tensor<3xi64>) -> ()
  // prints: [1, 1, 1]

  call @destroy_choose_uniform_context(%uniform) : (!ptr) -> ()
  call @destroy_choose_weighted_context(%weighted) : (!ptr) -> ()
  return
}
