// What the operators do where python-graphblas does otherwise, or has nothing to compare with.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>
!iv = tensor<?xi64, #CV>
!im = tensor<?x?xi64, #CSR>
!bv = tensor<?xi8, #CV>

func.func @floats() {
  %dense = arith.constant dense<[0.5, 0.0, 0x7FF8000000000000, 0x7FF0000000000000]> : tensor<4xf64>
  %v = sparse_tensor.convert %dense : tensor<4xf64> to !cv
  %two = arith.constant 2.0 : f64
  %min = graphblas.apply %v, %two {apply_operator = "min"} : (!cv, f64) to !cv
  %max = graphblas.apply %two, %v {apply_operator = "max"} : (f64, !cv) to !cv
  %ne = graphblas.apply %v, %two {apply_operator = "ne"} : (!cv, f64) to !bv
  %isinf = graphblas.apply %v {apply_operator = "isinf"} : (!cv) to !bv
  %wild = graphblas.select %v {selector = "isinf"} : !cv to !cv
  %same = graphblas.equal %v, %v : !cv, !cv
  graphblas.print %min, %max, %ne, %isinf, %wild, %same {strings = []} : !cv, !cv, !bv, !bv, !cv, i1
  // prints: [0.5, _, 2, 2] [2, _, nan, inf] [1, _, 0, 1] [0, _, 1, 1] [_, _, nan, inf] 0

  %half = graphblas.select %v, %two {selector = "lt"} : !cv, f64 to !cv
  %sqrt = graphblas.apply %half {apply_operator = "sqrt"} : (!cv) to !cv
  %exp = graphblas.apply %half {apply_operator = "exp"} : (!cv) to !cv
  %log = graphblas.apply %half {apply_operator = "log"} : (!cv) to !cv
  %minv = graphblas.apply %half {apply_operator = "minv"} : (!cv) to !cv
  graphblas.print %sqrt, %exp, %log, %minv {strings = []} : !cv, !cv, !cv, !cv
  // prints: [0.707107, _, _, _] [1.64872, _, _, _] [-0.693147, _, _, _] [2, _, _, _]
  %sin = graphblas.apply %half {apply_operator = "sin"} : (!cv) to !cv
  %cos = graphblas.apply %half {apply_operator = "cos"} : (!cv) to !cv
  %tan = graphblas.apply %half {apply_operator = "tan"} : (!cv) to !cv
  %asin = graphblas.apply %half {apply_operator = "asin"} : (!cv) to !cv
  %acos = graphblas.apply %half {apply_operator = "acos"} : (!cv) to !cv
  graphblas.print %sin, %cos, %tan, %asin, %acos {strings = []} : !cv, !cv, !cv, !cv, !cv
  // prints: [0.479426, _, _, _] [0.877583, _, _, _] [0.546302, _, _, _] [0.523599, _, _, _] [1.0472, _, _, _]
  %pow = graphblas.intersect %half, %minv {intersect_operator = "pow"} : (!cv, !cv) to !cv
  %atan2 = graphblas.intersect %half, %minv {intersect_operator = "atan2"} : (!cv, !cv) to !cv
  %hypot = graphblas.intersect %half, %minv {intersect_operator = "hypot"} : (!cv, !cv) to !cv
  %rdiv = graphblas.intersect %half, %minv {intersect_operator = "rdiv"} : (!cv, !cv) to !cv
  graphblas.print %pow, %atan2, %hypot, %rdiv {strings = []} : !cv, !cv, !cv, !cv
  // prints: [0.25, _, _, _] [0.244979, _, _, _] [2.06155, _, _, _] [4, _, _, _]

  %infinite = graphblas.select %v, %two {selector = "gt"} : !cv, f64 to !cv
  %nothing = graphblas.select %v, %two {selector = "eq"} : !cv, f64 to !cv
  %least = graphblas.reduce_to_scalar %infinite {aggregator = "min"} : !cv to f64
  %no_min = graphblas.reduce_to_scalar %nothing {aggregator = "min"} : !cv to f64
  %no_max = graphblas.reduce_to_scalar %nothing {aggregator = "max"} : !cv to f64
  %no_product = graphblas.reduce_to_scalar %nothing {aggregator = "times"} : !cv to f64
  %no_place = graphblas.reduce_to_scalar %nothing {aggregator = "argmin"} : !cv to i64
  %apart = graphblas.matrix_multiply %half, %infinite {semiring = "min_plus"} : (!cv, !cv) to f64
  graphblas.print %least, %no_min, %no_max, %no_product, %no_place, %apart {strings = ["", "|", "|"]} : f64, f64, f64, f64, i64, f64
  // prints: inf|1.79769e+308|-1.79769e+308 1 -1 0
  return
}

func.func @integers() {
  %listed = arith.constant sparse<[[0], [1], [2], [4], [5]], [7, -1, 0, -7, 7]> : tensor<6xi64>
  %v = sparse_tensor.convert %listed : tensor<6xi64> to !iv
  %two = arith.constant 2 : i64
  %minv = graphblas.apply %v {apply_operator = "minv"} : (!iv) to !iv
  %half = graphblas.apply %v, %two {apply_operator = "div"} : (!iv, i64) to !iv
  %index = graphblas.apply %v {apply_operator = "index"} : (!iv) to !iv
  %column = graphblas.apply %v {apply_operator = "column"} : (!iv) to !iv
  graphblas.print %minv, %half, %index, %column {strings = []} : !iv, !iv, !iv, !iv
  // prints: [0, -1, 0, _, 0, 0] [3, 0, 0, _, -3, 3] [0, 1, 2, _, 4, 5] [0, 1, 2, _, 4, 5]
  %argmax = graphblas.reduce_to_scalar %v {aggregator = "argmax"} : !iv to i64
  %first = graphblas.reduce_to_scalar %half {aggregator = "first"} : !iv to i64
  %last = graphblas.reduce_to_scalar %index {aggregator = "last"} : !iv to i64
  %any = graphblas.reduce_to_scalar %index {aggregator = "any"} : !iv to i64
  %lor = graphblas.reduce_to_scalar %index {aggregator = "lor"} : !iv to i64
  graphblas.print %argmax, %first, %last, %any, %lor {strings = []} : i64, i64, i64, i64, i64
  // prints: 0 3 5 5 7

  %wide = arith.constant dense<[-2.9, 300.0]> : tensor<2xf64>
  %floats = sparse_tensor.convert %wide : tensor<2xf64> to !cv
  %whole = graphblas.cast %floats : !cv to !iv
  %bytes = graphblas.cast %whole : !iv to !bv
  graphblas.print %whole, %bytes {strings = []} : !iv, !bv
  // prints: [-2, 300] [-2, 44]
  return
}

func.func @products() {
  %dense = arith.constant dense<[[3, 5, 0], [0, 6, 7], [1, 0, 0]]> : tensor<3x3xi64>
  %a = sparse_tensor.convert %dense : tensor<3x3xi64> to !im
  %listed = arith.constant dense<[9, 4, 2]> : tensor<3xi64>
  %v = sparse_tensor.convert %listed : tensor<3xi64> to !iv
  %k = graphblas.matrix_multiply %a, %v {semiring = "any_overlapi"} : (!im, !iv) to !iv
  %last = graphblas.matrix_multiply %v, %a {semiring = "any_first"} : (!iv, !im) to !iv
  %bits = graphblas.matrix_multiply %a, %v {semiring = "lor_land"} : (!im, !iv) to !iv
  %odd = graphblas.matrix_multiply %a, %v {semiring = "land_lor"} : (!im, !iv) to !iv
  graphblas.print %k, %last, %bits, %odd {strings = []} : !iv, !iv, !iv, !iv
  // prints: [1, 2, 0] [2, 4, 4] [5, 6, 1] [1, 0, 1]
  %no_column = graphblas.matrix_multiply %a, %v {semiring = "max_column"} : (!im, !iv) to !iv
  %no_row = graphblas.matrix_multiply %v, %a {semiring = "max_row"} : (!iv, !im) to !iv
  %column = graphblas.matrix_multiply %v, %a {semiring = "max_secondi"} : (!iv, !im) to !iv
  %sum_of_k = graphblas.matrix_multiply %v, %v {semiring = "plus_overlapi"} : (!iv, !iv) to i64
  graphblas.print %no_column, %no_row, %column, %sum_of_k {strings = []} : !iv, !iv, !iv, i64
  // prints: [0, 0, 0] [0, 0, 0] [0, 1, 2] 3
  %rows = graphblas.matrix_multiply %a, %a {semiring = "any_firsti"} : (!im, !im) to tensor<?x?xi64, #CSC>
  graphblas.print %rows {strings = []} : tensor<?x?xi64, #CSC>
  // prints: [
  // prints:   [0, 0, 0],
  // prints:   [1, 1, 1],
  // prints:   [2, 2, _]
  // prints: ]

  // Folds that are not commutative take their entries in storage order.
  %ten = arith.constant 10 : i64
  %zero = arith.constant 0 : i64
  %columns = graphblas.convert_layout %a : !im to tensor<?x?xi64, #CSC>
  %digits = graphblas.reduce_to_scalar_generic %columns : tensor<?x?xi64, #CSC> to i64 {
  ^bb0(%total: i64, %x: i64):
    %shifted = arith.muli %total, %ten : i64
    %next = arith.addi %shifted, %x : i64
    graphblas.yield agg %next : i64
  }, {
    graphblas.yield agg_identity %zero : i64
  }
  %ks = graphblas.matrix_multiply_generic %v, %a : (!iv, !im) to !iv {
    graphblas.yield add_identity %ten : i64
  }, {
  ^bb0(%total: i64, %x: i64):
    %shifted = arith.muli %total, %ten : i64
    %next = arith.addi %shifted, %x : i64
    graphblas.yield add %next : i64
  }, {
  ^bb0(%x: i64, %y: i64):
    graphblas.yield mult %y : i64
  }, {
  ^bb0(%total: i64):
    %negated = arith.subi %zero, %total : i64
    graphblas.yield transform_out %negated : i64
  }
  graphblas.print %digits, %ks {strings = []} : i64, !iv
  // prints: 31567 [-1031, -1056, -107]

  // A region that prints runs once for each entry, in storage order too.
  %upper = graphblas.select_generic %columns : tensor<?x?xi64, #CSC> to tensor<?x?xi64, #CSC> {
  ^bb0(%x: i64, %row: index, %col: index):
    %keep = arith.cmpi ult, %row, %col : index
    %differ = arith.cmpi ne, %row, %col : index
    scf.if %differ {
      graphblas.print %row, %col {strings = []} : index, index
    }
    graphblas.yield select_out %keep : i1
  }
  graphblas.print_tensor %upper {level = 1} : tensor<?x?xi64, #CSC>
  // prints: 2 0
  // prints: 0 1
  // prints: 1 2
  // prints: values=(5, 7)
  return
}

// An argument that its region ignores may have any type.
func.func @ignored() {
  %dense = arith.constant dense<[[1.0, 2.0], [3.0, 4.0]]> : tensor<2x2xf64>
  %a = sparse_tensor.convert %dense : tensor<2x2xf64> to !csr
  %zero = arith.constant 0.0 : f64
  %total = graphblas.matrix_multiply_reduce_to_scalar_generic %a, %a : (!csr, !csr) to f64 {
    graphblas.yield add_identity %zero : f64
  }, {
  ^bb0(%ignored: i64, %last: f64):
    graphblas.yield add %last : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %product = arith.mulf %x, %y : f64
    graphblas.yield mult %product : f64
  }, {
    graphblas.yield agg_identity %zero : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %sum = arith.addf %x, %y : f64
    graphblas.yield agg %sum : f64
  }
  graphblas.print %total {strings = []} : f64  // prints: 42
  return
}

func.func @main() {
  call @floats() : () -> ()
  call @integers() : () -> ()
  call @products() : () -> ()
  call @ignored() : () -> ()
  return
}
