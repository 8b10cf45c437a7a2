//! The functions of a program, and what is known of each before any is evaluated.

use std::ops::Range;

use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Op, OpName};
use rustc_hash::FxHashMap;

use super::frame::VARIABLES;
use super::liveness::Liveness;

/// How the symbols of the prelude's functions begin.
pub(super) const PRELUDE: &str = "prelude.";

/// The top-level `blastoff` ops of a module.
pub(crate) struct Program<'m> {
    pub(super) main: Function<'m>,
    pub(super) functions: Vec<Function<'m>>,
    pub(super) semirings: Vec<Op<'m>>,
    by_name: FxHashMap<&'m str, usize>,
    /// How many ops call each function.
    pub(super) callers: Vec<usize>,
}

/// A `blastoff.def`, or the top-level statements.
pub(super) struct Function<'m> {
    pub(super) op: Op<'m>,
    pub(super) library: bool,
    /// How many ops it has.
    pub(super) size: usize,
    /// How many results it gives.
    pub(super) results: usize,
    /// The slot of each variable. The parameters come first.
    slots: FxHashMap<&'m str, usize>,
    /// The parameters that it may write through.
    pub(super) references: Vec<Reference>,
    pub(super) liveness: Liveness<'m>,
}

/// A parameter whose changes the caller sees.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub(super) position: usize,
    pub(super) slot: usize,
    /// The slot that keeps the caller's matrix once the parameter has been given another.
    pub(super) detached: usize,
}

impl<'m> Program<'m> {
    /// The program among some ops, if there is one.
    pub(crate) fn of(ops: &[Op<'m>]) -> Option<Self> {
        let named = |name: OpName<'static>| ops.iter().copied().filter(move |op| op.name() == name);
        let main = Function::of(named(blastoff::PROGRAM).next()?);
        let functions: Vec<_> = named(blastoff::DEF).map(Function::of).collect();
        let by_name: FxHashMap<_, _> = named(blastoff::DEF).filter_map(Op::symbol).zip(0..).collect();
        let mut callers = vec![0; functions.len()];
        for call in ops.iter().flat_map(|op| op.find_all(|op| op.name() == blastoff::CALL)) {
            callers[by_name[call.text("callee").unwrap_or_default()]] += 1;
        }
        Some(Self { main, functions, semirings: named(blastoff::SEMIRING).collect(), by_name, callers })
    }

    /// Whether anything but the prelude chooses a built-in semiring.
    pub(crate) fn uses(&self, semiring: &str) -> bool {
        let chooses = |op: Op<'m>| op.name() == blastoff::USE && op.text("semiring") == Some(semiring);
        let own = self.functions.iter().filter(|function| !function.name().starts_with(PRELUDE));
        own.chain([&self.main]).any(|function| function.op.contains(chooses))
    }

    /// The number of the function that an attribute of an op names.
    pub(super) fn function(&self, op: Op<'m>, attribute: &str) -> usize {
        self.by_name[op.text(attribute).unwrap_or_default()]
    }

    /// The number of the prelude's function with this name and so many parameters, if the module has it.
    pub(super) fn prelude_function(&self, name: &str, parameters: usize) -> Option<usize> {
        self.by_name.get(format!("{PRELUDE}{name}.{parameters}").as_str()).copied()
    }
}

impl<'m> Function<'m> {
    fn of(op: Op<'m>) -> Self {
        let mut names = op.texts("parameters");
        let mut size = 0;
        op.walk(&mut |inner| {
            size += 1;
            names.extend(inner.text("variable"));
            names.extend(inner.texts("references").into_iter().filter(|name| !name.is_empty()));
        });
        let mut slots = FxHashMap::default();
        for name in names {
            let next = VARIABLES + slots.len();
            slots.entry(name).or_insert(next);
        }
        let writes = op.integers("writes").unwrap_or_default();
        let references = writes.into_iter().zip(VARIABLES + slots.len()..).map(|(position, detached)| {
            Reference { position: position as usize, slot: VARIABLES + position as usize, detached }
        });
        let liveness = Liveness::of(op.body(0), &slots);
        let results = op.integer("gives").unwrap_or(1) as usize;
        Self {
            op,
            library: op.flag("library"),
            size,
            results,
            references: references.collect(),
            slots,
            liveness,
        }
    }

    pub(super) fn name(&self) -> &'m str {
        self.op.symbol().unwrap_or_default()
    }

    pub(super) fn slot(&self, variable: &str) -> usize {
        self.slots[variable]
    }

    /// The slots of what `return` gave, which are the last.
    pub(super) fn result_slots(&self) -> Range<usize> {
        let first = VARIABLES + self.slots.len() + self.references.len();
        first..first + self.results
    }
}
