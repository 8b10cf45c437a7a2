//! From MLIR to the [tree](crate::tree). All that cannot be compiled is refused here.

mod arith;
mod body;
mod control;
mod memory;
mod sites;
mod types;

use std::ops::Range;

use blastoff_abi::{HELPER_ATTRIBUTE, NO_RETURN_ATTRIBUTE, RUNTIME_ATTRIBUTE, Width};
use blastoff_ir::ops::{func, memref};
use blastoff_ir::{self as ir, Diagnostic, Module};
use cranelift_codegen::entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::tree::{Control, FunctionId, Global, GlobalId, Import, ImportId, Kind, Prototype, Service};
use crate::types::Type;
use crate::{Unit, libm};

/// The most bytes of a `memref.global`.
const LARGEST_GLOBAL: i64 = 1 << 30;

type Result<T> = std::result::Result<T, Diagnostic>;

/// What a symbol of the module names.
#[derive(Clone, Copy)]
enum Named<'m> {
    Function(FunctionId),
    /// A declaration that nothing has called yet.
    Declaration(ir::Op<'m>),
    /// An external function, and whether it takes a site.
    Import(ImportId, bool),
    Global(GlobalId),
}

struct Reader<'m, 'a> {
    unit: Unit,
    symbols: &'a dyn Fn(&str) -> Option<*const u8>,
    source_line: &'a dyn Fn(&str, usize) -> Option<String>,
    named: FxHashMap<&'m str, Named<'m>>,
    types: FxHashMap<ir::Type<'m>, Type>,
    library: FxHashMap<String, ImportId>,
    /// Where each text is in the unit's.
    texts: FxHashMap<Vec<u8>, Range<usize>>,
    /// Where the name of a file and one of its lines are in the unit's text.
    lines: FxHashMap<(String, u32), [Range<usize>; 2]>,
}

impl Unit {
    /// Reads a module that MLIR has verified. Whatever cannot be compiled is an error at its place.
    ///
    /// `symbols` gives the address of an external function by its name. `source_line` gives the text of a
    /// line by its file and its number, for run-time errors to quote. If there is a symbol `blastoff_poll`, each
    /// `scf.while` outside a kernel calls it now and then.
    pub fn read(
        module: &ir::Module,
        symbols: &dyn Fn(&str) -> Option<*const u8>,
        source_line: &dyn Fn(&str, usize) -> Option<String>,
    ) -> Result<Self> {
        read_module(module, symbols, source_line)
    }
}

fn read_module(
    module: &Module,
    symbols: &dyn Fn(&str) -> Option<*const u8>,
    source_line: &dyn Fn(&str, usize) -> Option<String>,
) -> Result<Unit> {
    let (unit, named, types, library, texts, lines) = Default::default();
    let mut reader = Reader { unit, symbols, source_line, named, types, library, texts, lines };
    let mut definitions = Vec::new();
    for op in module.body().ops() {
        let name = op.symbol().unwrap_or_default();
        let named = match op.name() {
            func::FUNC if op.region(0).next().is_none() => Named::Declaration(op),
            func::FUNC => {
                let id = FunctionId::new(definitions.len());
                definitions.push(op);
                reader.unit.names.insert(name.to_owned(), id);
                Named::Function(id)
            }
            memref::GLOBAL => Named::Global(reader.global(op)?),
            other => return Err(op.error(format!("`{other}` cannot be compiled outside a function"))),
        };
        reader.named.insert(name, named);
    }
    for &op in &definitions {
        let function = body::function(&mut reader, op)?;
        reader.unit.functions.push(function);
    }
    for id in may_recurse(&reader.unit) {
        let op = definitions[id.index()];
        reader.unit.functions[id].recursion = Some(reader.service_site(op, Service::CheckStack, "")?);
    }
    Ok(reader.unit)
}

/// The functions from which calls can go on without end: those left when the ones that call nothing are
/// taken away, again and again.
fn may_recurse(unit: &Unit) -> Vec<FunctionId> {
    let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    let mut calls = SecondaryMap::<FunctionId, usize>::new();
    for (id, function) in &unit.functions {
        function.body.any(&mut |op| {
            match op.kind {
                Kind::Control(Control::Call(callee)) => {
                    callers[callee].push(id);
                    calls[id] += 1;
                }
                Kind::Control(Control::CallIndirect) => calls[id] += 1,
                _ => {}
            }
            false
        });
    }
    let mut ending: Vec<_> = unit.functions.keys().filter(|&id| calls[id] == 0).collect();
    while let Some(callee) = ending.pop() {
        for &caller in &callers[callee] {
            calls[caller] -= 1;
            ending.extend((calls[caller] == 0).then_some(caller));
        }
    }
    unit.functions.keys().filter(|&id| calls[id] > 0 && !unit.functions[id].is_part).collect()
}

impl<'m> Reader<'m, '_> {
    /// What the symbol in an attribute of `op` names. A declaration is resolved on its first use.
    fn lookup(&mut self, op: ir::Op<'m>, attribute: &str) -> Result<Named<'m>> {
        let name = op.text(attribute).unwrap_or_default();
        let named =
            *self.named.get(name).ok_or_else(|| op.error(format!("`@{name}` is not in this module")))?;
        let Named::Declaration(declaration) = named else { return Ok(named) };
        let import = Named::Import(self.import(op, declaration)?, declaration.flag(RUNTIME_ATTRIBUTE));
        self.named.insert(name, import);
        Ok(import)
    }

    fn import(&mut self, user: ir::Op<'m>, declaration: ir::Op<'m>) -> Result<ImportId> {
        let name = declaration.symbol().unwrap_or_default();
        let is_helper = declaration.flag(HELPER_ATTRIBUTE);
        let bare_pointers = is_helper || declaration.flag(RUNTIME_ATTRIBUTE);
        let (parameters, results) = self.signature(declaration)?;
        let has_widths = is_helper && parameters.iter().any(Type::has_coordinates);
        let suffix = |width: Width| if has_widths { width.suffix() } else { "" };
        let symbols = [Width::Narrow, Width::Wide].map(|width| format!("{name}{}", suffix(width)));
        for symbol in &symbols {
            self.resolve(user, symbol)?;
        }
        if results.len() > 1 || !bare_pointers && matches!(results[..], [Type::Memref(_)]) {
            return Err(declaration.error("an external function can return one number at most"));
        }
        let word = |ty: &Type| ty.clif().next();
        let prototype = || Prototype {
            parameters: parameters.iter().filter_map(word).collect(),
            result: results.first().and_then(word),
        };
        Ok(self.unit.imports.push(Import {
            symbols,
            helper: is_helper.then(prototype),
            bare_pointers,
            returns: !declaration.flag(NO_RETURN_ATTRIBUTE),
        }))
    }

    /// Makes sure that an external function exists.
    fn resolve(&mut self, user: ir::Op<'m>, symbol: &str) -> Result<()> {
        if !self.unit.addresses.contains_key(symbol) {
            let address = (self.symbols)(symbol).or_else(|| libm::address(symbol)).ok_or_else(|| {
                user.error(format!("`@{symbol}` has no body, and the runtime has no function of that name"))
            })?;
            self.unit.addresses.insert(symbol.to_owned(), address as usize);
        }
        Ok(())
    }

    /// A function of `libm`, if it has one of this name.
    fn library(&mut self, name: String) -> Option<ImportId> {
        libm::address(&name)?;
        Some(*self.library.entry(name).or_insert_with_key(|name| {
            self.unit.imports.push(Import {
                symbols: [name.clone(), name.clone()],
                bare_pointers: true,
                returns: true,
                helper: None,
            })
        }))
    }

    fn signature(&mut self, function: ir::Op<'m>) -> Result<(Vec<Type>, Vec<Type>)> {
        let signature = function.attribute("function_type").and_then(|ty| ty.as_type()?.signature());
        let (parameters, results) = signature.unwrap_or_default();
        let mut read =
            |types: Vec<_>| types.into_iter().map(|ty| self.ty(function, ty)).collect::<Result<_>>();
        Ok((read(parameters)?, read(results)?))
    }

    fn global(&mut self, op: ir::Op<'m>) -> Result<GlobalId> {
        let ty =
            op.attribute("type").and_then(ir::Attribute::as_type).map(|ty| self.ty(op, ty)).transpose()?;
        let Some(Type::Memref(memref)) = ty.filter(|ty| !ty.has_coordinates()) else {
            return Err(op.error("a global must be a memref in the default memory space"));
        };
        let length = memref
            .static_span()
            .filter(|&span| span <= LARGEST_GLOBAL / i64::from(memref.element.clif().bytes()));
        let length = length.ok_or_else(|| op.error("a global can have 1 GiB at most"))? as usize;
        let pattern = match op.attribute("initial_value") {
            None => {
                return Err(
                    op.error("this global has no initial value, and the runtime has none of that name")
                );
            }
            Some(uninitialized) if uninitialized.ty().is_none() => Vec::new(),
            Some(value) => {
                value.as_dense_bits().ok_or_else(|| op.error("a global's value must be `dense<...>`"))?
            }
        };
        let name = op.symbol().unwrap_or_default().to_owned();
        Ok(self.unit.globals.push(Global { name, element: memref.element, length, pattern }))
    }
}
