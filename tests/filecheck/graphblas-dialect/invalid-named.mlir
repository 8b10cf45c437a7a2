// RUN: blastoff-opt %s --verify-diagnostics
// RUN: not blastoff-opt %s
// One function for each rule of the original's ops.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>
#CSR32 = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 32, crdWidth = 32}>
#DCSR = #sparse_tensor.encoding<{map = (i, j) -> (i : compressed, j : compressed)}>
#CUBE = #sparse_tensor.encoding<{map = (i, j, k) -> (i : dense, j : dense, k : compressed)}>
#UNORDERED = #sparse_tensor.encoding<{dimLevelType = ["dense", "compressed"]}>
#SINGLETON = #sparse_tensor.encoding<{dimLevelType = ["singleton"]}>
!im = tensor<?x?xi32, #CSR>
!iv = tensor<?xi32, #CV>
!narrow = tensor<?x?xf64, #CSR32>
!m23 = tensor<2x3xf64, #CSR>
!v2 = tensor<2xf64, #CV>
!v3 = tensor<3xf64, #CV>

func.func @dense_input(%a: tensor<?xf64>) {
  // expected-error@+1 {{needs a sparse tensor as its input}}
  graphblas.num_vals %a : tensor<?xf64>
  return
}

func.func @unranked_input(%a: tensor<*xf64>) {
  // expected-error@+1 {{needs a sparse tensor as its input}}
  graphblas.num_vals %a : tensor<*xf64>
  return
}

func.func @other_levels(%a: tensor<?x?xf64, #DCSR>) {
  // expected-error@+1 {{needs CSR or CSC}}
  graphblas.num_vals %a : tensor<?x?xf64, #DCSR>
  return
}

func.func @no_ordering(%a: tensor<?x?xf64, #UNORDERED>) {
  // expected-error@+1 {{in a stated order}}
  graphblas.num_vals %a : tensor<?x?xf64, #UNORDERED>
  return
}

func.func @singleton(%a: tensor<?xf64, #SINGLETON>) {
  // expected-error@+1 {{needs one compressed level}}
  graphblas.num_vals %a : tensor<?xf64, #SINGLETON>
  return
}

func.func @rank_three(%a: tensor<?x?x?xf64, #CUBE>) {
  // expected-error@+1 {{not a tensor of rank 3}}
  graphblas.num_vals %a : tensor<?x?x?xf64, #CUBE>
  return
}

func.func @size(%a: !csr) {
  // expected-error@+1 {{needs a vector}}
  graphblas.size %a : !csr
  return
}

func.func @num_rows(%a: !cv) {
  // expected-error@+1 {{needs a matrix}}
  graphblas.num_rows %a : !cv
  return
}

func.func @num_cols(%a: !cv) {
  // expected-error@+1 {{needs a matrix}}
  graphblas.num_cols %a : !cv
  return
}

func.func @dup_dense(%a: tensor<?xf64>) {
  // expected-error@+1 {{sparse tensor of rank 1 or 2}}
  graphblas.dup %a : tensor<?xf64>
  return
}

func.func @dup_rank(%a: tensor<?x?x?xf64, #CUBE>) {
  // expected-error@+1 {{sparse tensor of rank 1 or 2}}
  graphblas.dup %a : tensor<?x?x?xf64, #CUBE>
  return
}

func.func @convert_vector(%a: !cv) {
  // expected-error@+1 {{needs a matrix}}
  graphblas.convert_layout %a : !cv to !cv
  return
}

func.func @convert_shape(%a: !m23) {
  // expected-error@+1 {{shape 2x3, not ?x?}}
  graphblas.convert_layout %a : !m23 to !csc
  return
}

func.func @convert_element(%a: !csc) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.convert_layout %a : !csc to !im
  return
}

func.func @convert_widths(%a: !csc) {
  // expected-error@+1 {{bit widths}}
  graphblas.convert_layout %a : !csc to !narrow
  return
}

func.func @transpose_shape(%a: !m23) {
  // expected-error@+1 {{shape 3x2, not 2x3}}
  graphblas.transpose %a : !m23 to !m23
  return
}

func.func @transpose_element(%a: !csr) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.transpose %a : !csr to !im
  return
}

func.func @transpose_widths(%a: !csr) {
  // expected-error@+1 {{bit widths}}
  graphblas.transpose %a : !csr to !narrow
  return
}

func.func @cast_shape(%a: !v2) {
  // expected-error@+1 {{shape 2, not ?}}
  graphblas.cast %a : !v2 to !iv
  return
}

func.func @cast_layout(%a: !csc) {
  // expected-error@+1 {{layout of its input}}
  graphblas.cast %a : !csc to !im
  return
}

func.func @cast_widths(%a: !im) {
  // expected-error@+1 {{bit widths}}
  graphblas.cast %a : !im to !narrow
  return
}

func.func @apply_name(%a: !cv) {
  // expected-error@+1 {{does not know the operator "cube"}}
  graphblas.apply %a {apply_operator = "cube"} : (!cv) to !cv
  return
}

func.func @apply_binary_name(%a: !cv, %b: f64) {
  // expected-error@+1 {{does not know the operator "hypot"}}
  graphblas.apply %a, %b {apply_operator = "hypot"} : (!cv, f64) to !cv
  return
}

func.func @apply_two_tensors(%a: !cv) {
  // expected-error@+1 {{exactly one tensor}}
  graphblas.apply %a, %a {apply_operator = "min"} : (!cv, !cv) to !cv
  return
}

func.func @apply_no_tensor(%a: f64) {
  // expected-error@+1 {{exactly one tensor}}
  graphblas.apply %a {apply_operator = "abs"} : (f64) to !cv
  return
}

func.func @apply_no_thunk(%a: !cv) {
  // expected-error@+1 {{needs a thunk for "min"}}
  graphblas.apply %a {apply_operator = "min"} : (!cv) to !cv
  return
}

func.func @apply_spare_thunk(%a: !cv, %b: f64) {
  // expected-error@+1 {{takes no thunk}}
  graphblas.apply %a, %b {apply_operator = "abs"} : (!cv, f64) to !cv
  return
}

func.func @apply_thunk_type(%a: !cv, %b: f32) {
  // expected-error@+1 {{thunk of type f64, not f32}}
  graphblas.apply %b, %a {apply_operator = "min"} : (f32, !cv) to !cv
  return
}

func.func @apply_shape(%a: !v2) {
  // expected-error@+1 {{shape 2, not 3}}
  graphblas.apply %a {apply_operator = "abs"} : (!v2) to !v3
  return
}

func.func @apply_layout(%a: !csr) {
  // expected-error@+1 {{layout of its input}}
  graphblas.apply %a {apply_operator = "abs"} : (!csr) to !csc
  return
}

func.func @apply_element(%a: !cv, %b: f64) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.apply %a, %b {apply_operator = "min"} : (!cv, f64) to !iv
  return
}

func.func @apply_in_place(%a: !cv) {
  // expected-error@+1 {{type in place}}
  graphblas.apply %a {apply_operator = "row", in_place = true} : (!cv) to !iv
  return
}

func.func @apply_generic_layout(%a: !csr, %b: f64) {
  // expected-error@+1 {{layout of its input}}
  graphblas.apply_generic %a : !csr to !csc { graphblas.yield transform_out %b : f64 }
  return
}

func.func @select_generic_shape(%a: !v2, %b: i1) {
  // expected-error@+1 {{shape 2, not 3}}
  graphblas.select_generic %a : !v2 to !v3 { graphblas.yield select_out %b : i1 }
  return
}

func.func @matrix_select_vector(%a: !cv) {
  // expected-error@+1 {{needs a matrix}}
  graphblas.matrix_select %a {selectors = ["triu"]} : !cv to !cv
  return
}

func.func @matrix_select_result(%a: !csr) {
  // expected-error@+1 {{layout of its input}}
  graphblas.matrix_select %a {selectors = ["triu"]} : !csr to !csc
  return
}

func.func @matrix_select_results(%a: !csr) {
  // expected-error@+1 {{as many results as selectors}}
  graphblas.matrix_select %a {selectors = ["triu", "tril"]} : !csr to !csr
  return
}

func.func @matrix_select_thunks(%a: !csr, %b: f64) {
  // expected-error@+1 {{take 2, not 1}}
  graphblas.matrix_select %a, %b {selectors = ["gt", "ge"]} : !csr, f64 to !csr, !csr
  return
}

func.func @matrix_select_thunk_type(%a: !csr, %b: i32) {
  // expected-error@+1 {{thunk of type f64, not i32}}
  graphblas.matrix_select %a, %b {selectors = ["gt"]} : !csr, i32 to !csr
  return
}

func.func @select_name(%a: !cv) {
  // expected-error@+1 {{does not know the selector "odd"}}
  graphblas.select %a {selector = "odd"} : !cv to !cv
  return
}

func.func @select_result(%a: !cv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.select %a {selector = "isinf"} : !cv to !iv
  return
}

func.func @select_no_thunk(%a: !cv) {
  // expected-error@+1 {{take 1, not 0}}
  graphblas.select %a {selector = "lt"} : !cv to !cv
  return
}

func.func @select_spare_thunk(%a: !csr, %b: f64) {
  // expected-error@+1 {{take 0, not 1}}
  graphblas.select %a, %b {selector = "tril"} : !csr, f64 to !csr
  return
}

func.func @select_triangle(%a: !cv) {
  // expected-error@+1 {{needs a matrix for "triu"}}
  graphblas.select %a {selector = "triu"} : !cv to !cv
  return
}

func.func @select_no_context(%a: !cv, %b: f64) {
  // expected-error@+1 {{take 2, not 1}}
  graphblas.select %a, %b {selector = "probability"} : !cv, f64 to !cv
  return
}

func.func @select_probability(%a: !cv, %b: f32, %c: !llvm.ptr) {
  // expected-error@+1 {{probability of type f64}}
  graphblas.select %a, %b, %c {selector = "probability"} : !cv, f32, !llvm.ptr to !cv
  return
}

func.func @multiply_one_name(%a: !csr) {
  // expected-error@+1 {{two names joined}}
  graphblas.matrix_multiply %a, %a {semiring = "plus"} : (!csr, !csr) to !csr
  return
}

func.func @multiply_monoid(%a: !csr) {
  // expected-error@+1 {{does not know the monoid "minus"}}
  graphblas.matrix_multiply %a, %a {semiring = "minus_times"} : (!csr, !csr) to !csr
  return
}

func.func @multiply_operator(%a: !csr) {
  // expected-error@+1 {{does not know the operator "abs"}}
  graphblas.matrix_multiply %a, %a {semiring = "plus_abs"} : (!csr, !csr) to !csr
  return
}

func.func @multiply_elements(%a: !csr, %b: !im) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!csr, !im) to !csr
  return
}

func.func @multiply_result_element(%a: !csr) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.matrix_multiply %a, %a {semiring = "plus_times"} : (!csr, !csr) to !im
  return
}

func.func @multiply_inner(%a: !m23, %b: !v2) {
  // expected-error@+1 {{shapes 2x3 and 2}}
  graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!m23, !v2) to !v2
  return
}

func.func @multiply_outer(%a: !m23, %b: !v3) {
  // expected-error@+1 {{shape 2, not 3}}
  graphblas.matrix_multiply %a, %b {semiring = "plus_times"} : (!m23, !v3) to !v3
  return
}

func.func @multiply_dense_mask(%a: !csr, %b: tensor<?x?xf64>) {
  // expected-error@+1 {{sparse tensor as its mask}}
  graphblas.matrix_multiply %a, %a, %b {semiring = "plus_times"} : (!csr, !csr, tensor<?x?xf64>) to !csr
  return
}

func.func @multiply_mask_shape(%a: !csr, %b: !m23) {
  // expected-error@+1 {{mask to have the shape ?x?, not 2x3}}
  graphblas.matrix_multiply %a, %a, %b {semiring = "plus_times"} : (!csr, !csr, !m23) to !csr
  return
}

func.func @dot_result(%a: !cv) {
  // expected-error@+1 {{to have the type f64}}
  graphblas.matrix_multiply %a, %a {semiring = "plus_times"} : (!cv, !cv) to !cv
  return
}

func.func @dot_mask(%a: !cv) {
  // expected-error@+1 {{takes no mask}}
  graphblas.matrix_multiply %a, %a, %a {semiring = "plus_times"} : (!cv, !cv, !cv) to f64
  return
}

func.func @fused_vectors(%a: !cv, %b: f64) {
  // expected-error@+1 {{needs two matrices}}
  graphblas.matrix_multiply_reduce_to_scalar_generic %a, %a : (!cv, !cv) to f64
    { graphblas.yield add %b : f64 }, { graphblas.yield add %b : f64 },
    { graphblas.yield add %b : f64 }, { graphblas.yield add %b : f64 }
  return
}

func.func @union_layouts(%a: !csr, %b: !csc) {
  // expected-error@+1 {{layout of its first operand}}
  graphblas.union %a, %b {union_operator = "plus"} : (!csr, !csc) to !csr
  return
}

func.func @union_result(%a: !cv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.union %a, %a {union_operator = "plus"} : (!cv, !cv) to !iv
  return
}

func.func @union_name(%a: !cv) {
  // expected-error@+1 {{does not know the operator "minus"}}
  graphblas.union %a, %a {union_operator = "minus"} : (!cv, !cv) to !cv
  return
}

func.func @union_mask(%a: !csr, %b: !csc) {
  // expected-error@+1 {{mask to have the layout}}
  graphblas.union %a, %a, %b {union_operator = "plus"} : (!csr, !csr, !csc) to !csr
  return
}

func.func @intersect_elements(%a: !cv, %b: !iv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.intersect %a, %b {intersect_operator = "eq"} : (!cv, !iv) to !cv
  return
}

func.func @intersect_result(%a: !csr) {
  // expected-error@+1 {{result to have the layout}}
  graphblas.intersect %a, %a {intersect_operator = "eq"} : (!csr, !csr) to !csc
  return
}

func.func @intersect_name(%a: !iv) {
  // expected-error@+1 {{does not know the operator "lor"}}
  graphblas.intersect %a, %a {intersect_operator = "lor"} : (!iv, !iv) to !iv
  return
}

func.func @equal_shapes(%a: !v2, %b: !cv) {
  // expected-error@+1 {{shape 2, not ?}}
  graphblas.equal %a, %b : !v2, !cv
  return
}

func.func @update_types(%a: !cv, %b: !iv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.update %a -> %b : !cv -> !iv
  return
}

func.func @update_mask(%a: !v2, %b: !v3) {
  // expected-error@+1 {{mask to have the shape 2, not 3}}
  graphblas.update %a -> %a(%b) : !v2 -> !v2(!v3)
  return
}

func.func @update_name(%a: !cv) {
  // expected-error@+1 {{does not know the accumulator "div"}}
  graphblas.update %a -> %a {accumulate_operator = "div"} : !cv -> !cv
  return
}

func.func @select_mask_layout(%a: !csr, %b: !csc) {
  // expected-error@+1 {{mask to have the layout}}
  graphblas.select_mask %a, %b : !csr, !csc to !csr
  return
}

func.func @select_mask_result(%a: !cv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.select_mask %a, %a : !cv, !cv to !iv
  return
}

func.func @complement_layout(%a: !csr, %b: f64) {
  // expected-error@+1 {{layout of its input}}
  graphblas.uniform_complement %a, %b : !csr, f64 to !csc
  return
}

func.func @complement_element(%a: !cv, %b: i32) {
  // expected-error@+1 {{type i32, not f64}}
  graphblas.uniform_complement %a, %b : !cv, i32 to !cv
  return
}

func.func @reduce_axis(%a: !csr) {
  // expected-error@+1 {{axis of 0 or 1, not 2}}
  graphblas.reduce_to_vector %a {aggregator = "plus", axis = 2} : !csr to !cv
  return
}

func.func @reduce_size(%a: !m23) {
  // expected-error@+1 {{shape 3, not 2}}
  graphblas.reduce_to_vector %a {aggregator = "plus", axis = 0} : !m23 to !v2
  return
}

func.func @reduce_mask(%a: !m23, %b: !v3) {
  // expected-error@+1 {{mask to have the shape 2, not 3}}
  graphblas.reduce_to_vector %a, %b {aggregator = "plus", axis = 1} : !m23, !v3 to !v2
  return
}

func.func @reduce_name(%a: !csr) {
  // expected-error@+1 {{does not know the aggregator "mean"}}
  graphblas.reduce_to_vector %a {aggregator = "mean", axis = 0} : !csr to !cv
  return
}

func.func @reduce_position(%a: !csr) {
  // expected-error@+1 {{gives i64 for "argmin"}}
  graphblas.reduce_to_vector %a {aggregator = "argmin", axis = 0} : !csr to !cv
  return
}

func.func @reduce_count(%a: !cv) {
  // expected-error@+1 {{for "count", not i32}}
  graphblas.reduce_to_scalar %a {aggregator = "count"} : !cv to i32
  return
}

func.func @reduce_element(%a: !cv) {
  // expected-error@+1 {{gives f64 for "plus"}}
  graphblas.reduce_to_scalar %a {aggregator = "plus"} : !cv to f32
  return
}

func.func @reduce_matrix(%a: !csr) {
  // expected-error@+1 {{needs a vector for "argmax"}}
  graphblas.reduce_to_scalar %a {aggregator = "argmax"} : !csr to i64
  return
}

func.func @argmin_matrix(%a: !csr) {
  // expected-error@+1 {{needs a vector}}
  graphblas.vector_argmin %a : !csr
  return
}

func.func @argminmax_name(%a: !cv) {
  // expected-error@+1 {{does not know the extremum "mid"}}
  graphblas.vector_argminmax %a {minmax = "mid"} : !cv
  return
}

func.func @diag_ranks(%a: !cv) {
  // expected-error@+1 {{a vector on one side}}
  graphblas.diag %a : !cv to !cv
  return
}

func.func @diag_square(%a: !m23) {
  // expected-error@+1 {{needs a square matrix}}
  graphblas.diag %a : !m23 to !v2
  return
}

func.func @diag_size(%a: !v2) {
  // expected-error@+1 {{shape 2x2, not 2x3}}
  graphblas.diag %a : !v2 to !m23
  return
}

func.func @diag_element(%a: !cv) {
  // expected-error@+1 {{type f64, not i32}}
  graphblas.diag %a : !cv to !im
  return
}

func.func @random_layout(%a: !csc, %b: i64) {
  // expected-error@+1 {{needs a CSR matrix}}
  graphblas.matrix_select_random %a, %b, %b {choose_n = @f} : (!csc, i64, i64) to !csc
  return
}

func.func @random_result(%a: !csr, %b: i64) {
  // expected-error@+1 {{layout of its input}}
  graphblas.matrix_select_random %a, %b, %b {choose_n = @f} : (!csr, i64, i64) to !csc
  return
}

func.func @random_width(%a: !csr, %b: i32) {
  // expected-error@+1 {{64 bits of the input's indices, not 32}}
  graphblas.matrix_select_random %a, %b, %b {choose_n = @f} : (!csr, i32, i32) to !csr
  return
}

func.func @from_coo_sizes(%a: tensor<?x?xindex>, %b: tensor<?xf64>, %c: index) {
  // expected-error@+1 {{a size for each dimension}}
  graphblas.from_coo %a, %b [%c] : tensor<?x?xindex>, tensor<?xf64> to !csr
  return
}

func.func @from_coo_values(%a: tensor<?x?xindex>, %b: tensor<?xf32>, %c: index) {
  // expected-error@+1 {{dense vector of f64}}
  graphblas.from_coo %a, %b [%c] : tensor<?x?xindex>, tensor<?xf32> to !cv
  return
}

func.func @to_coo_coordinates(%a: !cv) {
  // expected-error@+1 {{dense matrix of index}}
  graphblas.to_coo %a : !cv to tensor<?x?xindex, #CSR>, tensor<?xf64>
  return
}

func.func @multiply_regions(%a: !csr, %b: f64) {
  // expected-error@+1 {{it needs 3, not 1}}
  graphblas.matrix_multiply_generic %a, %a : (!csr, !csr) to !csr { graphblas.yield add %b : f64 }
  return
}

func.func @fused_regions(%a: !csr, %b: f64) {
  // expected-error@+1 {{it needs 4, not 1}}
  graphblas.matrix_multiply_reduce_to_scalar_generic %a, %a : (!csr, !csr) to f64 { graphblas.yield add %b : f64 }
  return
}

func.func @reduce_regions(%a: !cv, %b: f64) {
  // expected-error@+1 {{it needs 2, not 1}}
  graphblas.reduce_to_scalar_generic %a : !cv to f64 { graphblas.yield add %b : f64 }
  return
}

func.func @apply_regions(%a: !cv) {
  // expected-error@+1 {{it needs 1, not 0}}
  graphblas.apply_generic %a : !cv to !cv
  return
}

func.func @print_type(%a: f16) {
  // expected-error@+1 {{cannot print a value of type f16}}
  graphblas.print %a {strings = []} : f16
  return
}

func.func @print_strings(%a: f64) {
  // expected-error@+1 {{requires attribute 'strings'}}
  graphblas.print %a : f64
  return
}
