//! What the names in a file stand for, as an editor asks. The file may be half typed.
//!
//! The tokens say what sort of name stands at a place, even in a statement that does not parse. The tree, which lacks only
//! such statements, says where it is defined.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use blastoff_source::{FileId, Source, Sources, Token};

use crate::ast::{ExprKind, Name, Statement};
use crate::lexer::{self, Kind};
use crate::program::{Definition, Program};
use crate::symbols::{Symbol, SymbolKind};

/// A file with all that it imports. Places in it are offsets of bytes.
///
/// ```
/// use blastoff_lang::Outline;
/// use blastoff_source::Source;
///
/// let outline = Outline::of(Source::new("a.bl", "def f(A, k) { }\nx = f("));
/// let (bytes, symbol) = outline.symbol_at(20).unwrap();
/// assert_eq!((bytes, &*symbol.headings[0]), (20..21, "f(A, k)"));
/// assert_eq!(outline.definition(&symbol).unwrap().1, 4..5);
/// ```
pub struct Outline {
    sources: Sources,
    main: FileId,
    program: Program,
    /// Those of the main file. The last marks its end.
    tokens: Vec<Token<Kind>>,
}

impl Outline {
    /// Parses a source and its imports, as far as they can be.
    pub fn of(source: Source) -> Self {
        let mut sources = Sources::default();
        let main = sources.add(source);
        let (program, _) = Program::load(&mut sources, main);
        let tokens = lexer::tokens(main, sources[main].text());
        Self { sources, main, program, tokens }
    }

    /// The name that holds or ends at a place, if it stands for anything.
    pub fn symbol_at(&self, offset: usize) -> Option<(Range<usize>, Symbol)> {
        let at = self.token_at(offset, |kind| matches!(kind, Kind::Name | Kind::Semiring))?;
        let (token, before) = (self.tokens[at], &self.tokens[..at]);
        let name = self.spelling(token).trim_start_matches('#');
        let follows = |word| before.last().is_some_and(|&last| self.spelling(last) == word);
        let kinds: &[_] = match (token.kind, self.tokens[at + 1].kind) {
            (Kind::Semiring, _) => &[SymbolKind::Semiring],
            (_, Kind::Symbol("(")) if follows("semiring") => &[SymbolKind::Semiring],
            (_, Kind::Symbol("(")) => &[SymbolKind::Function],
            // A function's name stands alone in a semiring's declaration, and until its call has been typed.
            _ => &[SymbolKind::Variable, SymbolKind::Function],
        };
        let symbol = self.symbols(offset).find(|it| it.name == name && kinds.contains(&it.kind))?;
        Some((token.span.range(), symbol))
    }

    /// All that can be typed at a place, whatever its first letters. There is nothing in a comment or in text.
    pub fn completions(&self, offset: usize) -> Vec<Symbol> {
        let text = &self.sources[self.main].text()[..offset];
        // What is being typed is known by the token that one more letter would belong to.
        let continued = lexer::tokens(self.main, &format!("{text}x"));
        match continued[..] {
            [.., last, _]
                if last.span.range().end > offset && matches!(last.kind, Kind::Name | Kind::Semiring) =>
            {
                let fits = |it: &Symbol| (it.kind == SymbolKind::Semiring) == (last.kind == Kind::Semiring);
                self.symbols(offset).filter(fits).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The file in which a symbol is defined, and its name there. A built-in file has no path.
    pub fn definition(&self, symbol: &Symbol) -> Option<(&Source, Range<usize>)> {
        symbol.definition.map(|span| (&self.sources[span.file], span.range()))
    }

    /// The file that is imported by the quoted path at a place.
    pub fn import_at(&self, offset: usize) -> Option<PathBuf> {
        let (_, path) = self.imports().find(|(bytes, _)| bytes.contains(&offset))?;
        Some(self.sources[self.main].path().and_then(Path::parent)?.join(path))
    }

    /// The quoted path by which a file is imported, or if that is by way of another file, the first quoted path.
    pub fn import_of(&self, file: &Path) -> Option<Range<usize>> {
        let imports = self.imports().min_by_key(|(_, path)| !file.ends_with(path));
        imports.map(|(bytes, _)| bytes)
    }

    /// The imports of the user's files: where each quoted path is, and what it says.
    fn imports(&self) -> impl Iterator<Item = (Range<usize>, &str)> {
        let is_import =
            |pair: &&[Token<Kind>]| self.spelling(pair[0]) == "import" && pair[1].kind == Kind::Text;
        let paths = self.tokens.windows(2).filter(is_import).map(|pair| pair[1]);
        let unquoted =
            paths.map(|token| (token.span.range(), self.spelling(token).trim_matches(['\'', '"'])));
        unquoted.filter(|&(_, path)| path != "graph")
    }

    fn spelling(&self, token: Token<Kind>) -> &str {
        &self.sources[self.main].text()[token.span.range()]
    }

    /// The position among the tokens of one of some kinds that holds or ends at a place.
    fn token_at(&self, offset: usize, is_wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        let touches = |bytes: Range<usize>| (bytes.start..=bytes.end).contains(&offset);
        self.tokens.iter().rposition(|token| is_wanted(token.kind) && touches(token.span.range()))
    }

    /// The variables of the function or the top level that a place is in, and then all other names.
    fn symbols(&self, offset: usize) -> impl Iterator<Item = Symbol> {
        let (parameters, statements) = self.body_at(offset);
        let mut names: Vec<&Name> = parameters.iter().collect();
        for statement in statements {
            statement.walk_unpacked(&mut |variable| names.push(variable));
            statement.walk_expressions(&mut |inner| {
                if let ExprKind::Assign(assignment) = &inner.kind {
                    names.push(&assignment.variable);
                }
            });
        }
        // The first in the text is taken as the definition.
        names.sort_by_key(|name| std::cmp::Reverse(name.span));
        let variables: BTreeMap<_, _> = names.into_iter().map(|name| (&name.text, name)).collect();
        variables.into_values().map(|name| self.variable(name)).chain(self.program.symbols(&self.sources))
    }

    /// The parameters and the statements of the function that a place is in, or else the top level's statements.
    fn body_at(&self, offset: usize) -> (&[Name], &[Statement]) {
        let functions = self.program.own_definitions().filter_map(|definition| match definition {
            Definition::Function(id) => Some(&self.program[id]),
            Definition::Semiring(_) => None,
        });
        let text = self.sources[self.main].text();
        let mut earlier = functions.filter(|it| it.span.file == self.main && it.span.range().start <= offset);
        let holder = earlier.find(|function| {
            let bytes = function.span.range();
            // A body that has not been closed goes on up to the next token.
            let is_open = !text[bytes.clone()].ends_with('}');
            offset < bytes.end || is_open && lexer::skip_blanks(&text[bytes.end..offset]).is_empty()
        });
        holder.map_or((&[], &self.program.statements), |function| (&function.parameters, &function.body))
    }

    /// A variable, which is shown by the line that defines it.
    fn variable(&self, name: &Name) -> Symbol {
        const MOST_CHARACTERS: usize = 120;
        let line = self.sources[self.main].line(self.sources.resolve(name.span).line as usize);
        let heading = line.unwrap_or_default().trim().chars().take(MOST_CHARACTERS).collect();
        Symbol {
            definition: Some(name.span),
            headings: vec![heading],
            ..Symbol::new(&name.text, SymbolKind::Variable)
        }
    }
}
