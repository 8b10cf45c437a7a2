//! Finds the files of a program: the built-in libraries, and those that it imports.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use blastoff_source::{FileId, Problem, Source, Sources, cause};
use rustc_hash::FxHashSet;

use crate::ast::Name;
use crate::program::Scope;

/// The built-in files, by the names that they have in messages.
const PRELUDE: &[(&str, &str)] = &[
    ("<prelude>", include_str!("../library/prelude.bl")),
    ("<arrays>", include_str!("../library/arrays.bl")),
    ("<semirings>", include_str!("../library/semirings.bl")),
];
const GRAPH: &[(&str, &str)] = &[
    ("<graph/basics>", include_str!("../library/graph/basics.bl")),
    ("<graph/paths>", include_str!("../library/graph/paths.bl")),
    ("<graph/ranks>", include_str!("../library/graph/ranks.bl")),
    ("<graph/centrality>", include_str!("../library/graph/centrality.bl")),
    ("<graph/cohesion>", include_str!("../library/graph/cohesion.bl")),
    ("<graph/partitions>", include_str!("../library/graph/partitions.bl")),
    ("<graph/routes>", include_str!("../library/graph/routes.bl")),
    ("<graph/prominence>", include_str!("../library/graph/prominence.bl")),
    ("<graph/flows>", include_str!("../library/graph/flows.bl")),
    ("<graph/communities>", include_str!("../library/graph/communities.bl")),
    ("<graph/derived>", include_str!("../library/graph/derived.bl")),
    ("<graph/layout>", include_str!("../library/graph/layout.bl")),
    ("<graph/pictures>", include_str!("../library/graph/pictures.bl")),
    ("<graph/names>", include_str!("../library/graph/names.bl")),
];

/// The names of the functions that `import 'graph';` would bring in.
pub(crate) fn graph_library<'a>() -> impl Iterator<Item = &'a str> {
    let lines = GRAPH.iter().flat_map(|(_, text)| text.lines());
    let names = lines.filter_map(|line| Some(line.strip_prefix("def ")?.split_once('(')?.0));
    names.filter(|name| !name.starts_with('_'))
}

/// The files that are still to be parsed. Each is read once, however often and by whatever path it is named.
pub(crate) struct Imports<'a> {
    sources: &'a mut Sources,
    waiting: VecDeque<(Scope, FileId)>,
    seen: FxHashSet<PathBuf>,
    has_graph: bool,
}

impl<'a> Imports<'a> {
    pub(crate) fn new(sources: &'a mut Sources, main: FileId) -> Self {
        let seen = sources[main].path().and_then(|path| path.canonicalize().ok()).into_iter().collect();
        let mut imports = Self { sources, waiting: [(Scope::Program, main)].into(), seen, has_graph: false };
        imports.add_library(Scope::Prelude, PRELUDE);
        imports
    }

    /// The next file to parse, with its scope and its text.
    pub(crate) fn next_file(&mut self) -> Option<(FileId, Scope, &str)> {
        let (scope, id) = self.waiting.pop_front()?;
        Some((id, scope, self.sources[id].text()))
    }

    fn add_library(&mut self, scope: Scope, files: &[(&str, &str)]) {
        self.waiting
            .extend(files.iter().map(|&(name, text)| (scope, self.sources.add(Source::new(name, text)))));
    }

    pub(crate) fn import_graph(&mut self) {
        if !std::mem::replace(&mut self.has_graph, true) {
            self.add_library(Scope::Graph, GRAPH);
        }
    }

    pub(crate) fn import(&mut self, name: &Name) -> Result<(), Problem> {
        if name.text == "graph" {
            self.import_graph();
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
