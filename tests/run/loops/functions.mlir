// Blocks in any order, with arguments that change places. This is Euclid's algorithm.
func.func @gcd(%x: i64, %y: i64) -> i64 {
  %0 = arith.constant 0 : i64
  cf.br ^test(%x, %y : i64, i64)
^step:
  %rest = arith.remsi %a, %b : i64
  cf.br ^test(%b, %rest : i64, i64)
^test(%a: i64, %b: i64):
  %done = arith.cmpi eq, %b, %0 : i64
  cf.cond_br %done, ^end(%a : i64), ^step
^end(%result: i64):
  return %result : i64
}

func.func @name(%flag: i8) -> i64 {
  %1 = arith.constant 1 : i64
  %2 = arith.constant 2 : i64
  %3 = arith.constant 3 : i64
  %r = scf.execute_region -> i64 {
    cf.switch %flag : i8, [default: ^end(%1 : i64), -3: ^end(%2 : i64), 4: ^other]
  ^other:
    scf.yield %3 : i64
  ^end(%number: i64):
    scf.yield %number : i64
  }
  return %r : i64
}

func.func @main() {
  %x = arith.constant 1071 : i64
  %y = arith.constant 462 : i64
  %gcd = call @gcd(%x, %y) : (i64, i64) -> i64
  graphblas.print_matrix %gcd : i64 // prints: 21
  %m3 = arith.constant -3 : i8
  %7 = arith.constant 7 : i8
  %12 = arith.constant 12 : i8
  scf.for %flag = %m3 to %12 step %7 : i8 {
    %name = func.call @name(%flag) : (i8) -> i64
    graphblas.print_matrix %name : i64
  }
  // prints: 2
  // prints: 3
  // prints: 1
  return
}

// -----
// Recursion, more results than there are registers, and a function as a value.
func.func @fibonacci(%n: i64) -> i64 {
  %1 = arith.constant 1 : i64
  %small = arith.cmpi sle, %n, %1 : i64
  %r = scf.if %small -> i64 {
    scf.yield %n : i64
  } else {
    %m = arith.subi %n, %1 : i64
    %k = arith.subi %m, %1 : i64
    %a = func.call @fibonacci(%m) : (i64) -> i64
    %b = func.call @fibonacci(%k) : (i64) -> i64
    %sum = arith.addi %a, %b : i64
    scf.yield %sum : i64
  }
  return %r : i64
}

func.func @many(%f: (i64) -> i64, %n: i64) -> (i64, i64, i64, f32, f64, f64, i64) {
  %half = arith.constant 0.5 : f32
  %large = arith.constant 1.0e10 : f64
  %r = func.call_indirect %f(%n) : (i64) -> i64
  return %n, %n, %n, %half, %large, %large, %r : i64, i64, i64, f32, f64, f64, i64
}

func.func @main() {
  %20 = arith.constant 20 : i64
  %f = func.constant @fibonacci : (i64) -> i64
  %r:7 = call @many(%f, %20) : ((i64) -> i64, i64) -> (i64, i64, i64, f32, f64, f64, i64)
  graphblas.print_matrix %r#3 : f32 // prints: 0.5
  graphblas.print_matrix %r#6 : i64 // prints: 6765
  return
}

// -----
func.func @endless(%n: i64) -> i64 { // error: recursion deep
  %r = call @endless(%n) : (i64) -> i64
  return %r : i64
}

func.func @main() {
  %0 = arith.constant 0 : i64
  %r = call @endless(%0) : (i64) -> i64
  return
}

// -----
func.func @main() {
  %true = arith.constant true
  %false = arith.constant false
  cf.assert %true, "this holds"
  cf.assert %false, "two is odd" // error: two is odd
  return
}

// -----
func.func private @cbrt(f64) -> f64

func.func @main() {
  %8 = arith.constant 8.0 : f64
  %root = call @cbrt(%8) : (f64) -> f64
  graphblas.print_matrix %root : f64 // prints: 2
  return
}

// -----
func.func private @nowhere()

func.func @main() {
  call @nowhere() : () -> () // error: @nowhere no body
  return
}

// -----
func.func @main() {
  %x = arith.constant 1 : i128 // error: i128 cannot be compiled
  %y = arith.trunci %x : i128 to i64
  graphblas.print_matrix %y : i64
  return
}
