// Counted loops: empty, with a step, on narrow integers, and with a counter that would wrap round.
func.func @sum(%from: i8, %to: i8, %step: i8) -> (i64, i64) {
  %0 = arith.constant 0 : i64
  %1 = arith.constant 1 : i64
  %r:2 = scf.for %i = %from to %to step %step iter_args(%sum = %0, %count = %0) -> (i64, i64) : i8 {
    %wide = arith.extsi %i : i8 to i64
    %next = arith.addi %sum, %wide : i64
    %more = arith.addi %count, %1 : i64
    scf.yield %next, %more : i64, i64
  }
  return %r#0, %r#1 : i64, i64
}

func.func @main() {
  %m5 = arith.constant -5 : i8
  %3 = arith.constant 3 : i8
  %100 = arith.constant 100 : i8
  %127 = arith.constant 127 : i8
  %a:2 = call @sum(%3, %m5, %3) : (i8, i8, i8) -> (i64, i64)
  graphblas.print_matrix %a#1 : i64 // prints: 0
  %b:2 = call @sum(%m5, %3, %3) : (i8, i8, i8) -> (i64, i64)
  graphblas.print_matrix %b#0 : i64 // prints: -6
  %c:2 = call @sum(%3, %127, %100) : (i8, i8, i8) -> (i64, i64)
  graphblas.print_matrix %c#0 : i64 // prints: 106
  return
}

// -----
// A `while` passes other values to its body than it takes from it. These are the steps of Collatz from 27.
func.func @main() {
  %0 = arith.constant 0 : i64
  %1 = arith.constant 1 : i64
  %3 = arith.constant 3 : i64
  %27 = arith.constant 27 : i64
  %r:3 = scf.while (%n = %27, %steps = %0) : (i64, i64) -> (i64, i1, i64) {
    %more = arith.cmpi ne, %n, %1 : i64
    %odd = arith.trunci %n : i64 to i1
    scf.condition(%more) %steps, %odd, %n : i64, i1, i64
  } do {
  ^bb0(%steps: i64, %odd: i1, %n: i64):
    %next = scf.if %odd -> i64 {
      %triple = arith.muli %n, %3 : i64
      %up = arith.addi %triple, %1 : i64
      scf.yield %up : i64
    } else {
      %half = arith.shrui %n, %1 : i64
      scf.yield %half : i64
    }
    %count = arith.addi %steps, %1 : i64
    scf.yield %next, %count : i64, i64
  }
  graphblas.print_matrix %r#0 : i64 // prints: 111
  return
}

// -----
// The test of a `while` runs once for each round and once more, although it is emitted twice.
func.func @main() {
  %0 = arith.constant 0 : i64
  %1 = arith.constant 1 : i64
  %2 = arith.constant 2 : i64
  %last = scf.while (%i = %0) : (i64) -> i64 {
    graphblas.print_matrix %i : i64
    %more = arith.cmpi slt, %i, %2 : i64
    scf.condition(%more) %i : i64
  } do {
  ^bb0(%i: i64):
    %next = arith.addi %i, %1 : i64
    scf.yield %next : i64
  }
  // prints: 0
  // prints: 1
  // prints: 2
  return
}

// -----
// A parallel loop with two reductions.
func.func @main() {
  %1 = arith.constant 1 : index
  %2 = arith.constant 2 : index
  %4 = arith.constant 4 : index
  %zero = arith.constant 0 : i64
  %one = arith.constant 1.0 : f64
  %r:2 = scf.parallel (%i, %j) = (%1, %1) to (%4, %4) step (%1, %2) init (%zero, %one) -> (i64, f64) {
    %product = arith.muli %i, %j : index
    %whole = arith.index_cast %product : index to i64
    %float = arith.sitofp %whole : i64 to f64
    scf.reduce(%whole, %float : i64, f64) {
    ^bb0(%a: i64, %b: i64):
      %sum = arith.addi %a, %b : i64
      scf.reduce.return %sum : i64
    }, {
    ^bb0(%a: f64, %b: f64):
      %times = arith.mulf %a, %b : f64
      scf.reduce.return %times : f64
    }
  }
  graphblas.print_matrix %r#0 : i64 // prints: 24
  graphblas.print_matrix %r#1 : f64 // prints: 972
  return
}

// -----
func.func @pick(%i: index) -> i64 {
  %r = scf.index_switch %i -> i64
  case 7 {
    %70 = arith.constant 70 : i64
    scf.yield %70 : i64
  }
  case -1 {
    %10 = arith.constant 10 : i64
    scf.yield %10 : i64
  }
  default {
    %0 = arith.constant 0 : i64
    scf.yield %0 : i64
  }
  return %r : i64
}

func.func @main() {
  %m1 = arith.constant -1 : index
  %4 = arith.constant 4 : index
  %8 = arith.constant 8 : index
  scf.for %i = %m1 to %8 step %4 {
    %r = func.call @pick(%i) : (index) -> i64
    graphblas.print_matrix %r : i64
  }
  // prints: 10
  // prints: 0
  // prints: 70
  return
}

// -----
// Each row of the truth table of `!(a && b) && (b || c)`, as a branch.
func.func @main() {
  %0 = arith.constant 0 : i64
  %1 = arith.constant 1 : i64
  %2 = arith.constant 2 : i64
  %8 = arith.constant 8 : i64
  %true = arith.constant true
  scf.for %i = %0 to %8 step %1 : i64 {
    %half = arith.shrui %i, %1 : i64
    %quarter = arith.shrui %i, %2 : i64
    %a = arith.trunci %i : i64 to i1
    %b = arith.trunci %half : i64 to i1
    %c = arith.trunci %quarter : i64 to i1
    %both = arith.andi %a, %b : i1
    %not = arith.xori %both, %true : i1
    %either = arith.ori %b, %c : i1
    %all = arith.andi %not, %either : i1
    scf.if %all {
      graphblas.print_matrix %i : i64
    }
  }
  // prints: 2
  // prints: 4
  // prints: 5
  // prints: 6
  return
}

// -----
func.func @loop(%step: index) {
  %0 = arith.constant 0 : index
  %5 = arith.constant 5 : index
  scf.for %i = %0 to %5 step %step { // error: step positive
    graphblas.print_matrix %i : index
  }
  return
}

func.func @main() {
  %0 = arith.constant 0 : index
  call @loop(%0) : (index) -> ()
  return
}
