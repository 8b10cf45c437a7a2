// Registers the graphblas dialect.

#include "common.h"

#include "graphblas-dialect-decls.inc"
#include "graphblas-enum-decls.inc"
#define GET_TYPEDEF_CLASSES
#include "graphblas-typedef-decls.inc"
#define GET_OP_CLASSES
#include "graphblas-op-decls.inc"

// One version of the original gives `update` a result, and the other none. Only its name tells them apart.
static mlir::ParseResult parseIndexIfNamed(mlir::OpAsmParser &parser, mlir::Type &type) {
  if (parser.getNumResults() > 0)
    type = parser.getBuilder().getIndexType();
  return mlir::success();
}

static void printIndexIfNamed(mlir::OpAsmPrinter &, mlir::Operation *, mlir::Type) {}

#include "graphblas-dialect-defs.inc"
#include "graphblas-enum-defs.inc"
#define GET_TYPEDEF_CLASSES
#include "graphblas-typedef-defs.inc"
#define GET_OP_CLASSES
#include "graphblas-op-defs.inc"

void mlir::graphblas::GraphBLASDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "graphblas-typedef-defs.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "graphblas-op-defs.inc"
      >();
}

extern "C" {
MLIR_DEFINE_CAPI_DIALECT_REGISTRATION(GraphBLAS, graphblas, mlir::graphblas::GraphBLASDialect)
}
