// What a program does besides algebra: checks, text, printing, arguments, the clock and files.
//
// *Text* is a vector of `i64` whose absent entries are 0. An op that reads text fails, naming the value,
// on an element that is not a byte. An op that can fail or be observed declares no effects, so that
// nothing drops or reorders it.

include "Base.td"

def GraphBLAS_CheckOp : GraphBLAS_Op<"check"> {
  let summary = "Ends the program with an error unless a condition holds";
  let description = [{
    Each `{}` in the message is replaced by the next number; an `index` is shown as signed. What follows
    a newline in the message is shown as a hint. A check that passes costs one branch.
  }];
  let arguments = (ins I1:$condition, Variadic<GraphBLAS_Scalar>:$numbers, StrAttr:$message);
  let assemblyFormat = "$condition `,` $message (`(` $numbers^ `:` type($numbers) `)`)? attr-dict";
}

class GraphBLAS_TextSinkOp<string mnemonic> : GraphBLAS_Op<mnemonic> {
  let arguments = (ins GraphBLAS_Tensor:$text);
  let assemblyFormat = "$text attr-dict `:` type($text)";
}

def GraphBLAS_FailOp : GraphBLAS_TextSinkOp<"fail"> {
  let summary = "Ends the program with a text as its error";
}

def GraphBLAS_PrintTextOp : GraphBLAS_TextSinkOp<"print_text"> {
  let summary = "Writes the bytes of a text to the output";
}

def GraphBLAS_AsTextOp : GraphBLAS_Op<"as_text"> {
  let summary = "Makes text from a vector of any element type and background";
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input `else` $absent attr-dict `:` type($input) `,` type($absent) `to` type($output)";
}

def GraphBLAS_FormatOp : GraphBLAS_Op<"format", [MemoryEffects<[MemRead, MemAlloc]>]> {
  let summary = "Shows a number, a column or a matrix as text";
  let description = [{
    A tensor needs `else`, and a number takes none. A space parts the entries of a row and a newline ends
    it, but `trim` leaves out the last newline. A tensor with no positions gives no text. A float takes the
    shortest form that reads back.
  }];
  let arguments = (ins AnyType:$input, Optional<GraphBLAS_Scalar>:$absent, UnitAttr:$trim);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$input (`else` $absent^)? attr-dict `:` type($input) (`,` type($absent)^)? `to` type($output)";
}

def GraphBLAS_PrintMatrixOp : GraphBLAS_Op<"print_matrix"> {
  let summary = "Writes what `format` would give, without storing it";
  let arguments = (ins AnyType:$input, Optional<GraphBLAS_Scalar>:$absent);
  let assemblyFormat = "$input (`else` $absent^)? attr-dict `:` type($input) (`,` type($absent)^)?";
}

def GraphBLAS_ParseNumberOp : GraphBLAS_Op<"parse_number"> {
  let summary = "Reads a text as a float, or fails";
  let arguments = (ins GraphBLAS_Tensor:$text);
  let results = (outs F64:$result);
  let assemblyFormat = "$text attr-dict `:` type($text)";
}

def GraphBLAS_LineStartsOp : GraphBLAS_Op<"line_starts"> {
  let summary = "Where each line of a text starts, and then where another would";
  let description = [{
    The 0 of the first line is not stored, and the last need not end in a newline.
    Asking again about one text takes constant time.
  }];
  let arguments = (ins GraphBLAS_Tensor:$text);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$text attr-dict `:` type($text) `to` type($output)";
}

def GraphBLAS_FindLineOp : GraphBLAS_Op<"find_line"> {
  let summary = "The number of the first line of a text that equals another text, or -1";
  let description = [{
    Lines are compared in Unicode's composed form. Each search of one text after the first costs only the length
    of the line.
  }];
  let arguments = (ins GraphBLAS_Tensor:$text, GraphBLAS_Tensor:$line);
  let results = (outs I64:$result);
  let assemblyFormat = "$text `,` $line attr-dict `:` type($text) `,` type($line)";
}

def GraphBLAS_ArgumentCountOp : GraphBLAS_Op<"argument_count", [Pure]> {
  let summary = "How many arguments the program was given";
  let results = (outs I64:$result);
  let assemblyFormat = "attr-dict";
}

def GraphBLAS_ArgumentOp : GraphBLAS_Op<"argument"> {
  let summary = "The text of one of the program's arguments, from 0; fails if there is none";
  let arguments = (ins I64:$number);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$number attr-dict `:` type($output)";
}

def GraphBLAS_InputOp : GraphBLAS_Op<"input"> {
  let summary = "One of the numbers and tensors that another language gave the program, from 0";
  let description = [{
    It fails if there is none, or if it has another rank.
  }];
  let arguments = (ins ConfinedAttr<I64Attr, [IntNonNegative]>:$position);
  let results = (outs AnyType:$output);
  let assemblyFormat = "$position attr-dict `:` type($output)";
}

def GraphBLAS_OutputOp : GraphBLAS_Op<"output"> {
  let summary = "Gives a tensor, and the value of its absent entries, to the language that runs the program";
  let arguments = (ins GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent);
  let assemblyFormat = "$input `else` $absent attr-dict `:` type($input) `,` type($absent)";
}

def GraphBLAS_ClockOp : GraphBLAS_Op<"clock"> {
  let summary = "Seconds on a steady clock";
  let description = [{
    No work on tensors may be moved across it.
  }];
  let results = (outs F64:$result);
  let assemblyFormat = "attr-dict";
}

def GraphBLAS_ReadOp : GraphBLAS_Op<"read", [AttrSizedOperandSegments]> {
  let summary = "Reads a matrix from a graph file";
  let description = [{
    The path and the `names`, a line for each vertex, are text. A result of `f64` holds the file's values,
    1 where it has none; the `add` region and the `background` treat them as in `build`. With `pattern`
    there is neither, and the result holds a 1 of any element type for each listed edge.
  }];
  let arguments = (ins GraphBLAS_Tensor:$path, Optional<GraphBLAS_Tensor>:$names, Optional<F64>:$background,
                       UnitAttr:$pattern);
  let results = (outs GraphBLAS_Tensor:$output);
  let regions = (region VariadicRegion<SizedRegion<1>>:$extensions);
  let assemblyFormat = [{
    $path (`names` $names^ `:` type($names))? (`background` $background^)? attr-dict `:` type($path)
    `to` type($output) $extensions
  }];
}

def GraphBLAS_VerticesOp : GraphBLAS_Op<"vertices"> {
  let summary = "The ids in an edge list, as text with a line for each";
  let arguments = (ins GraphBLAS_Tensor:$path);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$path attr-dict `:` type($path) `to` type($output)";
}

def GraphBLAS_WriteOp : GraphBLAS_Op<"write", [AttrSizedOperandSegments]> {
  let summary = "Writes a matrix to a file, in the format that its extension names";
  let description = [{
    A vector is written as a column. The file lists each position whose value, stored or not, differs
    from `omit`. That is the zero of the semiring under which it is to be read, and may be of any type.

    The `columns` are attributes of the vertices. Each is three operands: a text that is its heading, a
    vector, and the value of that vector's absent entries.
  }];
  let arguments = (ins GraphBLAS_Tensor:$path, GraphBLAS_Tensor:$input, GraphBLAS_Scalar:$absent,
                       GraphBLAS_Scalar:$omit, Optional<GraphBLAS_Tensor>:$names,
                       Variadic<AnyType>:$columns);
  let assemblyFormat = [{
    $path `,` $input `else` $absent `omit` $omit (`names` $names^ `:` type($names))?
    (`columns` `(` $columns^ `:` type($columns) `)`)? attr-dict `:`
    type($path) `,` type($input) `,` type($absent) `,` type($omit)
  }];
}
