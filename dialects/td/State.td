// State: what a program with references changes in place. No op here is ever dropped, merged or moved.
//
// A *global* is a vector or a square matrix of `i64` that lasts for the run. It is known by its rank, a name
// and up to two subscripts, is empty until it is written, and grows to hold what is. Its size is always a
// *step*, one of a series that rises by a quarter at most, so that growth takes amortised constant time.

include "Base.td"

def GraphBLAS_GlobalGetOp : GraphBLAS_Op<"global_get", [AttrSizedOperandSegments]> {
  let summary = "Reads one entry of a global";
  let description = [{
    Any position may be asked for. One that is outside the global has no entry.
  }];
  let arguments = (ins StrAttr:$name, Variadic<I64>:$subscripts, Variadic<I64>:$position, I64:$absent);
  let results = (outs I64:$result);
  let assemblyFormat = "$name (`(` $subscripts^ `)`)? `[` $position `]` `else` $absent attr-dict";
}

def GraphBLAS_GlobalSetOp : GraphBLAS_Op<"global_set", [AttrSizedOperandSegments]> {
  let summary = "Writes one entry of a global";
  let description = [{
    A value that equals the background deletes the entry. It takes amortised constant time, unless what
    `global_load` gave is still in use and must be copied.
  }];
  let arguments = (ins StrAttr:$name, Variadic<I64>:$subscripts, Variadic<I64>:$position, I64:$value,
                       I64:$background);
  let assemblyFormat = [{
    $name (`(` $subscripts^ `)`)? `[` $position `]` `=` $value `background` $background attr-dict
  }];
}

def GraphBLAS_GlobalLoadOp : GraphBLAS_Op<"global_load", [AttrSizedOperandSegments]> {
  let summary = "What a global holds now, as a value";
  let description = [{
    The global first grows to the least step that is no less than `extent`. So globals that are loaded with
    one extent, and have no entry beyond it, have one size. Nothing is copied.

    With a vector of `rows`, of `columns` or of both, a matrix is sure to be right only in the rows and
    columns at which those have entries. A load then costs at most the entries of those rows, or of those
    columns, however long the others are that have been written since the last one.
  }];
  let arguments = (ins StrAttr:$name, Variadic<I64>:$subscripts, I64:$extent,
                       Optional<GraphBLAS_Tensor>:$rows, Optional<GraphBLAS_Tensor>:$columns);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = [{
    $name (`(` $subscripts^ `)`)? `extent` $extent (`rows` `(` $rows^ `:` type($rows) `)`)?
    (`columns` `(` $columns^ `:` type($columns) `)`)? attr-dict `:` type($output)
  }];
}

def GraphBLAS_GlobalStoreOp : GraphBLAS_Op<"global_store"> {
  let summary = "Replaces all that a global holds";
  let arguments = (ins StrAttr:$name, Variadic<I64>:$subscripts, GraphBLAS_Tensor:$input);
  let assemblyFormat = "$name (`(` $subscripts^ `)`)? `=` $input attr-dict `:` type($input)";
}

def GraphBLAS_List : TypeDef<GraphBLAS_Dialect, "List"> {
  let mnemonic = "list";
  let summary = "a sequence that can change; its copies by `dup` all see the change";
}

def GraphBLAS_Item : AnyTypeOf<[I64, GraphBLAS_List]>;

def GraphBLAS_NewListOp : GraphBLAS_Op<"new_list"> {
  let summary = "Makes an empty list";
  let description = [{
    A list holds numbers, or lists that are nested less deeply than itself. With `nil` the result stands for
    no list at all, and the ops that read or change one fail on it.
  }];
  let arguments = (ins UnitAttr:$nil);
  let results = (outs GraphBLAS_List:$list);
  let assemblyFormat = "attr-dict";
}

def GraphBLAS_ListLengthOp : GraphBLAS_Op<"list_length"> {
  let summary = "Counts the items of a list";
  let arguments = (ins GraphBLAS_List:$list);
  let results = (outs I64:$result);
  let assemblyFormat = "$list attr-dict";
}

def GraphBLAS_ListGetOp : GraphBLAS_Op<"list_get"> {
  let summary = "Reads the item at a place, from 0; fails if there is none";
  let arguments = (ins GraphBLAS_List:$list, I64:$place);
  let results = (outs GraphBLAS_Item:$item);
  let assemblyFormat = "$list `[` $place `]` attr-dict `:` type($item)";
}

def GraphBLAS_ListSetOp : GraphBLAS_Op<"list_set"> {
  let summary = "Replaces the item at a place; fails if there is none";
  let arguments = (ins GraphBLAS_List:$list, I64:$place, GraphBLAS_Item:$item);
  let assemblyFormat = "$list `[` $place `]` `=` $item attr-dict `:` type($item)";
}

class GraphBLAS_ListChangeOp<string mnemonic> : GraphBLAS_Op<mnemonic> {
  let arguments = (ins GraphBLAS_List:$list, GraphBLAS_Item:$item);
  let assemblyFormat = "$list `,` $item attr-dict `:` type($item)";
}

def GraphBLAS_ListAppendOp : GraphBLAS_ListChangeOp<"list_append"> {
  let summary = "Adds an item at the end, in amortised constant time";
}

def GraphBLAS_ListRemoveOp : GraphBLAS_ListChangeOp<"list_remove"> {
  let summary = "Takes out the first item that is equal to one, if there is any";
  let description = [{
    It costs the items before that one, so a list can serve as a queue.
  }];
}

def GraphBLAS_ListEqualOp : GraphBLAS_Op<"list_equal"> {
  let summary = "Whether two lists have equal items in the same order, or both are nil";
  let arguments = (ins GraphBLAS_List:$a, GraphBLAS_List:$b);
  let results = (outs I1:$result);
  let assemblyFormat = "$a `,` $b attr-dict";
}

def GraphBLAS_InternOp : GraphBLAS_Op<"intern"> {
  let summary = "The number of a text";
  let description = [{
    Texts are numbered from 0 in the order in which the run first interns them, so equal texts have one
    number. With a `terminator`, each stretch of the text that ends in that byte is interned, and the result
    is the list of their numbers.
  }];
  let arguments = (ins GraphBLAS_Tensor:$text, OptionalAttr<I64Attr>:$terminator);
  let results = (outs GraphBLAS_Item:$result);
  let assemblyFormat = "$text attr-dict `:` type($text) `to` type($result)";
}

def GraphBLAS_InternedOp : GraphBLAS_Op<"interned"> {
  let summary = "The text that has a number; fails if there is none";
  let arguments = (ins I64:$number);
  let results = (outs GraphBLAS_Tensor:$output);
  let assemblyFormat = "$number attr-dict `:` type($output)";
}
