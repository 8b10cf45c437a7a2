#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
#CSR = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>
!v = tensor<?xi64, #CV>
!m = tensor<?x?xi64, #CSR>
!f = tensor<?xf32, #CV>

func.func @main() {
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %zero = arith.constant 0 : i64
  %gap = arith.constant -1 : i64
  %ten = arith.constant 10 : i64

  %a = graphblas.literal {shape = array<i64: 2, 3>, values = array<i64: 1, 0, 2, 0, 3, 0>} : !m
  %b = graphblas.set_element %a[%c1, %c1] = %zero background %zero : !m, i64, i64
  graphblas.print_matrix %b else %gap : !m, i64
  // prints: 1 -1 2
  // prints: -1 -1 -1

  // The literal itself was not changed.
  %all = graphblas.entries %a : !m to !v
  %row = graphblas.as_matrix %all {axis = 0} : !v to !m
  graphblas.print_matrix %row else %gap : !m, i64
  // prints: 1 2 3

  // A region sees repeats in order, and may use a value from outside.
  %list = graphblas.literal {shape = array<i64: 3>, values = array<i64: 2, 2, 2>} : !v
  %at = graphblas.indices %list else %zero below %c3 height %c1 : !v, i64
  %none = graphblas.argument_count
  %base = arith.addi %ten, %none : i64
  %digits = graphblas.build (%at) = %all else %zero : i64 [%c3] : !v to !v {
  ^bb0(%total: i64, %next: i64):
    %shifted = arith.muli %total, %base : i64
    %sum = arith.addi %shifted, %next : i64
    graphblas.yield add %sum : i64
  }
  %number = graphblas.get_element %digits[%c2] else %gap : !v, i64
  graphblas.print_matrix %number : i64
  // prints: 123

  %singles = graphblas.literal {shape = array<i64: 2>, values = array<f64: 0.1, 0.0>} : !f
  %half = arith.constant -0.5 : f32
  %text = graphblas.format %singles else %half : !f, f32 to !v
  graphblas.print_text %text : !v
  // prints: 0.1
  // prints: -0.5
  return
}

// -----
#CV = #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>
!v = tensor<?xi64, #CV>

// An error within a region that the runtime calls back.
func.func @main() {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %list = graphblas.literal {shape = array<i64: 9>, rows = array<i64>} : !v
  %at = graphblas.indices %list else %zero below %c1 height %c1 : !v, i64
  %count = graphblas.build (%at) = %one [%c1] : i64 to !v {
  ^bb0(%total: i64, %next: i64):
    %most = arith.constant 5 : i64
    %fits = arith.cmpi slt, %total, %most : i64
    graphblas.check %fits, "a count of {} is enough"(%total : i64) // error: count 5
    %sum = arith.addi %total, %next : i64
    graphblas.yield add %sum : i64
  }
  graphblas.print_matrix %count else %zero : !v, i64
  return
}
