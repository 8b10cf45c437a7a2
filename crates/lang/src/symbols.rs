//! The names that a program can use, as a prompt or an editor offers and explains them.

use std::collections::BTreeMap;

use blastoff_dialects::blastoff::BUILT_IN_SEMIRINGS;
use blastoff_dialects::intrinsics::INTRINSICS;
use blastoff_source::{Sources, Span};

use crate::ast::{Function, Name};
use crate::lexer::RESERVED;
use crate::program::{Definition, Program, Scope};

/// What sort of thing a name stands for. Each sort has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SymbolKind {
    /// A variable or a parameter.
    Variable,
    /// A function.
    Function,
    /// A semiring, whose name follows a `#`.
    Semiring,
    /// A word of the language.
    Keyword,
}

/// A name, and what is known of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// How it is spelled, without any `#`.
    pub name: String,
    /// What it stands for.
    pub kind: SymbolKind,
    /// Whether it comes with the language, rather than from the user's code.
    pub is_library: bool,
    /// Its name in its first definition, if that is written in BLAStoff.
    pub definition: Option<Span>,
    /// How it is used, such as `f(A, k)`. A library may define a function for several numbers of parameters.
    pub headings: Vec<String>,
    /// The `//` lines just above its first definition, without their slashes.
    pub comment: String,
}

impl Symbol {
    /// A name of the user's, of which no more is known.
    pub fn new(name: &str, kind: SymbolKind) -> Self {
        let (definition, headings, comment) = Default::default();
        Self { name: name.into(), kind, is_library: false, definition, headings, comment }
    }

    fn built_in(name: &str, kind: SymbolKind) -> Self {
        Self { is_library: true, ..Self::new(name, kind) }
    }

    fn defined(
        sources: &Sources,
        name: &Name,
        kind: SymbolKind,
        scope: Scope,
        headings: Vec<String>,
    ) -> Self {
        let (is_library, comment) = (scope != Scope::Program, comment_above(sources, name.span));
        Self { is_library, definition: Some(name.span), headings, comment, ..Self::new(&name.text, kind) }
    }
}

impl Program {
    /// The functions, semirings and keywords that the user's code sees, by kind and then by name.
    pub(crate) fn symbols(&self, sources: &Sources) -> Vec<Symbol> {
        use SymbolKind::{Function, Keyword, Semiring};
        let mut symbols: Vec<_> =
            INTRINSICS.iter().map(|(name, _)| Symbol::built_in(name, Function)).collect();
        symbols.extend(BUILT_IN_SEMIRINGS.map(|name| Symbol::built_in(name, Semiring)));
        symbols
            .extend(RESERVED.iter().chain(&["import", "semiring"]).map(|it| Symbol::built_in(it, Keyword)));
        for names in self.visible(Scope::Program).iter().rev() {
            symbols.extend(names.functions.values().map(|ids| {
                let headings = ids.iter().map(|&id| heading(&self[id])).collect();
                Symbol::defined(sources, &self[ids[0]].name, Function, self.scope_of(ids[0].into()), headings)
            }));
            symbols.extend(names.semirings.values().map(|&id| {
                let (it, scope) = (&self[id], self.scope_of(Definition::Semiring(id)));
                let heading = format!("semiring {}({}, {}, …)", it.name.text, it.plus.text, it.times.text);
                Symbol::defined(sources, &it.name, Semiring, scope, vec![heading])
            }));
        }
        // The nearest scope comes last, and so hides the others.
        let public = symbols.into_iter().filter(|symbol| !symbol.name.starts_with('_'));
        let by_name: BTreeMap<_, _> = public.map(|it| ((it.kind, it.name.clone()), it)).collect();
        by_name.into_values().collect()
    }
}

fn heading(function: &Function) -> String {
    let parameters: Vec<_> = function.parameters.iter().map(|parameter| parameter.text.as_str()).collect();
    format!("{}({})", function.name.text, parameters.join(", "))
}

/// The comment lines that come straight before the line of a span.
fn comment_above(sources: &Sources, span: Span) -> String {
    let earlier = sources[span.file].text()[..span.range().start].rsplit('\n').skip(1);
    let mut lines: Vec<_> = earlier.map_while(|line| line.trim().strip_prefix("//")).map(str::trim).collect();
    lines.reverse();
    lines.join("\n")
}
