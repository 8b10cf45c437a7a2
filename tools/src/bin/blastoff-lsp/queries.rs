//! Hover, completion and going to a definition.

use blastoff::Manual;
use blastoff_driver::{Outline, Source, Symbol, SymbolKind};
use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Hover, HoverContents, Location};
use lsp_types::{MarkupContent, MarkupKind, TextDocumentPositionParams, Uri};

use crate::positions::{Library, offset_of, range_of_bytes, uri_of};

/// A place in a document that the editor asks about.
pub(crate) struct Query<'a> {
    uri: &'a Uri,
    source: &'a Source,
    outline: Outline,
    offset: usize,
    library: &'a Library,
}

impl<'a> Query<'a> {
    pub(crate) fn new(
        source: &'a Source,
        asked: &'a TextDocumentPositionParams,
        library: &'a Library,
    ) -> Self {
        let (outline, offset) = (Outline::of(source.clone()), offset_of(source, asked.position));
        Self { uri: &asked.text_document.uri, source, outline, offset, library }
    }

    pub(crate) fn hover(&self) -> Option<Hover> {
        let (bytes, symbol) = self.outline.symbol_at(self.offset)?;
        let range = Some(range_of_bytes(self.source, bytes));
        Some(Hover { contents: HoverContents::Markup(markdown(&Manual::of(&symbol))), range })
    }

    pub(crate) fn completions(&self) -> Vec<CompletionItem> {
        let item = |symbol: Symbol| {
            let kind = match symbol.kind {
                SymbolKind::Variable => CompletionItemKind::VARIABLE,
                SymbolKind::Function => CompletionItemKind::FUNCTION,
                SymbolKind::Semiring => CompletionItemKind::ENUM_MEMBER,
                SymbolKind::Keyword => CompletionItemKind::KEYWORD,
            };
            let manual = Manual::of(&symbol);
            CompletionItem {
                label: symbol.name,
                kind: Some(kind),
                detail: manual.usage.lines().last().map(String::from),
                documentation: Some(Documentation::MarkupContent(markdown(&manual))),
                ..CompletionItem::default()
            }
        };
        self.outline.completions(self.offset).into_iter().map(item).collect()
    }

    pub(crate) fn definition(&self) -> Option<Location> {
        if let Some(path) = self.outline.import_at(self.offset) {
            return Some(Location::new(uri_of(&path)?, lsp_types::Range::default()));
        }
        let (source, bytes) = self.outline.definition(&self.outline.symbol_at(self.offset)?.1)?;
        let uri = match source.path() {
            _ if source == self.source => self.uri.clone(),
            Some(path) => uri_of(path)?,
            None => self.library.copy_of(source)?,
        };
        Some(Location::new(uri, range_of_bytes(source, bytes)))
    }
}

fn markdown(Manual { usage, paragraphs, comment }: &Manual) -> MarkupContent {
    // The comment stays in the code, where `A * B * C` stresses nothing and `![](…)` fetches no picture.
    let comment: String = comment.lines().map(|line| format!("// {line}\n")).collect();
    let value = format!("```blastoff\n{comment}{usage}\n```\n\n{}", paragraphs.join("\n\n"));
    MarkupContent { kind: MarkupKind::Markdown, value: value.trim_end().into() }
}
