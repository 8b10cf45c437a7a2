// MLIR's lifting of branches to structured control flow. The C API offers it only together with every
// other conversion, which would double the size of the tools.

#include "mlir/CAPI/IR.h"
#include "mlir/Conversion/ControlFlowToSCF/ControlFlowToSCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Transforms/RegionUtils.h"

extern "C" bool blastoffLiftBranches(MlirOperation function) {
  mlir::MLIRContext *context = unwrap(function)->getContext();
  context->loadDialect<mlir::ub::UBDialect>();
  mlir::IRRewriter rewriter(context);
  (void)mlir::eraseUnreachableBlocks(rewriter, unwrap(function)->getRegions());
  mlir::ControlFlowToSCFTransformation transformation;
  bool lifted = true;
  unwrap(function)->walk([&](mlir::Operation *op) {
    for (mlir::Region &region : op->getRegions()) {
      mlir::DominanceInfo dominance;
      lifted = lifted && mlir::succeeded(mlir::transformCFGToSCF(region, transformation, dominance));
    }
  });
  return lifted;
}
