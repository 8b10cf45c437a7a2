//! What the prompt and the language server say of a name.
//!
//! The library's manual is the tables of the docs, so there is no second copy to keep true.

use std::sync::LazyLock;

use blastoff_driver::{Symbol, SymbolKind};

const PAGES: [&str; 2] = [include_str!("../../docs/language.md"), include_str!("../../docs/library.md")];

static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| rows().collect());

/// The description of a function or a semiring.
pub struct Manual {
    /// The ways to write it, one to a line.
    pub usage: String,
    /// Paragraphs of Markdown from the docs. There are none for the user's own definitions.
    pub paragraphs: Vec<String>,
    /// The comment above its definition, which is plain text.
    pub comment: String,
}

impl Manual {
    /// All that is known of a symbol.
    pub fn of(symbol: &Symbol) -> Self {
        let row = ROWS.iter().find(|row| symbol.is_library && !row.usages(symbol).is_empty());
        let listed = row.map(|row| row.usages(symbol)).unwrap_or_default();
        let usage = match symbol.kind {
            _ if !symbol.headings.is_empty() => symbol.headings.join("\n"),
            SymbolKind::Semiring => format!("#{}", symbol.name),
            SymbolKind::Function if listed == [&symbol.name] => format!("{}(A)", symbol.name),
            SymbolKind::Function if !listed.is_empty() => listed.join("\n"),
            _ => symbol.name.clone(),
        };
        let paragraphs = row.map(|row| row.paragraphs(listed.len())).unwrap_or_default();
        Self { usage, paragraphs, comment: symbol.comment.clone() }
    }
}

/// A row of a table in the docs, whose first cell lists what it describes.
struct Row {
    headings: Vec<String>,
    cells: Vec<String>,
}

impl Row {
    /// The pieces of code in its first cell.
    fn subjects(&self) -> impl Iterator<Item = &str> {
        self.cells[0].split('`').skip(1).step_by(2)
    }

    /// Those that are a symbol's name, or a call of it.
    fn usages(&self, symbol: &Symbol) -> Vec<&str> {
        let names_it = |code: &&str| code.trim_start_matches('#').split('(').next() == Some(&symbol.name);
        let is_of_semirings = self.headings.iter().any(|heading| heading.eq_ignore_ascii_case("plus"));
        let kind = if is_of_semirings { SymbolKind::Semiring } else { SymbolKind::Function };
        self.subjects().filter(|_| kind == symbol.kind).filter(names_it).collect()
    }

    /// What it says of a symbol that makes up so many of its subjects.
    fn paragraphs(&self, usages: usize) -> Vec<String> {
        let mut paragraphs = Vec::new();
        for (heading, cell) in self.headings.iter().zip(&self.cells).skip(1).filter(|(_, it)| !it.is_empty())
        {
            let is_description = heading.is_empty() || heading == "Result";
            paragraphs.push(if is_description { cell.clone() } else { format!("{heading}: {cell}") });
        }
        match paragraphs.first_mut() {
            // The description takes the subjects in turn.
            Some(first) if usages < self.subjects().count() => {
                *first = format!("{}: {first}", self.cells[0].replace(" †", ""));
            }
            Some(_) => {}
            None => paragraphs.push(self.headings[0].clone()),
        }
        if self.cells[0].contains('†') {
            paragraphs.push("It follows the caller's semiring.".into());
        }
        paragraphs
    }
}

fn rows() -> impl Iterator<Item = Row> {
    let tables = PAGES.iter().flat_map(|page| page.split("\n\n")).filter(|block| block.starts_with('|'));
    tables.flat_map(|table| {
        let mut lines = table.lines().map(cells);
        let headings = lines.next().unwrap_or_default();
        lines.skip(1).map(move |cells| Row { headings: headings.clone(), cells })
    })
}

/// The cells of a line of a table, in which `\|` is a bar.
fn cells(line: &str) -> Vec<String> {
    let line = line.replace(r"\|", "\0");
    line.split_terminator('|').skip(1).map(|cell| cell.trim().replace('\0', "|")).collect()
}
