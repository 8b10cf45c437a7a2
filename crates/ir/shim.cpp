// What MLIR's C API lacks.

#include "mlir/CAPI/IR.h"
#include "mlir/CAPI/Support.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OperationSupport.h"
#include "mlir/Parser/Parser.h"

extern "C" {

void blastoffOperationDropReferences(MlirOperation op) { unwrap(op)->dropAllReferences(); }

void blastoffBlockDropReferences(MlirBlock block) {
  unwrap(block)->dropAllReferences();
  unwrap(block)->dropAllDefinedValueUses();
}

MlirOperation blastoffBlockGetLastOperation(MlirBlock block) {
  return wrap(unwrap(block)->empty() ? nullptr : &unwrap(block)->back());
}

MlirOperation blastoffOperationGetPrevious(MlirOperation op) { return wrap(unwrap(op)->getPrevNode()); }

// The text must be followed by a zero byte.
MlirModule blastoffModuleParse(MlirContext context, MlirStringRef text, MlirStringRef name) {
  mlir::ParserConfig config(unwrap(context));
  return wrap(mlir::parseSourceString<mlir::ModuleOp>(unwrap(text), config, unwrap(name)).release());
}
}
