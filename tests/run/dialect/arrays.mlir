// Old spellings of work on dense arrays, and `vector.print`.
func @main() {
  %c0 = constant 0 : index
  %c1 = constant 1 : index
  %ten = constant 10 : i64
  %dense = constant dense<[[1, 2], [3, 4]]> : tensor<2x2xi64>
  %a = memref.alloc() : memref<2x2xi64>
  %b = memref.alloc() : memref<2x2xi64>
  memref.tensor_store %dense, %a : memref<2x2xi64>
  linalg.copy(%a, %b) : memref<2x2xi64>, memref<2x2xi64>
  %c = memref.clone %b : memref<2x2xi64> to memref<2x2xi64>
  %view = memref.cast %b : memref<2x2xi64> to memref<?x2xi64, offset: ?, strides: [?, 1]>
  %old = atomic_rmw "addi" %ten, %view[%c1, %c0] : (i64, memref<?x2xi64, offset: ?, strides: [?, 1]>) -> i64
  vector.print %old : i64
  // prints: 3
  %row = vector.transfer_read %b[%c1, %c0], %ten : memref<2x2xi64>, vector<2xi64>
  vector.print %row : vector<2xi64>
  // prints: ( 13, 4 )
  %block = vector.transfer_read %c[%c0, %c1], %ten : memref<2x2xi64>, vector<3x2xi64>
  vector.print %block : vector<3x2xi64>
  // prints: ( ( 2, 10 ), ( 4, 10 ), ( 10, 10 ) )
  %whole = vector.transfer_read %dense[%c0, %c0], %ten : tensor<2x2xi64>, vector<2x2xi64>
  vector.print %whole : vector<2x2xi64>
  // prints: ( ( 1, 2 ), ( 3, 4 ) )
  return
}

// -----
// A read that repeats one element is refused, and not taken for a plain one.
func @main() {
  %c0 = constant 0 : index
  %zero = constant 0 : i64
  %a = memref.alloc() : memref<2xi64>
  %v = vector.transfer_read %a[%c0], %zero {in_bounds = [true], permutation_map = affine_map<(i) -> (0)>} : memref<2xi64>, vector<2xi64> // error: vector.transfer_read
  vector.print %v : vector<2xi64>
  return
}
