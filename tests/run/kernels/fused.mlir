// Kernels written by hand, so that they reach the loop generator exactly as they stand.

#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!M = tensor<?x?xi64, #CSR>
!V = tensor<?xi64, #CV>

func.func @main() {
  %zero = arith.constant 0 : i64
  %three = arith.constant 3 : index
  %a = graphblas.literal {shape = array<i64: 3, 3>, values = array<i64: 0, 2, 3, 4, 0, 0, 0, 5, 6>} : !M
  %x = graphblas.literal {shape = array<i64: 3>, values = array<i64: 1, 0, 10>} : !V

  // A transposed product under a complemented mask, added into its own mask.
  %sum = graphblas.fused -> !V {
    %t = graphblas.transpose %a : !M to !M
    %p = graphblas.matrix_multiply_generic %t, %x, %x {checked, mask_complement = true} : (!M, !V, !V) to !V {
      graphblas.yield add_identity %zero : i64
    }, {
    ^bb0(%s: i64, %y: i64):
      %r = arith.addi %s, %y : i64
      graphblas.yield add %r : i64
    }, {
    ^bb0(%u: i64, %v: i64):
      %r = arith.muli %u, %v : i64
      graphblas.yield mult %r : i64
    }
    %u = graphblas.union_generic %x, %p {checked} : (!V, !V) to !V {
    ^bb0(%s: i64, %y: i64):
      graphblas.yield mult %y : i64
    }
    graphblas.yield result %u : !V
  }
  graphblas.print_matrix %sum else %zero : !V, i64
  // prints: 1
  // prints: 52
  // prints: 10

  // A masked product whose sum depends on the order of its terms, and two numbers from one loop.
  %total, %count = graphblas.fused -> i64, index {
    %p = graphblas.matrix_multiply_generic %a, %a, %a {checked} : (!M, !M, !M) to !M {
      graphblas.yield add_identity %zero : i64
    }, {
    ^bb0(%s: i64, %y: i64):
      %r = arith.subi %y, %s : i64
      graphblas.yield add %r : i64
    }, {
    ^bb0(%u: i64, %v: i64):
      %r = arith.muli %u, %v : i64
      graphblas.yield mult %r : i64
    }
    %s = graphblas.reduce_to_scalar_generic %p : !M to i64 {
      graphblas.yield agg_identity %zero : i64
    }, {
    ^bb0(%s: i64, %y: i64):
      %r = arith.addi %s, %y : i64
      graphblas.yield agg %r : i64
    }
    %n = graphblas.num_vals %p : !M
    graphblas.yield result %s, %n : i64, index
  }
  %counted = arith.index_cast %count : index to i64
  graphblas.print_matrix %total : i64
  graphblas.print_matrix %counted : i64
  // prints: 99
  // prints: 4

  // A union of a matrix, its transpose and a repeated row.
  %merged = graphblas.fused -> !M {
    %t = graphblas.transpose %a : !M to !M
    %rows = graphblas.broadcast %x[%three] {axis = 0} : !V to !M
    %both = graphblas.union_generic %a, %t {checked} : (!M, !M) to !M {
    ^bb0(%s: i64, %y: i64):
      %r = arith.subi %s, %y : i64
      graphblas.yield mult %r : i64
    }
    %all = graphblas.union_generic %both, %rows {checked} : (!M, !M) to !M {
    ^bb0(%s: i64, %y: i64):
      %r = arith.addi %s, %y : i64
      graphblas.yield mult %r : i64
    }
    graphblas.yield result %all : !M
  }
  graphblas.print_matrix %merged else %zero : !M, i64
  // prints: 1 -2 13
  // prints: 3 0 15
  // prints: 4 5 10
  return
}
