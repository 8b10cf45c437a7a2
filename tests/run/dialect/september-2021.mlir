// The dialect as its ops reference has it, in the MLIR of that time.
// flags: --entry entry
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
#map1d = affine_map<(d0)[s0, s1] -> (d0 * s1 + s0)>

module {
  builtin.func private @choose_first(i64, i64, i64, memref<?xi64, #map1d>, memref<?xf64, #map1d>) -> ()

  func @show(%t: tensor<?x?xf64, #CSR64>) -> () {
    %c0 = constant 0 : index
    %c1 = std.constant 1 : index
    %pointers = sparse_tensor.pointers %t, %c1 : tensor<?x?xf64, #CSR64> to memref<?xi64>
    %indices = sparse_tensor.indices %t, %c1 : tensor<?x?xf64, #CSR64> to memref<?xi64>
    %values = sparse_tensor.values %t : tensor<?x?xf64, #CSR64> to memref<?xf64>
    %rows = graphblas.num_rows %t : tensor<?x?xf64, #CSR64>
    scf.for %row = %c0 to %rows step %c1 {
      %next = addi %row, %c1 : index
      %start64 = memref.load %pointers[%row] : memref<?xi64>
      %end64 = memref.load %pointers[%next] : memref<?xi64>
      %start = index_cast %start64 : i64 to index
      %end = index_cast %end64 : i64 to index
      scf.for %slot = %start to %end step %c1 {
        %column = memref.load %indices[%slot] : memref<?xi64>
        %value = memref.load %values[%slot] : memref<?xf64>
        graphblas.print %row, %column, %value { strings = ["(", ", ", ") "] } : index, i64, f64
      }
    }
    std.return
  }

  func @entry() -> () {
    %c0 = constant 0 : index
    %c1 = constant 1 : index
    %dense = constant dense<[[1., 2., 0.], [0., 3., 0.], [4., 0., -5.]]> : tensor<3x3xf64>
    %a= sparse_tensor.convert %dense : tensor<3x3xf64> to tensor<?x?xf64, #CSR64>
    %b = graphblas.convert_layout %a : tensor<?x?xf64, #CSR64> to tensor<?x?xf64, #CSC64>
    graphblas.comment { comment = "func @addf" }

    %two = constant 2. : f64
    %parts:4 = graphblas.matrix_select %a, %two, %two { selectors = ["triu", "gt", "tril", "ge"] } : tensor<?x?xf64, #CSR64>, f64, f64 to tensor<?x?xf64, #CSR64>, tensor<?x?xf64, #CSR64>, tensor<?x?xf64, #CSR64>, tensor<?x?xf64, #CSR64>
    call @show(%parts#0) : (tensor<?x?xf64, #CSR64>) -> ()
    // prints: (0, 1) 2
    scf.for %i = %c0 to %c1 step %c1 {
      call @show(%parts#1) : (tensor<?x?xf64, #CSR64>) -> ()
    }
    // prints: (1, 1) 3
    // prints: (2, 0) 4
    %below = graphblas.num_vals %parts#2 : tensor<?x?xf64, #CSR64>
    %large = graphblas.num_vals %parts#3 : tensor<?x?xf64, #CSR64>
    graphblas.print %below, %large { strings = [] } : index, index
    // prints: 1 3

    %counts = graphblas.reduce_to_vector %a { aggregator = "count", axis = 0 } : tensor<?x?xf64, #CSR64> to tensor<?xf64, #CV64>
    %count = graphblas.reduce_to_scalar %a { aggregator = "count" } : tensor<?x?xf64, #CSR64> to f64
    %filled = graphblas.apply %two, %counts { apply_operator = "fill" } : (f64, tensor<?xf64, #CV64>) to tensor<?xf64, #CV64>
    %zero = graphblas.update %counts -> %filled { accumulate_operator = "plus" } : tensor<?xf64, #CV64> -> tensor<?xf64, #CV64>
    graphblas.print %count, %filled, %zero { strings = [] } : f64, tensor<?xf64, #CV64>, index
    // prints: 5 [4, 4, 3] 0

    %least = graphblas.vector_argmin %filled : tensor<?xf64, #CV64>
    %most = graphblas.vector_argmax %filled : tensor<?xf64, #CV64>
    %again = graphblas.vector_argminmax %filled { minmax = "min" } : tensor<?xf64, #CV64>
    graphblas.print %least, %most, %again { strings = [] } : index, index, index
    // prints: 2 0 2

    %answer = graphblas.matrix_multiply %counts, %b{ semiring = "plus_times" } : (tensor<?xf64, #CV64>, tensor<?x?xf64, #CSC64>, ) to tensor<?xf64, #CV64>
    %clipped = graphblas.apply_generic %answer : tensor<?xf64, #CV64> to tensor<?xf64, #CV64>
    {
      ^bb0(%value: f64):
        %size = absf %value : f64
        %pick = cmpf "olt", %size, %count : f64
        %negated = negf %value : f64
        %clipped = select %pick, %two, %negated : f64
        graphblas.yield transform_out %clipped : f64
    }
    graphblas.print %answer, %clipped { strings = [] } : tensor<?xf64, #CV64>, tensor<?xf64, #CV64>
    // prints: [6, 10, -5] [-6, -10, 5]

    %total = graphblas.matrix_multiply_reduce_to_scalar_generic %a, %b, %a { mask_complement = true } : (tensor<?x?xf64, #CSR64>, tensor<?x?xf64, #CSC64>, tensor<?x?xf64, #CSR64>) to f64 {
      ^bb0:
        %identity = constant 0.0 : f64
        graphblas.yield add_identity %identity : f64
    },{
      ^bb0(%x: f64, %y: f64):
        %result = std.addf %x, %y : f64
        graphblas.yield add %result : f64
    },{
      ^bb0(%x: f64, %y: f64):
        graphblas.comment { comment = "a product" }
        %result = std.mulf %x, %y : f64
        graphblas.yield mult %result : f64
    },{
        graphblas.yield agg_identity %two : f64
    },{
      ^bb0(%x: f64, %y: f64):
        %result = mulf %x, %y: f64
        graphblas.yield agg %result : f64
    }
    graphblas.print %total { strings = [] } : f64
    // prints: 16

    %n = constant 1 : i64
    %first = graphblas.matrix_select_random %a, %n, %n { choose_n = @choose_first } : (tensor<?x?xf64, #CSR64>, i64, i64) to tensor<?x?xf64, #CSR64>
    call @show(%first) : (tensor<?x?xf64, #CSR64>) -> ()
    // prints: (0, 0) 1
    // prints: (1, 1) 3
    // prints: (2, 0) 4

    %seven = constant 7 : i64
    %three = constant 3 : i64
    %quotient = divi_signed %seven, %three : i64
    %both = and %seven, %three : i64
    %either = or %quotient, %n : i64
    %one = xor %seven, %three : i64
    %float = sitofp %one : i64 to f64
    graphblas.print %quotient, %both, %either, %float { strings = [] } : i64, i64, i64, f64
    // prints: 2 3 3 4
    return
  }
}
