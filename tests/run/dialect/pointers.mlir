// Memory behind typed pointers, which files hand to the functions that they call.
func @add_to(%total: !llvm.ptr<f64>, %x: f64) {
  %old = llvm.load %total : !llvm.ptr<f64>
  %new = addf %old, %x : f64
  llvm.store %new, %total : !llvm.ptr<f64>
  return
}

func @main() {
  %one = llvm.mlir.constant(1 : i64) : i64
  %three = llvm.mlir.constant(3 : i32) : i32
  %back = constant -1 : i32
  %half = constant 0.5 : f64
  %total = llvm.alloca %one x f64 : (i64) -> !llvm.ptr<f64>
  llvm.store %half, %total : !llvm.ptr<f64>
  call @add_to(%total, %half) : (!llvm.ptr<f64>, f64) -> ()
  %early = llvm.load %total : !llvm.ptr<f64>
  call @add_to(%total, %early) : (!llvm.ptr<f64>, f64) -> ()
  %late = llvm.load %total : !llvm.ptr<f64>
  graphblas.print %early, %late {strings = []} : f64, f64
  // prints: 1 2

  %list = llvm.alloca %three x i32 : (i32) -> !llvm.ptr<i32>
  %last = llvm.getelementptr %list[2] : (!llvm.ptr<i32>) -> !llvm.ptr<i32>
  %middle = llvm.getelementptr %last[%back] : (!llvm.ptr<i32>, i32) -> !llvm.ptr<i32>
  llvm.store %three, %last : !llvm.ptr<i32>
  llvm.store %back, %middle : !llvm.ptr<i32>
  %slot = llvm.alloca %one x !llvm.ptr<i32> : (i64) -> !llvm.ptr<ptr<i32>>
  llvm.store %list, %slot : !llvm.ptr<ptr<i32>>
  %first = llvm.load %slot : !llvm.ptr<ptr<i32>>
  %second = llvm.getelementptr %first[%one] : (!llvm.ptr<i32>, i64) -> !llvm.ptr<i32>
  %x = llvm.load %second : !llvm.ptr<i32>
  %y = llvm.load %last : !llvm.ptr<i32>
  graphblas.print %x, %y {strings = []} : i32, i32
  // prints: -1 3
  return
}

// -----
func @main() {
  %one = constant 1 : i64
  %p = llvm.alloca %one x !llvm.struct<(i8, f64)> : (i64) -> !llvm.ptr<struct<(i8, f64)>> // error: llvm.alloca
  return
}

// -----
func @main() {
  %null = llvm.mlir.null : !llvm.ptr<f16>
  %p = llvm.getelementptr %null[1] : (!llvm.ptr<f16>) -> !llvm.ptr<f16> // error: llvm.getelementptr
  %address = llvm.ptrtoint %p : !llvm.ptr<f16> to i64
  graphblas.print %address {strings = []} : i64
  return
}

// -----
func @main() {
  %two = constant 2 : i64
  %list = llvm.alloca %two x i64 : (i64) -> !llvm.ptr<i64>
  %beyond = llvm.getelementptr %list[2] : (!llvm.ptr<i64>) -> !llvm.ptr<i64>
  llvm.store %two, %beyond : !llvm.ptr<i64> // error: leads outside all memory
  return
}

// -----
func @local() -> !llvm.ptr<i64> {
  %one = constant 1 : i64
  %cell = llvm.alloca %one x i64 : (i64) -> !llvm.ptr<i64>
  return %cell : !llvm.ptr<i64>
}

func @main() {
  %gone = call @local() : () -> !llvm.ptr<i64>
  %x = llvm.load %gone : !llvm.ptr<i64> // error: leads outside all memory
  graphblas.print %x {strings = []} : i64
  return
}

// -----
func @main() {
  %null = llvm.mlir.null : !llvm.ptr<f64>
  %x = llvm.load %null : !llvm.ptr<f64> // error: leads outside all memory
  graphblas.print %x {strings = []} : f64
  return
}

// -----
// The address of a memref may be taken.
func @main() {
  %c1 = constant 1 : index
  %seven = constant 7 : i64
  %array = memref.alloc() : memref<2xi64>
  %index = memref.extract_aligned_pointer_as_index %array : memref<2xi64> -> index
  %address = index_cast %index : index to i64
  %first = llvm.inttoptr %address : i64 to !llvm.ptr<i64>
  %second = llvm.getelementptr %first[1] : (!llvm.ptr<i64>) -> !llvm.ptr<i64>
  llvm.store %seven, %second : !llvm.ptr<i64>
  %x = memref.load %array[%c1] : memref<2xi64>
  graphblas.print %x {strings = []} : i64 // prints: 7
  return
}
