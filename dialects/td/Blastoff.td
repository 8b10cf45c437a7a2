// The blastoff dialect: a BLAStoff program as it was typed, after its names are resolved.
//
// Nothing is inferred at this level. Every value is a `!blastoff.matrix`, variables go by name, and ops run
// in the order in which they stand. Every region has exactly one block, without arguments, and only those
// that give a value end in a terminator. The location of an op marks its operator, call or keyword.
//
// A module holds one `blastoff.program`, and the functions and semirings that it can reach. Their symbols:
//   @NAME                  a function of the program or of a file that it imports (so `@main` is possible)
//   @prelude.NAME.ARITY    a function of the prelude
//   @graph.NAME.ARITY      a function of the algorithm library
//   @intrinsic.NAME.2      a function that only calls an intrinsic, for a semiring to name
//   @semiring.NAME         a declared semiring (@graph.semiring.NAME or @prelude.semiring.NAME in a library)

#ifndef BLASTOFF_DIALECT
#define BLASTOFF_DIALECT

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/IR/OpBase.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Blastoff_Dialect : Dialect {
  let name = "blastoff";
  let summary = "BLAStoff programs as they were typed";
  let cppNamespace = "::mlir::blastoff";
  let useDefaultTypePrinterParser = 1;
}

def Blastoff_Matrix : TypeDef<Blastoff_Dialect, "Matrix"> {
  let mnemonic = "matrix";
  let summary = "a matrix of any shape, of integers or of floats";
}

def Blastoff_Number : AnyAttrOf<[I64Attr, F64Attr], "64-bit integer or float">;

class Blastoff_Op<string mnemonic, list<Trait> traits = []> : Op<Blastoff_Dialect, mnemonic, traits> {
  let hasVerifier = 1;
  let extraClassDefinition = [{
    ::llvm::LogicalResult $cppClass::verify() { return ::verifyInRust(getOperation()); }
  }];
}

class Blastoff_Expression<string mnemonic, list<Trait> traits = []> : Blastoff_Op<mnemonic, traits> {
  let results = (outs Blastoff_Matrix:$result);
}

class Blastoff_Compound<string mnemonic, list<Trait> traits = []>
    : Blastoff_Op<mnemonic, traits # [SingleBlock, NoTerminator, NoRegionArguments]>;

//===----------------------------------------------------------------------===//
// Definitions
//===----------------------------------------------------------------------===//

def Blastoff_ProgramOp : Blastoff_Compound<"program", [IsolatedFromAbove, HasParent<"::mlir::ModuleOp">]> {
  let summary = "The top-level statements";
  let description = [{
    They start under `#arithmetic`, with no variables.
  }];
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "attr-dict-with-keyword $body";
}

def Blastoff_DefOp : Blastoff_Compound<"def", [IsolatedFromAbove, Symbol, HasParent<"::mlir::ModuleOp">]> {
  let summary = "Defines a function";
  let description = [{
    A call starts under `#arithmetic`, with one variable for each of the `parameters` and no others. It gives
    `[]` if it reaches the end of the body.

    `gives` is the number of its results, if there are several. It is then an error at run time to reach the end.

    `writes` lists, in ascending order, the positions of the parameters through which the caller's variable may
    change: by a `blastoff.write`, or by a call that writes, on a path with no earlier `blastoff.store` to
    that parameter. The caller sees the value that the parameter had just before the first such store, or else
    at the return.

    `inherits` is present if the body holds a `blastoff.use "_"`. No other function depends on its caller's
    semiring, whatever it calls.

    A `library` function takes values, so it has no `writes`. An error inside it is reported at the innermost
    call that is not itself in a library function.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrArrayAttr:$parameters,
                       OptionalAttr<DenseI64ArrayAttr>:$writes, OptionalAttr<I64Attr>:$gives, UnitAttr:$inherits,
                       UnitAttr:$library);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    (`library` $library^)? $sym_name $parameters (`writes` $writes^)? (`gives` $gives^)?
    (`inherits` $inherits^)? attr-dict-with-keyword $body
  }];
}

def Blastoff_SemiringOp : Blastoff_Op<"semiring", [Symbol, HasParent<"::mlir::ModuleOp">]> {
  let summary = "Declares a semiring";
  let description = [{
    `plus` and `times` name functions of two parameters that have no effects. They are called on numbers, as
    if from under `#arithmetic`.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefAttr:$plus, FlatSymbolRefAttr:$times,
                       Blastoff_Number:$zero, Blastoff_Number:$one);
  let assemblyFormat = "$sym_name `(` $plus `,` $times `,` $zero `,` $one `)` attr-dict";
}

//===----------------------------------------------------------------------===//
// Literals
//===----------------------------------------------------------------------===//

def Blastoff_NumberOp : Blastoff_Expression<"number", [Pure]> {
  let summary = "A 1x1 literal";
  let description = [{
    The source has no negative literals: `-1` is a `blastoff.unary "-"`.
  }];
  let arguments = (ins Blastoff_Number:$value);
  let assemblyFormat = "$value attr-dict";
}

def Blastoff_TextOp : Blastoff_Expression<"text", [Pure]> {
  let summary = "A column of UTF-8 bytes";
  let arguments = (ins StrAttr:$value);
  let assemblyFormat = "$value attr-dict";
}

def Blastoff_GraphOp : Blastoff_Expression<"graph", [Pure]> {
  let summary = "A graph literal";
  let description = [{
    A square integer matrix of `size` rows, with 1 at each (`sources[i]`, `targets[i]`) and 0 elsewhere. The
    edges are distinct, and sorted by source and then by target.
  }];
  let arguments = (ins I64Attr:$size, DenseI64ArrayAttr:$sources, DenseI64ArrayAttr:$targets);
  let assemblyFormat = "$size `,` $sources `->` $targets attr-dict";
}

def Blastoff_LiteralOp : Blastoff_Expression<"literal"> {
  let summary = "A matrix literal";
  let description = [{
    There are `rows` times `columns` entries, row by row. It is an error at run time if one is not 1x1.
  }];
  let arguments = (ins I64Attr:$rows, I64Attr:$columns, Variadic<Blastoff_Matrix>:$entries);
  let assemblyFormat = "$rows `by` $columns `[` $entries `]` attr-dict";
}

//===----------------------------------------------------------------------===//
// Variables and selections
//===----------------------------------------------------------------------===//

def Blastoff_LoadOp : Blastoff_Expression<"load"> {
  let summary = "The value that a variable has now";
  let description = [{
    Later changes to the variable do not change the result. It is an error at run time if the variable has no
    value.
  }];
  let arguments = (ins StrAttr:$variable);
  let assemblyFormat = "$variable attr-dict";
}

def Blastoff_StoreOp : Blastoff_Op<"store"> {
  let summary = "Gives a variable a new value as a whole";
  let description = [{
    Variables belong to the call, not to the region. A parameter is parted from the caller's variable from here
    on.
  }];
  let arguments = (ins StrAttr:$variable, Blastoff_Matrix:$value);
  let assemblyFormat = "$variable `=` $value attr-dict";
}

def Blastoff_SelectOp : Blastoff_Expression<"select"> {
  let summary = "Reads a selection";
  let description = [{
    The `parts` are `r`, or `r, c`, or `r, c, h, w`.
  }];
  let arguments = (ins Blastoff_Matrix:$source, Variadic<Blastoff_Matrix>:$parts);
  let assemblyFormat = "$source `[` $parts `]` attr-dict";
}

def Blastoff_WriteOp : Blastoff_Op<"write"> {
  let summary = "Writes into a selection of a variable";
  let description = [{
    The `parts` are those of `blastoff.select`. It is an error at run time if the variable has no value. Writing
    floats makes the whole variable floats.
  }];
  let arguments = (ins StrAttr:$variable, Blastoff_Matrix:$value, Variadic<Blastoff_Matrix>:$parts);
  let assemblyFormat = "$variable `[` $parts `]` `=` $value attr-dict";
}

//===----------------------------------------------------------------------===//
// Operators and calls
//===----------------------------------------------------------------------===//

def Blastoff_UnaryOp : Blastoff_Expression<"unary"> {
  let summary = "An operator of one operand";
  let description = [{
    The `sign` is one of `!` `-` `+%` `*%` `^T`, or `||` for the size `|A|`.
  }];
  let arguments = (ins StrAttr:$sign, Blastoff_Matrix:$operand);
  let assemblyFormat = "$sign $operand attr-dict";
}

def Blastoff_BinaryOp : Blastoff_Expression<"binary"> {
  let summary = "An operator of two operands";
  let description = [{
    The `sign` is one of `:` `*` `@` `/` `.*` `./` `+` `-` `.+` `.-`, or a comparison `<` `<=` `>` `>=` `==` `!=`
    with or without a leading dot. `A ^ k` and `A ~ K` are calls of the prelude's `_power` and `_convolve`.

    If the shapes do not fit, the error suggests the `hint` in place of its own.
  }];
  let arguments = (ins StrAttr:$sign, Blastoff_Matrix:$left, Blastoff_Matrix:$right, OptionalAttr<StrAttr>:$hint);
  let assemblyFormat = "$left $sign $right attr-dict";
}

class Blastoff_ShortCircuit<string mnemonic>
    : Blastoff_Expression<mnemonic, [SingleBlock, NoRegionArguments]> {
  let arguments = (ins Blastoff_Matrix:$left);
  let regions = (region SizedRegion<1>:$right);
  let assemblyFormat = "$left attr-dict-with-keyword $right";
}

def Blastoff_AndOp : Blastoff_ShortCircuit<"and"> {
  let summary = "1 if both conditions are true, else 0";
  let description = [{
    The `right` region runs only if `left` is true. It may change variables, and ends in a `blastoff.yield`.
  }];
}

def Blastoff_OrOp : Blastoff_ShortCircuit<"or"> {
  let summary = "1 if either condition is true, else 0";
  let description = [{
    The `right` region runs only if `left` is false. It may change variables, and ends in a `blastoff.yield`.
  }];
}

// Its own OpAsmOpInterface, which names nothing, keeps its results numbered like all others.
def Blastoff_CallOp
    : Blastoff_Op<"call", [OpAsmOpInterface, DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "Calls a function";
  let description = [{
    `references`, if present, has one string for each argument: the name of the variable that it passes by
    reference, or `""` for a value. Such an argument is the value that the variable has at the call. When the
    call returns, each named variable at a position that the callee `writes` is changed as if by a
    `blastoff.write`: a parameter of the caller stays joined to its own caller's variable. A variable at such a
    position is named only once.

    It has as many results as the callee `gives`. The types of all but the first follow `and`.
  }];
  let arguments = (ins FlatSymbolRefAttr:$callee, Variadic<Blastoff_Matrix>:$inputs,
                       OptionalAttr<StrArrayAttr>:$references);
  let results = (outs Blastoff_Matrix:$first, Variadic<Blastoff_Matrix>:$others);
  let assemblyFormat = [{
    $callee `(` $inputs `)` (`references` $references^)? attr-dict (`and` type($others)^)?
  }];
  let extraClassDefinition = [{
    ::llvm::LogicalResult $cppClass::verify() { return ::verifyInRust(getOperation()); }

    // In C++ because the symbol tables that make this lookup cheap are not in MLIR's C API.
    ::llvm::LogicalResult $cppClass::verifySymbolUses(::mlir::SymbolTableCollection &tables) {
      auto callee = tables.lookupNearestSymbolFrom<DefOp>(getOperation(), getCalleeAttr());
      if (!callee)
        return emitOpError() << "calls " << getCalleeAttr() << ", which is not a blastoff.def";
      if (callee.getParameters().size() != getInputs().size())
        return emitOpError() << "passes " << getInputs().size() << " arguments to a function that takes "
                             << callee.getParameters().size();
      if (callee.getGives().value_or(1) != getOperation()->getNumResults())
        return emitOpError() << "must have a result for each that its function gives";
      return ::llvm::success();
    }
  }];
}

def Blastoff_IntrinsicOp : Blastoff_Expression<"intrinsic"> {
  let summary = "Calls a function that is built into the compiler";
  let description = [{
    It takes values, and sees the semiring that is in force where it stands.
  }];
  let arguments = (ins StrAttr:$callee, Variadic<Blastoff_Matrix>:$inputs);
  let assemblyFormat = "$callee `(` $inputs `)` attr-dict";
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

def Blastoff_UseOp : Blastoff_Op<"use"> {
  let summary = "Sets the semiring for what runs after it in this call";
  let description = [{
    `semiring` is the name of a built-in semiring as a string, `"_"` for the one that the caller had (in the
    program, `#arithmetic`), or the symbol of a `blastoff.semiring`.
  }];
  let arguments = (ins AnyAttrOf<[StrAttr, FlatSymbolRefAttr]>:$semiring);
  let assemblyFormat = "$semiring attr-dict";
}

def Blastoff_IfOp : Blastoff_Compound<"if"> {
  let summary = "Runs one of two regions";
  let description = [{
    A condition is true when all its entries are above 0. Either region may be an empty block.
  }];
  let arguments = (ins Blastoff_Matrix:$condition);
  let regions = (region SizedRegion<1>:$consequent, SizedRegion<1>:$alternative);
  let assemblyFormat = "$condition attr-dict-with-keyword $consequent `else` $alternative";
}

def Blastoff_LoopOp : Blastoff_Compound<"loop"> {
  let summary = "A `while` or `for` loop";
  let description = [{
    Runs `condition`, which ends in a `blastoff.yield`, and if that is true, `body` and then `step`, and starts
    again. `condition` and `step` hold only expressions, which may change variables.
  }];
  let regions = (region SizedRegion<1>:$condition, SizedRegion<1>:$body, SizedRegion<1>:$step);
  let assemblyFormat = "attr-dict-with-keyword $condition `do` $body `step` $step";
}

def Blastoff_YieldOp
    : Blastoff_Op<"yield", [Pure, Terminator, ParentOneOf<["AndOp", "OrOp", "LoopOp"]>]> {
  let summary = "Ends a region that gives a condition";
  let arguments = (ins Blastoff_Matrix:$value);
  let assemblyFormat = "$value attr-dict";
}

// A jump is the last op of its block, and only `blastoff.if` and the bodies of loops stand between it and
// its target. Ops after an `if` whose regions both jump are allowed, and never run.

def Blastoff_BreakOp : Blastoff_Op<"break", [Terminator]> {
  let summary = "Leaves the innermost loop";
  let assemblyFormat = "attr-dict";
}

def Blastoff_ContinueOp : Blastoff_Op<"continue", [Terminator]> {
  let summary = "Goes on to the step of the innermost loop";
  let assemblyFormat = "attr-dict";
}

def Blastoff_ReturnOp : Blastoff_Op<"return", [Terminator]> {
  let summary = "Ends the call, or the program";
  let description = [{
    A bare `return;` has the literal `[]` as its operand. The program's values are dropped.
  }];
  let arguments = (ins Variadic<Blastoff_Matrix>:$values);
  let assemblyFormat = "$values attr-dict";
}

#endif
