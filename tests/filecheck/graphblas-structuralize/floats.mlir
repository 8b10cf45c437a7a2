// RUN: blastoff-opt --graphblas-structuralize %s | FileCheck %s

// Floats of any width are converted, even those that cannot run.

#cv = #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>

// CHECK-LABEL: func.func @widths
func.func @widths(%half: tensor<?xf16, #cv>, %single: tensor<?xf32, #cv>) {
  // CHECK: arith.extf %{{.*}} : f16 to f32
  %wider = graphblas.apply %half {apply_operator = "abs"} : (tensor<?xf16, #cv>) to tensor<?xf32, #cv>
  // CHECK: arith.truncf %{{.*}} : f32 to f16
  %narrower = graphblas.apply %single {apply_operator = "abs"} : (tensor<?xf32, #cv>) to tensor<?xf16, #cv>
  // CHECK: arith.extf %{{.*}} : f16 to f64
  // CHECK-NEXT: arith.truncf %{{.*}} : f64 to bf16
  %other = graphblas.apply %half {apply_operator = "abs"} : (tensor<?xf16, #cv>) to tensor<?xbf16, #cv>
  return
}
