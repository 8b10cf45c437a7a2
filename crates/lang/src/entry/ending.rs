//! Tells whether the lines that have been typed make a whole entry.

use blastoff_source::{Source, Sources, Token};

use crate::lexer::{self, Kind};

/// How far an entry has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It is whole, or has an error that no further line would mend.
    Finished,
    /// It is whole, but its last statement is an `if` that an `else` could still follow.
    BeforeElse,
    /// It has an open bracket or comment, or ends where something must follow.
    Unfinished,
}

/// An open bracket.
struct Open {
    closer: &'static str,
    /// For a `(`, the keyword whose statement must follow its `)`.
    keyword: Option<&'static str>,
}

/// How far some lines have got.
///
/// ```
/// use blastoff_lang::{Ending, ending};
///
/// assert_eq!(ending("n = |A|[0]"), Ending::Finished);
/// assert_eq!(ending("def f(x) {"), Ending::Unfinished);
/// assert_eq!(ending("if (n) { n--; }"), Ending::BeforeElse);
/// ```
pub fn ending(text: &str) -> Ending {
    let source = Source::new("", text);
    let tokens = tokens(&source);
    let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
    let (mut open, mut needs_body, mut ifs) = (Vec::<Open>::new(), false, 0_usize);
    for (at, &kind) in kinds.iter().enumerate() {
        let follows_statement = at > 0 && matches!(kinds[at - 1], Kind::Symbol(";" | "}"));
        if open.is_empty() && follows_statement && kind != Kind::Symbol("else") {
            ifs = 0;
        }
        needs_body = false;
        match kind {
            Kind::Symbol("if") if open.is_empty() => ifs += 1,
            Kind::Symbol("else") if open.is_empty() => ifs = ifs.saturating_sub(1),
            Kind::Symbol("(") => open.push(Open { closer: ")", keyword: keyword_before(&kinds[..at]) }),
            Kind::Symbol("[") => open.push(Open { closer: "]", keyword: None }),
            Kind::Symbol("{") => open.push(Open { closer: "}", keyword: None }),
            Kind::Symbol(closer @ (")" | "]" | "}")) => {
                if let Some(matching) = open.iter().rposition(|it| it.closer == closer) {
                    needs_body = open[matching].keyword.is_some();
                    open.truncate(matching);
                }
            }
            // Only the parentheses of a `for` hold a `;`, so any others will never be closed. Nor will those whose
            // end lies in text that lacks its closing quote.
            Kind::Symbol(";") | Kind::Invalid => {
                while open.pop_if(|it| it.closer == ")" && it.keyword != Some("for")).is_some() {}
            }
            _ => {}
        }
    }
    let needs_operand = match kinds[..] {
        [.., Kind::Symbol("|"), Kind::Symbol("|")] => true,
        [.., Kind::Symbol(last)] => !LAST_SYMBOLS.contains(&last),
        _ => false,
    };
    let is_in_comment = tokens.last().is_some_and(|last| source.text()[last.span.range()].starts_with("/*"));
    if !open.is_empty() || needs_body || needs_operand || is_in_comment {
        Ending::Unfinished
    } else if ifs > 0 {
        Ending::BeforeElse
    } else {
        Ending::Finished
    }
}

/// The symbols with which a statement may end, if its `;` is left out.
const LAST_SYMBOLS: [&str; 12] =
    [";", ")", "]", "}", "|", "++", "--", "T", "inf", "return", "break", "continue"];

/// The keyword that begins a header whose `(` comes after these tokens.
fn keyword_before(kinds: &[Kind]) -> Option<&'static str> {
    match kinds {
        [.., Kind::Symbol(word @ ("if" | "while" | "for"))] | [.., Kind::Symbol(word @ "def"), _] => {
            Some(word)
        }
        _ => None,
    }
}

/// The text with a `;` after its last token, if it lacks only that.
pub(super) fn terminated(source: &Source) -> String {
    let mut text = source.text().to_owned();
    if let Some(last) =
        tokens(source).last().filter(|last| !matches!(last.kind, Kind::Symbol(";") | Kind::Invalid))
        && ending(&text) != Ending::Unfinished
    {
        match last.kind {
            // A graph literal needs it. After a block it would only puzzle, in a message that quotes the line.
            Kind::Symbol("}") => text.push_str("\n;"),
            _ => text.insert(last.span.range().end, ';'),
        }
    }
    text
}

/// The tokens of a text, without the mark of its end.
fn tokens(source: &Source) -> Vec<Token<Kind>> {
    let mut tokens = lexer::tokens(Sources::default().add(source.clone()), source.text());
    tokens.pop();
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_lines_are_awaited_only_where_they_can_help() {
        let unfinished = [
            "def f(x)",
            "def f(x) {\n  if (x) { return 1; }",
            "for (i = 0; i < 3;",
            "while (f(x))",
            "if (x) y = 1; else",
            "def f(x) {\n  y = x % 2;",
            "A = [1, 2;",
            "x = 1 + // two",
            "x = a ||",
            "x = 1; /* a",
        ];
        let finished = [
            "",
            "// {",
            "print('{')",
            "x++",
            "A^T",
            "#minplus",
            "f(x)",
            "x = (1 + ;",
            "x = 1)",
            "x = A'",
            "print('a);",
            "def f(x) { g(x; }",
            "if (x) y = 1; else y = 2;",
            "if (x) { y = 1; } z = 2",
        ];
        let before_else = ["if (x) y = 1", "if (x) {} else if (y) {}", "while (x) if (y) x--;"];
        let cases = [
            (&unfinished[..], Ending::Unfinished),
            (&finished, Ending::Finished),
            (&before_else, Ending::BeforeElse),
        ];
        for (texts, expected) in cases {
            texts.iter().for_each(|text| assert_eq!(ending(text), expected, "{text}"));
        }
    }
}
