// The graphblas dialect, and what its families of ops share.

#ifndef GRAPHBLAS_BASE
#define GRAPHBLAS_BASE

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/BuiltinAttributeInterfaces.td"
include "mlir/IR/EnumAttr.td"
include "mlir/IR/OpBase.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def GraphBLAS_Dialect : Dialect {
  let name = "graphblas";
  let summary = "Sparse linear algebra over semirings";
  let cppNamespace = "::mlir::graphblas";
  let useDefaultTypePrinterParser = 1;
}

def GraphBLAS_Indices : TypeDef<GraphBLAS_Dialect, "Indices"> {
  let mnemonic = "indices";
  let summary = "a list of positions that were checked against a bound";
}

def GraphBLAS_Cell : TypeDef<GraphBLAS_Dialect, "Cell"> {
  let mnemonic = "cell";
  let summary = "a mutable place for one tensor or number";
}

// Ranks, encodings and element types are verified in Rust, which can word its messages better.
def GraphBLAS_Tensor : Type<AnyTensor.predicate, "sparse tensor", "::mlir::Type">;
def GraphBLAS_Scalar : AnyTypeOf<[AnySignlessInteger, Index, AnyFloat], "number">;

class GraphBLAS_Op<string mnemonic, list<Trait> traits = []> : Op<GraphBLAS_Dialect, mnemonic, traits> {
  let hasVerifier = 1;
  let extraClassDefinition = [{
    ::llvm::LogicalResult $cppClass::verify() { return ::verifyInRust(getOperation()); }
  }];
}

#endif
