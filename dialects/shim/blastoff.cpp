// Registers the blastoff dialect.

#include "common.h"

#include "blastoff-dialect-decls.inc"
#include "blastoff-enum-decls.inc"
#define GET_TYPEDEF_CLASSES
#include "blastoff-typedef-decls.inc"
#define GET_OP_CLASSES
#include "blastoff-op-decls.inc"

#include "blastoff-dialect-defs.inc"
#include "blastoff-enum-defs.inc"
#define GET_TYPEDEF_CLASSES
#include "blastoff-typedef-defs.inc"
#define GET_OP_CLASSES
#include "blastoff-op-defs.inc"

void mlir::blastoff::BlastoffDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "blastoff-typedef-defs.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "blastoff-op-defs.inc"
      >();
}

extern "C" {
MLIR_DEFINE_CAPI_DIALECT_REGISTRATION(Blastoff, blastoff, mlir::blastoff::BlastoffDialect)
}
