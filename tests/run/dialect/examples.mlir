// The examples of docs/dialect.md. Each runs from its `// op:` line to the next empty line.
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CSC = #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!csr = tensor<?x?xf64, #CSR>
!csc = tensor<?x?xf64, #CSC>
!cv = tensor<?xf64, #CV>
!ints = tensor<?xi64, #CV>

func.func private @choose_first(i64, i64, i64, memref<?xi64>, memref<?xf64>)

func.func @main() {
  // op: all
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %one = arith.constant 1 : i64
  %none = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f64
  %two = arith.constant 2.0 : f64
  %dense_a = arith.constant dense<[[1.0, 2.0, 0.0], [0.0, 0.0, 3.0]]> : tensor<2x3xf64>
  %dense_u = arith.constant dense<[4.0, 0.0, -1.0]> : tensor<3xf64>
  %dense_v = arith.constant dense<[0.0, 5.0, 6.0]> : tensor<3xf64>
  %A = sparse_tensor.convert %dense_a : tensor<2x3xf64> to !csr
  %u = sparse_tensor.convert %dense_u : tensor<3xf64> to !cv
  %v = sparse_tensor.convert %dense_v : tensor<3xf64> to !cv

  // op: size
  %size = graphblas.size %u : !cv
  graphblas.print %size {strings = []} : index  // prints: 3

  // op: num_rows
  %rows = graphblas.num_rows %A : !csr
  graphblas.print %rows {strings = []} : index  // prints: 2

  // op: num_cols
  %columns = graphblas.num_cols %A : !csr
  graphblas.print %columns {strings = []} : index  // prints: 3

  // op: num_vals
  %count = graphblas.num_vals %u : !cv
  graphblas.print %count {strings = []} : index  // prints: 2

  // op: dup
  %copy = graphblas.dup %u : !cv
  graphblas.print %copy {strings = []} : !cv  // prints: [4, _, -1]

  // op: release
  %spare = graphblas.dup %u : !cv
  graphblas.release %spare : !cv

  // op: convert_layout
  %by_columns = graphblas.convert_layout %A : !csr to !csc
  graphblas.print_tensor %by_columns {level = 2} : !csc
  // prints: indices=(0, 0, 1)
  // prints: values=(1, 2, 3)

  // op: transpose
  %At = graphblas.transpose %A : !csr to !csc
  graphblas.print_tensor %At {level = 2} : !csc
  // prints: indices=(0, 1, 2)
  // prints: values=(1, 2, 3)

  // op: cast
  %whole = graphblas.cast %u : !cv to !ints
  graphblas.print %whole {strings = []} : !ints  // prints: [4, _, -1]

  // op: diag
  %diagonal = graphblas.diag %u : !cv to !csr
  graphblas.print_tensor %diagonal {level = 2} : !csr
  // prints: indices=(0, 2)
  // prints: values=(4, -1)

  // op: equal
  %equal = graphblas.equal %u, %v : !cv, !cv
  graphblas.print %equal {strings = []} : i1  // prints: 0

  // op: apply
  %ratios = graphblas.apply %two, %u {apply_operator = "div"} : (f64, !cv) to !cv
  graphblas.print %ratios {strings = []} : !cv  // prints: [0.5, _, -2]

  // op: apply_generic
  %squares = graphblas.apply_generic %u : !cv to !cv {
  ^bb0(%x: f64):
    %square = arith.mulf %x, %x : f64
    graphblas.yield transform_out %square : f64
  }
  graphblas.print %squares {strings = []} : !cv  // prints: [16, _, 1]

  // op: yield
  %twos = graphblas.apply_generic %u : !cv to !cv {
  ^bb0(%x: f64):
    graphblas.yield transform_out %two : f64
  }
  graphblas.print %twos {strings = []} : !cv  // prints: [2, _, 2]

  // op: select
  %positive = graphblas.select %u, %zero {selector = "gt"} : !cv, f64 to !cv
  graphblas.print %positive {strings = []} : !cv  // prints: [4, _, _]

  // op: matrix_select
  %upper, %large = graphblas.matrix_select %A, %two {selectors = ["triu", "gt"]} : !csr, f64 to !csr, !csr
  graphblas.print_tensor %upper {level = 1} : !csr  // prints: values=(2, 3)
  graphblas.print_tensor %large {level = 1} : !csr  // prints: values=(3)

  // op: select_generic
  %late = graphblas.select_generic %u : !cv to !cv {
  ^bb0(%x: f64, %row: index, %column: index):
    %keep = arith.cmpi ugt, %row, %c0 : index
    graphblas.yield select_out %keep : i1
  }
  graphblas.print %late {strings = []} : !cv  // prints: [_, _, -1]

  // op: select_mask
  %unmasked = graphblas.select_mask %u, %v {mask_complement = true} : !cv, !cv to !cv
  graphblas.print %unmasked {strings = []} : !cv  // prints: [4, _, _]

  // op: matrix_select_random
  %chosen = graphblas.matrix_select_random %A, %one, %none {choose_n = @choose_first} : (!csr, i64, i64) to !csr
  graphblas.print_tensor %chosen {level = 1} : !csr  // prints: values=(1, 3)

  // op: uniform_complement
  %gaps = graphblas.uniform_complement %u, %two : !cv, f64 to !cv
  graphblas.print %gaps {strings = []} : !cv  // prints: [_, 2, _]

  // op: union
  %sum = graphblas.union %u, %v {union_operator = "plus"} : (!cv, !cv) to !cv
  graphblas.print %sum {strings = []} : !cv  // prints: [4, 5, 5]

  // op: union_generic
  %merged = graphblas.union_generic %u, %v : (!cv, !cv) to !cv {
  ^bb0(%x: f64, %y: f64):
    %difference = arith.subf %x, %y : f64
    graphblas.yield mult %difference : f64
  }
  graphblas.print %merged {strings = []} : !cv  // prints: [4, 5, -7]

  // op: intersect
  %both = graphblas.intersect %u, %v {intersect_operator = "times"} : (!cv, !cv) to !cv
  graphblas.print %both {strings = []} : !cv  // prints: [_, _, -6]

  // op: intersect_generic
  %overlap = graphblas.intersect_generic %u, %v : (!cv, !cv) to !cv {
  ^bb0(%x: f64, %y: f64):
    graphblas.yield mult %y : f64
  }
  graphblas.print %overlap {strings = []} : !cv  // prints: [_, _, 6]

  // op: update
  %target = graphblas.dup %u : !cv
  graphblas.update %v -> %target(%u) {accumulate_operator = "plus"} : !cv -> !cv(!cv)
  graphblas.print %target {strings = []} : !cv  // prints: [4, _, 5]

  // op: update_generic
  %total = graphblas.dup %u : !cv
  graphblas.update_generic %v -> %total(%v) {replace = true} : !cv -> !cv(!cv) {
  ^bb0(%old: f64, %new: f64):
    graphblas.yield accumulate %old : f64
  }
  graphblas.print %total {strings = []} : !cv  // prints: [_, 5, -1]

  // op: matrix_multiply
  %paths = graphblas.matrix_multiply %A, %v {semiring = "min_plus"} : (!csr, !cv) to !cv
  graphblas.print %paths {strings = []} : !cv  // prints: [7, 9]

  // op: matrix_multiply_generic
  %product = graphblas.matrix_multiply_generic %A, %v : (!csr, !cv) to !cv {
    graphblas.yield add_identity %zero : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.addf %x, %y : f64
    graphblas.yield add %z : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.mulf %x, %y : f64
    graphblas.yield mult %z : f64
  }
  graphblas.print %product {strings = []} : !cv  // prints: [10, 18]

  // op: matrix_multiply_reduce_to_scalar_generic
  %B = graphblas.transpose %A : !csr to !csc
  %greatest = graphblas.matrix_multiply_reduce_to_scalar_generic %A, %B : (!csr, !csc) to f64 {
    graphblas.yield add_identity %zero : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.addf %x, %y : f64
    graphblas.yield add %z : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.mulf %x, %y : f64
    graphblas.yield mult %z : f64
  }, {
    graphblas.yield agg_identity %zero : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.maximumf %x, %y : f64
    graphblas.yield agg %z : f64
  }
  graphblas.print %greatest {strings = []} : f64  // prints: 9

  // op: reduce_to_vector
  %places = graphblas.reduce_to_vector %A {aggregator = "argmax", axis = 1} : !csr to !ints
  graphblas.print %places {strings = []} : !ints  // prints: [1, 2]

  // op: reduce_to_vector_generic
  %doubled = graphblas.reduce_to_vector_generic %A {axis = 0} : !csr to !cv {
    graphblas.yield agg_identity %two : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    %z = arith.mulf %x, %y : f64
    graphblas.yield agg %z : f64
  }
  graphblas.print %doubled {strings = []} : !cv  // prints: [2, 4, 6]

  // op: reduce_to_scalar
  %weight = graphblas.reduce_to_scalar %A {aggregator = "plus"} : !csr to f64
  graphblas.print %weight {strings = []} : f64  // prints: 6

  // op: reduce_to_scalar_generic
  %last = graphblas.reduce_to_scalar_generic %v : !cv to f64 {
    graphblas.yield agg_identity %zero : f64
  }, {
  ^bb0(%x: f64, %y: f64):
    graphblas.yield agg %y : f64
  }
  graphblas.print %last {strings = []} : f64  // prints: 6

  // op: vector_argmin
  %argmin = graphblas.vector_argmin %v : !cv
  graphblas.print %argmin {strings = []} : index  // prints: 1

  // op: vector_argmax
  %argmax = graphblas.vector_argmax %v : !cv
  graphblas.print %argmax {strings = []} : index  // prints: 2

  // op: vector_argminmax
  %extreme = graphblas.vector_argminmax %u {minmax = "max"} : !cv
  graphblas.print %extreme {strings = []} : index  // prints: 0

  // op: from_coo
  %where = arith.constant dense<[[0], [2]]> : tensor<2x1xindex>
  %what = arith.constant dense<[7.0, 0.0]> : tensor<2xf64>
  %made = graphblas.from_coo %where, %what [%c3] : tensor<2x1xindex>, tensor<2xf64> to !cv
  graphblas.print %made {strings = []} : !cv  // prints: [7, _, 0]

  // op: to_coo
  %ij, %xs = graphblas.to_coo %A : !csr to tensor<?x?xindex>, tensor<?xf64>
  graphblas.print %xs {strings = []} : tensor<?xf64>  // prints: [1, 2, 3]

  // op: print
  graphblas.print %two, %A {strings = ["x=", ", A="]} : f64, !csr
  // prints: x=2, A=[
  // prints:   [1, 2, _],
  // prints:   [_, _, 3]
  // prints: ]

  // op: print_tensor
  graphblas.print_tensor %A {level = 5} : !csr
  // prints: rev=(0, 1)
  // prints: shape=(2, 3)
  // prints: pointers=(0, 2, 3)
  // prints: indices=(0, 1, 2)
  // prints: values=(1, 2, 3)

  // op: comment
  graphblas.comment {comment = "the search starts here"}

  // op: new_reference load store
  %reference = graphblas.new_reference %u : !cv
  graphblas.store %v, %reference : !cv
  %held = graphblas.load %reference : !cv
  graphblas.print %held {strings = []} : !cv  // prints: [_, 5, 6]

  // op: buffer
  %pointers = graphblas.buffer "pointers" of %A : !csr to memref<?xindex>
  %end = memref.load %pointers[%c1] : memref<?xindex>
  graphblas.print %end {strings = []} : index  // prints: 2

  // op: combine
  %dense_sum = graphblas.combine (%u, %v) else (%zero, %zero) [%c3] background %zero
      : (!cv, !cv), (f64, f64), f64 to !cv {
  ^bb0(%x: f64, %y: f64):
    %z = arith.subf %x, %y : f64
    graphblas.yield transform_out %z : f64
  }
  graphblas.print %dense_sum {strings = []} : !cv  // prints: [4, -5, -7]

  // op: fill
  %full = graphblas.fill %two [%c3] : f64 to !cv
  graphblas.print %full {strings = []} : !cv  // prints: [2, 2, 2]

  // op: broadcast
  %repeated = graphblas.broadcast %u [%c2] {axis = 0} : !cv to !csr
  graphblas.print_tensor %repeated {level = 1} : !csr  // prints: values=(4, -1, 4, -1)

  // op: fused
  %shared = graphblas.fused -> index {
    %kept = graphblas.select_mask %u, %v : !cv, !cv to !cv
    %n = graphblas.num_vals %kept : !cv
    graphblas.yield result %n : index
  }
  graphblas.print %shared {strings = []} : index  // prints: 1

  // op: variant access sum loop sink
  %pushed = graphblas.fused -> !cv {
    %sums = graphblas.reduce_to_vector_generic %A {axis = 0, commutative} : !csr to !cv {
      graphblas.yield agg_identity %zero : f64
    }, {
    ^bb0(%so_far: f64, %term: f64):
      %more = arith.addf %so_far, %term : f64
      graphblas.yield agg %more : f64
    }
    graphblas.variant "always" {
      graphblas.access "M0" = %A ["k", "i"] : !csr
      graphblas.access "s0" = %sums ["i"] : !cv
      graphblas.sum "s0" by "push" when "cheapest" {
        graphblas.loop "k" walks "M0" shares "result" {
          graphblas.loop "i" walks "M0"
        }
      }
      graphblas.loop "i" walks "s0" probes "s0" shares "positions" {
        graphblas.sink "store"
      }
    }
    graphblas.yield result %sums : !cv
  }
  graphblas.print %pushed {strings = []} : !cv  // prints: [1, 2, 3]

  // op: new_cell once
  %cell = graphblas.new_cell
  scf.for %i = %c1 to %c3 step %c1 {
    %first = graphblas.once %cell -> index {
      graphblas.yield result %i : index
    }
    graphblas.print %first {strings = []} : index
  }
  // prints: 1
  // prints: 1

  // op: empty
  %empty = graphblas.empty [%c2] : !cv
  graphblas.print %empty {strings = []} : !cv  // prints: [_, _]

  // op: literal
  %listed = graphblas.literal {shape = array<i64: 3>, rows = array<i64: 2>, values = array<f64: 0.5>} : !cv
  graphblas.print %listed {strings = []} : !cv  // prints: [_, _, 0.5]

  // op: get_element
  %element = graphblas.get_element %A[%c1, %c2] else %zero : !csr, f64
  graphblas.print %element {strings = []} : f64  // prints: 3

  // op: set_element
  %written = graphblas.set_element %u[%c1] = %two : !cv, f64
  graphblas.print %written {strings = []} : !cv  // prints: [4, 2, -1]

  // op: indices extract
  %list = graphblas.literal {shape = array<i64: 2>, values = array<i64: 2, 0>} : !ints
  %at = graphblas.indices %list else %none below %c3 height %c1 : !ints, i64
  %picked = graphblas.extract %u[%at] : !cv to !cv
  graphblas.print %picked {strings = []} : !cv  // prints: [-1, 4]

  // op: index_range num_indices assign
  %range = graphblas.index_range %c1, %c2
  %length = graphblas.num_indices %range
  %assigned = graphblas.assign %u[%range] = %two : !cv, f64
  graphblas.print %length, %assigned {strings = []} : index, !cv  // prints: 2 [4, 2, 2]

  // op: build
  %tail = graphblas.index_range %c1, %c2
  %built = graphblas.build (%tail) = %two [%c3] : f64 to !cv
  graphblas.print %built {strings = []} : !cv  // prints: [_, 2, 2]

  // op: concat
  %joined = graphblas.concat %u, %v : (!cv, !cv) to !cv
  graphblas.print %joined {strings = []} : !cv  // prints: [4, _, -1, _, 5, 6]

  // op: as_matrix as_vector
  %wide = graphblas.as_matrix %u {axis = 0} : !cv to !csr
  %flat = graphblas.as_vector %wide {axis = 0} : !csr to !cv
  graphblas.print %flat {strings = []} : !cv  // prints: [4, _, -1]

  // op: entries
  %values = graphblas.entries %A : !csr to !cv
  graphblas.print %values {strings = []} : !cv  // prints: [1, 2, 3]

  // op: argsort
  %order = graphblas.argsort %u else %zero : !cv, f64 to !ints
  graphblas.print %order {strings = []} : !ints  // prints: [2, 1, _]

  // op: gather
  %both_rows = graphblas.index_range %c0, %c2
  %later_columns = graphblas.index_range %c1, %c2
  %pairs = graphblas.gather %A[%both_rows, %later_columns] : !csr to !cv
  graphblas.print %pairs {strings = []} : !cv  // prints: [2, 3]

  // op: reshape
  %c6 = arith.constant 6 : index
  %in_line = graphblas.reshape %A[%c6] : !csr to !cv
  graphblas.print %in_line {strings = []} : !cv  // prints: [1, 2, _, _, _, 3]

  // op: scan
  %running = graphblas.scan %u : !cv {
  ^bb0(%so_far: f64, %term: f64):
    %further = arith.addf %so_far, %term : f64
    graphblas.yield add %further : f64
  }
  graphblas.print %running {strings = []} : !cv  // prints: [4, 4, 3]

  // op: top_per_row
  %best = graphblas.top_per_row %A else %zero keep %c1 : !csr, f64
  graphblas.print_tensor %best {level = 1} : !csr  // prints: values=(2, 3)

  // op: sample_rows
  %drawn = graphblas.sample_rows %best seed %one : !csr to !ints
  graphblas.print %drawn {strings = []} : !ints  // prints: [1, 2]

  // op: solve
  %dense_system = arith.constant dense<[[1.0, 1.0], [0.0, 2.0]]> : tensor<2x2xf64>
  %system = sparse_tensor.convert %dense_system : tensor<2x2xf64> to !csr
  %solution = graphblas.solve %system, %A : (!csr, !csr) to !csr
  graphblas.print_tensor %solution {level = 1} : !csr  // prints: values=(1, 2, -1.5, 1.5)

  // op: orthonormal
  %basis = graphblas.orthonormal %system : !csr
  graphblas.print_tensor %basis {level = 1} : !csr  // prints: values=(1, 1)

  // op: first_absent
  %gap = graphblas.first_absent %u : !cv to index
  graphblas.print %gap {strings = []} : index  // prints: 1

  // op: is_undirected
  %pair = graphblas.literal {shape = array<i64: 2, 2>, rows = array<i64: 0, 1>, columns = array<i64: 1, 0>} : !csr
  %is_undirected = graphblas.is_undirected %pair : !csr
  graphblas.print %is_undirected {strings = []} : i1  // prints: 1

  // op: fixpoint
  %lengths = arith.constant dense<[[0.0, 1.0, 5.0], [0.0, 0.0, 2.0], [0.0, 0.0, 0.0]]> : tensor<3x3xf64>
  %roads = sparse_tensor.convert %lengths : tensor<3x3xf64> to !csr
  %home = graphblas.literal {shape = array<i64: 3>, rows = array<i64: 0>, values = array<f64: 0.0>} : !cv
  %unreached = arith.constant 0x7FF0000000000000 : f64
  %nearer = graphblas.fixpoint %roads, %home else %unreached from %home zero %unreached : (!csr, !cv, f64, !cv) to !cv {
  ^bb0(%road: f64, %distance: f64):
    %offer = arith.addf %road, %distance : f64
    graphblas.yield mult %offer : f64
  }
  graphblas.print %nearer {strings = []} : !cv  // prints: [_, 1, 3]

  // op: power
  %shear = graphblas.literal {shape = array<i64: 2, 2>, values = array<f64: 1.0, 1.0, 0.0, 1.0>} : !csr
  %unit = graphblas.literal {shape = array<i64: 2, 2>, values = array<f64: 1.0, 0.0, 0.0, 1.0>} : !csr
  %exponent = arith.constant 5 : i64
  %raised = graphblas.power %shear, %exponent, %unit : !csr {
  ^bb0(%left: !csr, %right: !csr):
    %sheared = graphblas.matrix_multiply %left, %right {semiring = "plus_times"} : (!csr, !csr) to !csr
    graphblas.yield result %sheared : !csr
  }
  graphblas.print_tensor %raised {level = 1} : !csr  // prints: values=(1, 5, 1)

  // op: check
  %entries = graphblas.num_vals %A : !csr
  %enough = arith.cmpi ugt, %entries, %c2 : index
  graphblas.check %enough, "{} entries are too few" (%entries : index)

  // op: print_text
  %greeting = graphblas.literal {text = "hello\n"} : !ints
  graphblas.print_text %greeting : !ints  // prints: hello

  // op: as_text
  %codes = graphblas.literal {shape = array<i64: 2>, values = array<f64: 65.0, 10.0>} : !cv
  %letter = graphblas.as_text %codes else %zero : !cv, f64 to !ints
  graphblas.print_text %letter : !ints  // prints: A

  // op: format
  %shown = graphblas.format %two : f64 to !ints
  graphblas.print_text %shown : !ints  // prints: 2

  // op: line_starts find_line
  %names = graphblas.literal {text = "ann\nbo\n"} : !ints
  %starts = graphblas.line_starts %names : !ints to !ints
  graphblas.print_tensor %starts {level = 1} : !ints  // prints: values=(4, 7)
  %name = graphblas.literal {text = "bo"} : !ints
  %line = graphblas.find_line %names, %name : !ints, !ints
  graphblas.print %line {strings = []} : i64  // prints: 1

  // op: print_matrix
  graphblas.print_matrix %A else %zero : !csr, f64
  // prints: 1 2 0
  // prints: 0 0 3

  // op: argument_count argument parse_number
  // args: 1.5e3
  %given = graphblas.argument_count
  %word = graphblas.argument %none : !ints
  %number = graphblas.parse_number %word : !ints
  graphblas.print %given, %number {strings = []} : i64, f64  // prints: 1 1500

  // op: clock
  %start = graphblas.clock
  %stop = graphblas.clock
  %steady = arith.cmpf ole, %start, %stop : f64
  graphblas.print %steady {strings = []} : i1  // prints: 1

  // op: write read vertices
  %path = graphblas.literal {text = "edges.csv"} : !ints
  %graph = graphblas.diag %v : !cv to !csr
  graphblas.write %path, %graph else %zero omit %zero : !ints, !csr, f64, f64
  %table = graphblas.literal {text = "scores.csv"} : !ints
  %heading = graphblas.literal {text = "score"} : !ints
  graphblas.write %table, %graph else %zero omit %zero columns(%heading, %v, %zero : !ints, !cv, f64) : !ints, !csr, f64, f64
  %read = graphblas.read %path : !ints to !csr
  graphblas.print_tensor %read {level = 1} : !csr  // prints: values=(5, 6)
  %ids = graphblas.vertices %path : !ints to !ints
  graphblas.print_text %ids : !ints
  // prints: 1
  // prints: 2

  // op: global_set global_get
  %far = arith.constant 99 : i64
  graphblas.global_set "cost"(%one) [%one, %far] = %far background %none
  %cost = graphblas.global_get "cost"(%one) [%one, %far] else %none
  %free = graphblas.global_get "cost"(%none) [%one, %far] else %none
  graphblas.print %cost, %free {strings = []} : i64, i64  // prints: 99 0

  // op: global_load global_store
  graphblas.global_set "seen" [%one] = %one background %none
  %seen = graphblas.global_load "seen" extent %one : !ints
  graphblas.global_store "saved" = %seen : !ints
  graphblas.global_set "seen" [%one] = %none background %none
  %saved = graphblas.global_get "saved" [%one] else %none
  graphblas.print %saved {strings = []} : i64  // prints: 1
  %sources = graphblas.global_load "saved" extent %far : !ints
  %costs = graphblas.global_load "cost"(%one) extent %far rows(%sources : !ints) : tensor<?x?xi64, #CSR>
  graphblas.print_tensor %costs {level = 1} : tensor<?x?xi64, #CSR>  // prints: values=(99)

  // op: new_list list_append list_set list_get
  %queue = graphblas.new_list
  graphblas.list_append %queue, %none : i64
  graphblas.list_set %queue[%none] = %one : i64
  %head = graphblas.list_get %queue[%none] : i64
  graphblas.print %head {strings = []} : i64  // prints: 1

  // op: list_remove list_length list_equal
  %emptied = graphblas.new_list
  graphblas.list_append %emptied, %one : i64
  graphblas.list_remove %emptied, %one : i64
  %remaining = graphblas.list_length %emptied
  %no_list = graphblas.new_list {nil}
  %is_nil = graphblas.list_equal %emptied, %no_list
  graphblas.print %remaining, %is_nil {strings = []} : i64, i1  // prints: 0 0

  // op: intern interned
  %fresh_text = graphblas.literal {text = "hello\n"} : !ints
  %symbol = graphblas.intern %fresh_text : !ints to i64
  %spelling = graphblas.interned %symbol : !ints
  graphblas.print_text %spelling : !ints  // prints: hello

  // op: output
  graphblas.output %u else %zero : !cv, f64

  return
}

// -----
!ints = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

func.func @main() {
  // op: fail
  %message = graphblas.literal {text = "no path"} : !ints
  graphblas.fail %message : !ints  // error: no path

  return
}

// -----
func.func @main() {
  // op: input
  %source = graphblas.input 0 : i64  // error: needs an input 0
  graphblas.print %source {strings = []} : i64

  return
}
