// A file may hold several modules, each with names of its own.
!cv = tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>

module {
  func.func private @random_double(!llvm.ptr) -> f64
  func.func @change(%v: !cv) {
    graphblas.apply %v {apply_operator = "ainv", in_place = true} : (!cv) to !cv
    return
  }
}

module {
  func.func private @random_double(!llvm.ptr) -> f64
  func.func @change(%v: !cv) {
    graphblas.apply %v {apply_operator = "minv", in_place = true} : (!cv) to !cv
    return
  }
  func.func @main() {
    %dense = arith.constant dense<[4.0, 0.0]> : tensor<2xf64>
    %v = sparse_tensor.convert %dense : tensor<2xf64> to !cv
    call @change(%v) : (!cv) -> ()
    graphblas.print %v {strings = []} : !cv  // prints: [0.25, _]
    return
  }
}
