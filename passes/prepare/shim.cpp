// MLIR's lifting of branches to structured control flow, and what its inliner needs. The C API offers them
// only together with every other conversion and extension, which would double the size of the tools.

#include "mlir/CAPI/IR.h"
#include "mlir/Conversion/ControlFlowToSCF/ControlFlowToSCF.h"
#include "mlir/Dialect/Func/Extensions/InlinerExtension.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Transforms/InliningUtils.h"
#include "mlir/Transforms/RegionUtils.h"

namespace {
struct InlineAnywhere : mlir::DialectInlinerInterface {
  using DialectInlinerInterface::DialectInlinerInterface;
  bool isLegalToInline(mlir::Operation *, mlir::Region *, bool, mlir::IRMapping &) const final { return true; }
};
} // namespace

extern "C" void blastoffAllowInlining(MlirOperation module) {
  mlir::MLIRContext *context = unwrap(module)->getContext();
  mlir::DialectRegistry registry;
  mlir::func::registerInlinerExtension(registry);
  context->appendDialectRegistry(registry);
  for (const char *name : {"graphblas", "sparse_tensor"})
    if (mlir::Dialect *dialect = context->getLoadedDialect(name))
      dialect->addInterface<InlineAnywhere>();
}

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
