//! Numbers, text, matrices and graphs.

use blastoff_source::{Descend, Problem, Span, count};

use super::{Parsed, Parser};
use crate::ast::{Expr, ExprKind};
use crate::lexer::Kind;

impl Parser<'_> {
    pub(super) fn integer(&mut self) -> Parsed<i64> {
        let token = self.advance();
        self.spelling(token).parse().map_err(|_| {
            Problem::error(token.span, format!("this integer is too large: the largest is {}", i64::MAX))
                .help("add `.0` to make it a float")
        })
    }

    pub(super) fn float(&mut self) -> Parsed<f64> {
        let token = self.advance();
        self.spelling(token).parse().map_err(|_| Problem::error(token.span, "this is not a number"))
    }

    pub(super) fn quoted_text(&mut self) -> Parsed<String> {
        let token = self.advance();
        let quoted = self.spelling(token);
        let inside = &quoted[1..quoted.len() - 1];
        if quoted.starts_with('\'') {
            return Ok(inside.into());
        }
        let mut text = String::with_capacity(inside.len());
        let mut characters = inside.char_indices();
        while let Some((at, character)) = characters.next() {
            if character != '\\' {
                text.push(character);
                continue;
            }
            // The lexer ends no text on a backslash.
            text.push(match characters.next().map_or('\\', |(_, escaped)| escaped) {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                same @ ('\\' | '"' | '\'') => same,
                other => {
                    let span = token.span.part(1 + at, 1 + other.len_utf8());
                    let help = r#"the escapes are \n \t \r \\ \" and \'; text in single quotes has none"#;
                    let message = format!("`\\{}` is not an escape", other.escape_debug());
                    return Err(Problem::error(span, message).help(help));
                }
            });
        }
        Ok(text)
    }

    /// A matrix, or a graph if an arrow follows its first few bare numbers.
    pub(super) fn bracketed(&mut self) -> Parsed<ExprKind> {
        let mut kinds = self.rest().iter().skip(1).map(|token| token.kind);
        match kinds.find(|kind| !matches!(kind, Kind::Integer | Kind::Symbol(";"))) {
            Some(Kind::Symbol("->")) => self.graph("]"),
            _ => self.matrix(),
        }
    }

    fn matrix(&mut self) -> Parsed<ExprKind> {
        let open = self.advance().span;
        let mut rows = vec![self.row()?];
        while self.accept(";") {
            rows.push(self.row()?);
        }
        let help = match self.peek().kind {
            _ if self.begins_line() => Some("rows are parted by `;`"),
            Kind::Integer | Kind::Float | Kind::Name => Some("entries are parted by `,`, and rows by `;`"),
            Kind::Symbol("->") => Some("a graph holds only whole numbers, as in `[0->1; 1->2]`"),
            _ => None,
        };
        self.close(open, "]").map_err(|problem| problem.maybe_help(help))?;

        // `[]` has no rows and `[1;]` has one, but `[;;]` has three.
        let columns = rows[0].1.len();
        if columns > 0 || rows.len() == 1 {
            rows.pop_if(|(_, row)| row.is_empty());
        }
        if let Some((span, row)) = rows.iter().find(|(_, row)| row.len() != columns) {
            let found = count(row.len(), "entry", "entries");
            return Err(Problem::error(
                *span,
                format!("this row has {found}, but the first row has {columns}"),
            ));
        }
        let height = rows.len();
        Ok(ExprKind::Literal {
            rows: height,
            columns,
            entries: rows.into_iter().flat_map(|row| row.1).collect(),
        })
    }

    fn row(&mut self) -> Parsed<(Span, Vec<Expr>)> {
        let start = self.peek().span;
        if self.sees(";") || self.sees("]") {
            return Ok((start, Vec::new()));
        }
        let entries = self.several(Self::expression)?;
        Ok((self.since(start), entries))
    }

    pub(super) fn graph(&mut self, close: &'static str) -> Parsed<ExprKind> {
        let open = self.advance().span;
        let (mut size, mut edges) = (0, Vec::new());
        while !self.sees(close) {
            let source = self.vertex()?;
            size = size.max(source + 1);
            if self.accept("->") {
                let target = self.vertex()?;
                size = size.max(target + 1);
                edges.push((source, target));
            }
            if !self.accept(";") {
                break;
            }
        }
        self.close(open, close)
            .map_err(|problem| problem.help("edges are parted by `;`, as in `[0->1; 1->2]`"))?;
        edges.sort_unstable();
        edges.dedup();
        Ok(ExprKind::Graph { size, edges })
    }

    fn vertex(&mut self) -> Parsed<i64> {
        let token = self.peek();
        if token.kind != Kind::Integer {
            let help = "a graph literal holds only whole numbers; `build` makes a graph from values";
            return Err(self.unexpected("the number of a vertex").help(help));
        }
        let vertex = self.integer().ok().filter(|&vertex| vertex < i64::MAX);
        vertex.ok_or_else(|| Problem::error(token.span, "this vertex's number is too large"))
    }
}
