//! Gathers a program: its own statements, and the definitions of its files and of the libraries.

use std::collections::VecDeque;
use std::ops::Index;
use std::path::{Path, PathBuf};

use blastoff_source::{FileId, Problem, Source, Sources, Span, cause};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Function, Name, Semiring, Statement};
use crate::parser::parse;

/// The built-in files, by the names that they have in messages.
const PRELUDE: &[(&str, &str)] = &[
    ("<prelude>", include_str!("../library/prelude.bl")),
    ("<semirings>", include_str!("../library/semirings.bl")),
];
const GRAPH: &[(&str, &str)] = &[
    ("<graph/basics>", include_str!("../library/graph/basics.bl")),
    ("<graph/paths>", include_str!("../library/graph/paths.bl")),
    ("<graph/centrality>", include_str!("../library/graph/centrality.bl")),
    ("<graph/cohesion>", include_str!("../library/graph/cohesion.bl")),
    ("<graph/partitions>", include_str!("../library/graph/partitions.bl")),
    ("<graph/names>", include_str!("../library/graph/names.bl")),
];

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
    functions: Vec<(Scope, Function)>,
    semirings: Vec<(Scope, Semiring)>,
    names: [Names; 3],
}

impl Program {
    /// Parses `main` and all that it imports, or gives every error that is met on the way.
    pub(crate) fn load(sources: &mut Sources, main: FileId) -> Result<Self, Vec<Problem>> {
        let (statements, functions, semirings, names) = Default::default();
        let mut program = Self { start: Span::new(main, 0..0), statements, functions, semirings, names };
        let mut imports = Imports::new(sources, main);
        let mut problems = Vec::new();
        while let Some((scope, id)) = imports.waiting.pop_front() {
            let parsed = parse(id, imports.sources[id].text(), scope);
            let file = parsed.map_err(|faults| problems.extend(faults)).unwrap_or_default();
            problems.extend(file.imports.iter().filter_map(|path| imports.import(path).err()));
            problems.extend(file.functions.into_iter().filter_map(|it| program.define(scope, it).err()));
            problems.extend(file.semirings.into_iter().filter_map(|it| program.declare(scope, it).err()));
            if id == main {
                program.statements = file.statements;
            }
        }
        if problems.is_empty() { Ok(program) } else { Err(problems) }
    }

    fn define(&mut self, scope: Scope, function: Function) -> Result<(), Problem> {
        let namesakes = self.names[scope as usize].functions.entry(function.name.text.clone()).or_default();
        let clashes = |other: &&Function| {
            scope == Scope::Program || other.parameters.len() == function.parameters.len()
        };
        if let Some(first) = namesakes.iter().map(|id| &self.functions[id.0].1).find(clashes) {
            return Err(defined_twice("function", &function.name, &first.name));
        }
        namesakes.push(FunctionId(self.functions.len()));
        self.functions.push((scope, function));
        Ok(())
    }

    fn declare(&mut self, scope: Scope, semiring: Semiring) -> Result<(), Problem> {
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

/// The names of the functions that `import 'graph';` would bring in.
pub(crate) fn graph_library<'a>() -> impl Iterator<Item = &'a str> {
    let lines = GRAPH.iter().flat_map(|(_, text)| text.lines());
    let names = lines.filter_map(|line| Some(line.strip_prefix("def ")?.split_once('(')?.0));
    names.filter(|name| !name.starts_with('_'))
}

fn defined_twice(what: &str, again: &Name, first: &Name) -> Problem {
    Problem::error(again.span, format!("the {what} `{}` is defined twice", again.text))
        .note(first.span, "its other definition is here")
}

/// The files that are still to be parsed. Each is read once, however often and by whatever path it is named.
struct Imports<'a> {
    sources: &'a mut Sources,
    waiting: VecDeque<(Scope, FileId)>,
    seen: FxHashSet<PathBuf>,
    has_graph: bool,
}

impl<'a> Imports<'a> {
    fn new(sources: &'a mut Sources, main: FileId) -> Self {
        let seen = sources[main].path().and_then(|path| path.canonicalize().ok()).into_iter().collect();
        let mut imports = Self { sources, waiting: [(Scope::Program, main)].into(), seen, has_graph: false };
        imports.add_library(Scope::Prelude, PRELUDE);
        imports
    }

    fn add_library(&mut self, scope: Scope, files: &[(&str, &str)]) {
        self.waiting
            .extend(files.iter().map(|&(name, text)| (scope, self.sources.add(Source::new(name, text)))));
    }

    fn import(&mut self, name: &Name) -> Result<(), Problem> {
        if name.text == "graph" {
            if !std::mem::replace(&mut self.has_graph, true) {
                self.add_library(Scope::Graph, GRAPH);
            }
            return Ok(());
        }
        let folder = self.sources[name.span.file].path().and_then(Path::parent);
        let path = folder.unwrap_or(Path::new("")).join(&name.text);
        let refuse = |error| {
            let meant = path
                .with_added_extension("bl")
                .is_file()
                .then(|| format!("did you mean '{}.bl'?", name.text));
            Problem::error(name.span, format!("cannot import '{}': {}", path.display(), cause(&error)))
                .maybe_help(meant)
        };
        if self.seen.insert(path.canonicalize().map_err(refuse)?) {
            let source = Source::open(&path).map_err(refuse)?;
            self.waiting.push_back((Scope::Program, self.sources.add(source)));
        }
        Ok(())
    }
}
