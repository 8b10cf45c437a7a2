// RUN: blastoff-opt %s | blastoff-opt | FileCheck %s
// RUN: blastoff-opt %s --mlir-print-op-generic \
// RUN:   | "${MLIR_SYS_220_PREFIX:-/usr/lib/llvm-22}/bin/mlir-opt" --allow-unregistered-dialect \
// RUN:   | blastoff-opt | FileCheck %s
// What verifies, though it may not run. It also survives a trip through MLIR's own tool.
#CSR64 = #sparse_tensor.encoding<{
  dimLevelType = [ "dense", "compressed" ],
  dimOrdering = affine_map<(i,j) -> (i,j)>,
  pointerBitWidth = 64,
  indexBitWidth = 64
}>
#CSC64 = #sparse_tensor.encoding<{
  dimLevelType = [ "dense", "compressed" ],
  dimOrdering = affine_map<(i,j) -> (j,i)>,
  pointerBitWidth = 64,
  indexBitWidth = 64
}>
#CV64 = #sparse_tensor.encoding<{ dimLevelType = [ "compressed" ], pointerBitWidth = 64, indexBitWidth = 64 }>
#DCSR = #sparse_tensor.encoding<{ dimLevelType = [ "compressed", "compressed" ] }>

// CHECK: map = (d0, d1) -> (d0 : compressed, d1 : compressed)
// CHECK-LABEL: func.func @any_encoding
// CHECK: graphblas.size %arg0 : tensor<4xf16>
// CHECK: graphblas.dup %arg1
func @any_encoding(%dense: tensor<4xf16>, %other: tensor<?x?xf64, #DCSR>) {
  graphblas.size %dense : tensor<4xf16>
  graphblas.dup %other : tensor<?x?xf64, #DCSR>
  return
}

// CHECK-LABEL: func.func @both_versions
// CHECK: {aggregator = "count", axis = 1 : i64} : tensor<7x9xf16, #{{.*}}> to tensor<7xf16,
// CHECK: {aggregator = "count", axis = 0 : i64} : tensor<7x9xf16, #{{.*}}> to tensor<9xi64,
// CHECK: %{{.*}} = graphblas.update %[[R:.*]] -> %[[R]] :
// CHECK: {{^ *}}graphblas.update %[[R]] -> %[[R]](%[[R]]) {replace = true}
// CHECK: graphblas.select %arg0 {selectors = ["triu", "tril"]}
// CHECK: graphblas.yield mult_identity
func @both_versions(%m: tensor<7x9xf16, #CSR64>, %x: f16) {
  %r = graphblas.reduce_to_vector %m { aggregator = "count", axis = 1 } : tensor<7x9xf16, #CSR64> to tensor<7xf16, #CV64>
  %l = graphblas.reduce_to_vector %m { aggregator = "count", axis = 0 } : tensor<7x9xf16, #CSR64> to tensor<9xi64, #CV64>
  %zero = graphblas.update %r -> %r : tensor<7xf16, #CV64> -> tensor<7xf16, #CV64>
  graphblas.update %r -> %r(%r) { replace = true } : tensor<7xf16, #CV64> -> tensor<7xf16, #CV64>(tensor<7xf16, #CV64>)
  %upper, %lower = graphblas.select %m { selectors = ["triu", "tril"] } : tensor<7x9xf16, #CSR64> to tensor<7x9xf16, #CSR64>, tensor<7x9xf16, #CSR64>
  %same = graphblas.apply_generic %r : tensor<7xf16, #CV64> to tensor<7xf16, #CV64> {
    graphblas.yield mult_identity %x : f16
  }
  return
}
