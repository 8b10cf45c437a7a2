//! Gathers a program: its own statements, and the definitions of its files and of the libraries.

use std::ops::Index;
use std::sync::Arc;

use blastoff_source::{FileId, Problem, Sources, Span};
use rustc_hash::FxHashMap;

use crate::ast::{Function, Grouping, Name, Semiring, Statement};
use crate::imports::Imports;
use crate::parser::parse;
use crate::pictures;

/// Whose definition something is. A scope sees its own names first, and then those of each later scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// The user's files, which share their names.
    Program,
    /// The algorithm library.
    Graph,
    /// The part of the standard library that is written in BLAStoff.
    Prelude,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SemiringId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Function(FunctionId),
    Semiring(SemiringId),
}

impl From<FunctionId> for Definition {
    fn from(id: FunctionId) -> Self {
        Self::Function(id)
    }
}

/// The names that one scope defines.
#[derive(Default)]
pub(crate) struct Names {
    /// A library may define a function once for each number of parameters.
    pub(crate) functions: FxHashMap<String, Vec<FunctionId>>,
    pub(crate) semirings: FxHashMap<String, SemiringId>,
}

pub(crate) struct Program {
    /// The start of the main file.
    pub(crate) start: Span,
    /// The top-level statements of the main file.
    pub(crate) statements: Vec<Statement>,
    /// Those of the user's files.
    pub(crate) groupings: Vec<Grouping>,
    functions: Vec<(Scope, Arc<Function>)>,
    semirings: Vec<(Scope, Arc<Semiring>)>,
    names: [Names; 3],
}

impl Program {
    /// Parses `main` and all that it imports, as far as they can be, and gives every error that is met on the way.
    pub(crate) fn load(sources: &mut Sources, main: FileId) -> (Self, Vec<Problem>) {
        let (statements, groupings, functions, semirings, names) = Default::default();
        let mut program =
            Self { start: Span::new(main, 0..0), statements, groupings, functions, semirings, names };
        let mut imports = Imports::new(sources, main);
        let mut problems = Vec::new();
        program.gather(&mut imports, &mut problems);
        if program.redirect_pictures() {
            imports.import_graph();
            program.gather(&mut imports, &mut problems);
        }
        (program, problems)
    }

    /// Parses the files that are waiting, and those that they import.
    fn gather(&mut self, imports: &mut Imports, problems: &mut Vec<Problem>) {
        while let Some((id, scope, text)) = imports.next_file() {
            let (file, faults) = parse(id, text, scope);
            problems.extend(faults);
            self.groupings.extend(file.groupings.into_iter().filter(|_| scope == Scope::Program));
            problems.extend(file.imports.iter().filter_map(|path| imports.import(path).err()));
            problems.extend(file.functions.into_iter().filter_map(|it| self.define(scope, it.into()).err()));
            problems.extend(file.semirings.into_iter().filter_map(|it| self.declare(scope, it.into()).err()));
            if id == self.start.file {
                self.statements = file.statements;
            }
        }
    }

    /// Has the library draw what the user's code writes as a picture. Says whether there is any such code.
    fn redirect_pictures(&mut self) -> bool {
        if self.names[Scope::Program as usize].functions.contains_key("write") {
            return false;
        }
        let own = self.functions.iter_mut().filter(|(scope, _)| *scope == Scope::Program);
        let bodies = own.filter_map(|(_, function)| Some(&mut Arc::get_mut(function)?.body));
        bodies.chain([&mut self.statements]).fold(false, |found, body| found | pictures::redirect(body))
    }

    /// Takes on the definitions of an earlier program, but for those of which this one has its own.
    pub(crate) fn inherit(&mut self, earlier: &Self) {
        self.groupings.extend(earlier.groupings.iter().cloned());
        for (scope, function) in &earlier.functions {
            _ = self.define(*scope, Arc::clone(function));
        }
        for (scope, semiring) in &earlier.semirings {
            _ = self.declare(*scope, Arc::clone(semiring));
        }
    }

    fn define(&mut self, scope: Scope, function: Arc<Function>) -> Result<(), Problem> {
        let namesakes = self.names[scope as usize].functions.entry(function.name.text.clone()).or_default();
        let clashes = |other: &&Function| {
            scope == Scope::Program || other.parameters.len() == function.parameters.len()
        };
        if let Some(first) = namesakes.iter().map(|id| &*self.functions[id.0].1).find(clashes) {
            return Err(defined_twice("function", &function.name, &first.name));
        }
        namesakes.push(FunctionId(self.functions.len()));
        self.functions.push((scope, function));
        Ok(())
    }

    fn declare(&mut self, scope: Scope, semiring: Arc<Semiring>) -> Result<(), Problem> {
        let id = SemiringId(self.semirings.len());
        let first = *self.names[scope as usize].semirings.entry(semiring.name.text.clone()).or_insert(id);
        if first != id {
            return Err(defined_twice("semiring", &semiring.name, &self[first].name));
        }
        self.semirings.push((scope, semiring));
        Ok(())
    }

    /// The names that `scope` sees, the nearest first.
    pub(crate) fn visible(&self, scope: Scope) -> &[Names] {
        &self.names[scope as usize..]
    }

    pub(crate) fn scope_of(&self, definition: Definition) -> Scope {
        match definition {
            Definition::Function(id) => self.functions[id.0].0,
            Definition::Semiring(id) => self.semirings[id.0].0,
        }
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = Definition> {
        let functions = (0..self.functions.len()).map(FunctionId).map(Definition::Function);
        functions.chain((0..self.semirings.len()).map(SemiringId).map(Definition::Semiring))
    }

    /// The definitions that the user wrote.
    pub(crate) fn own_definitions(&self) -> impl Iterator<Item = Definition> {
        self.definitions().filter(|&definition| self.scope_of(definition) == Scope::Program)
    }
}

impl Index<FunctionId> for Program {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0].1
    }
}

impl Index<SemiringId> for Program {
    type Output = Semiring;

    fn index(&self, id: SemiringId) -> &Semiring {
        &self.semirings[id.0].1
    }
}

fn defined_twice(what: &str, again: &Name, first: &Name) -> Problem {
    Problem::error(again.span, format!("the {what} `{}` is defined twice", again.text))
        .note(first.span, "its other definition is here")
}
