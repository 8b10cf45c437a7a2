// Views of a global: a window with steps, a row that drops a dimension, and a copy between layouts.
#any = affine_map<(d)[o, s] -> (d * s + o)>
memref.global "private" @table : memref<3x4xi32> = dense<[[0, 1, 2, 3], [10, 11, 12, 13], [20, 21, 22, -23]]>

func.func @show(%list: memref<?xi32, #any>) {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %n = memref.dim %list, %0 : memref<?xi32, #any>
  scf.for %i = %0 to %n step %1 {
    %x = memref.load %list[%i] : memref<?xi32, #any>
    graphblas.print_matrix %x : i32
  }
  return
}

func.func @main() {
  %1 = arith.constant 1 : index
  %2 = arith.constant 2 : index
  %table = memref.get_global @table : memref<3x4xi32>
  %column = memref.subview %table[1, 3] [2, 1] [1, 1] : memref<3x4xi32> to memref<2xi32, strided<[4], offset: 7>>
  %list = memref.cast %column : memref<2xi32, strided<[4], offset: 7>> to memref<?xi32, #any>
  call @show(%list) : (memref<?xi32, #any>) -> ()
  // prints: 13
  // prints: -23

  %corners = memref.subview %table[0, %1] [%2, %2] [2, %2]
      : memref<3x4xi32> to memref<?x?xi32, strided<[8, ?], offset: ?>>
  %copy = memref.alloc(%2, %2) : memref<?x?xi32>
  memref.copy %corners, %copy : memref<?x?xi32, strided<[8, ?], offset: ?>> to memref<?x?xi32>
  %flat = memref.reinterpret_cast %copy to offset: [%1], sizes: [%2], strides: [%1]
      : memref<?x?xi32> to memref<?xi32, strided<[?], offset: ?>>
  %middle = memref.cast %flat : memref<?xi32, strided<[?], offset: ?>> to memref<?xi32, #any>
  call @show(%middle) : (memref<?xi32, #any>) -> ()
  // prints: 3
  // prints: 21
  memref.dealloc %copy : memref<?x?xi32>
  return
}

// -----
// Memrefs keep their sizes through results, choices and loops.
func.func @make(%n: index, %x: f32) -> memref<2x?xf32> {
  %1 = arith.constant 1 : index
  %last = arith.subi %n, %1 : index
  %m = memref.alloc(%n) : memref<2x?xf32>
  memref.store %x, %m[%1, %last] : memref<2x?xf32>
  return %m : memref<2x?xf32>
}

func.func @main() {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %3 = arith.constant 3 : index
  %5 = arith.constant 5 : index
  %x = arith.constant 1.5 : f32
  %y = arith.constant 2.5 : f32
  %a = call @make(%3, %x) : (index, f32) -> memref<2x?xf32>
  %b = call @make(%5, %y) : (index, f32) -> memref<2x?xf32>
  %r:2 = scf.for %i = %0 to %3 step %1 iter_args(%p = %a, %q = %b) -> (memref<2x?xf32>, memref<2x?xf32>) {
    scf.yield %q, %p : memref<2x?xf32>, memref<2x?xf32>
  }
  %less = arith.cmpi ult, %3, %5 : index
  %m = arith.select %less, %r#0, %r#1 : memref<2x?xf32>
  %n = memref.dim %m, %1 : memref<2x?xf32>
  graphblas.print_matrix %n : index // prints: 5
  %last = arith.subi %n, %1 : index
  %z = memref.load %m[%1, %last] : memref<2x?xf32>
  graphblas.print_matrix %z : f32 // prints: 2.5
  return
}

// -----
// An alloca that escapes is memory, and one too large for the stack is freed on each round.
// flags: --max-memory 64M
func.func @bump(%cell: memref<i64>) {
  %1 = arith.constant 1 : i64
  %old = memref.atomic_rmw addi %1, %cell[] : (i64, memref<i64>) -> i64
  return
}

func.func @main() {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %20 = arith.constant 20 : index
  %n = arith.constant 1000000 : index
  %zero = arith.constant 0 : i64
  %cell = memref.alloca() : memref<i64>
  memref.store %zero, %cell[] : memref<i64>
  scf.for %i = %0 to %20 step %1 {
    %large = memref.alloca(%n) : memref<?xi64>
    memref.store %zero, %large[%i] : memref<?xi64>
    func.call @bump(%cell) : (memref<i64>) -> ()
  }
  %count = memref.load %cell[] : memref<i64>
  graphblas.print_matrix %count : i64 // prints: 20
  return
}

// -----
memref.global "private" @flags : memref<3xi1> = dense<[true, false, true]>
memref.global "private" @halves : memref<1000xf64> = dense<0.5>

func.func @main() {
  %2 = arith.constant 2 : index
  %999 = arith.constant 999 : index
  %flags = memref.get_global @flags : memref<3xi1>
  %halves = memref.get_global @halves : memref<1000xf64>
  %flag = memref.load %flags[%2] : memref<3xi1>
  %half = memref.load %halves[%999] : memref<1000xf64>
  scf.if %flag {
    graphblas.print_matrix %half : f64 // prints: 0.5
  }
  %beyond = memref.load %flags[%999] : memref<3xi1> // error: index outside
  cf.assert %beyond, "unreachable"
  return
}

// -----
func.func @main() {
  %n = arith.constant -1 : index
  %size = arith.muli %n, %n : index
  %m = memref.alloc(%size) : memref<?xf64>
  %cast = memref.cast %m : memref<?xf64> to memref<4xf64> // error: sizes cast
  memref.dealloc %cast : memref<4xf64>
  return
}

// -----
func.func @main() {
  %3 = arith.constant 3 : index
  %m = memref.alloc(%3) : memref<?xf64>
  %window = memref.subview %m[1] [%3] [1] : memref<?xf64> to memref<?xf64, strided<[1], offset: 1>> // error: subview outside
  memref.copy %window, %m : memref<?xf64, strided<[1], offset: 1>> to memref<?xf64>
  return
}

// -----
func.func @main() {
  %n = arith.constant 4611686018427387904 : index
  %m = memref.alloc(%n, %n) : memref<?x?xf64> // error: memory
  memref.dealloc %m : memref<?x?xf64>
  return
}

// -----
func.func @main() {
  %m = memref.alloc() : memref<4xf64>
  memref.dealloc %m : memref<4xf64>
  memref.dealloc %m : memref<4xf64> // error: free
  return
}
