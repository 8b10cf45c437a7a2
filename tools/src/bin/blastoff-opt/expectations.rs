//! `--verify-diagnostics`: compares diagnostics with the comments that expect them.
//!
//! `expected-error {{text}}` expects an error on its own line whose message holds the text. `@+1`, `@-2`,
//! `@below` or `@above` before the braces moves the line, and `@unknown` drops it. `warning`, `note` and
//! `remark` work alike. After `expected-error-re`, inner `{{...}}` are regular expressions. A hint counts as
//! part of its message, and a note need not be expected.

use blastoff_driver::{Diagnostic, Severity, Source, Span};
use regex_lite::{Captures, Regex};

const COMMENT: &str =
    r"expected-(error|warning|note|remark)(-re)? *(?:@([-+][0-9]+|above|below|unknown))? *\{\{(.*)\}\}";

struct Expectation {
    severity: String,
    /// The line of the diagnostic, or `None` if it has no place.
    line: Option<i64>,
    pattern: Regex,
    /// What to report if nothing matches.
    unmet: Diagnostic,
}

/// An error for each diagnostic that is not expected, and for each expectation that is not met.
pub(crate) fn compare(source: &Source, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let expectations = match read(source) {
        Ok(expectations) => expectations,
        Err(error) => return vec![error],
    };
    let mut met = vec![false; expectations.len()];
    let mut faults = Vec::new();
    for diagnostic in diagnostics.iter().flat_map(|it| [it].into_iter().chain(&it.notes)) {
        let mut expected = diagnostic.severity == Severity::Note;
        for (_, met) in expectations.iter().zip(&mut met).filter(|(it, _)| it.accepts(source, diagnostic)) {
            (*met, expected) = (true, true);
        }
        if !expected {
            let message = format!("unexpected {}: {}", diagnostic.severity, diagnostic.message);
            faults.push(Diagnostic { severity: Severity::Error, message, ..diagnostic.clone() });
        }
    }
    faults.extend(expectations.into_iter().zip(met).filter(|&(_, met)| !met).map(|(it, _)| it.unmet));
    faults
}

impl Expectation {
    fn accepts(&self, source: &Source, diagnostic: &Diagnostic) -> bool {
        let line =
            diagnostic.span.as_ref().filter(|span| span.file == source.name()).map(|span| span.line.into());
        let mut texts = [&diagnostic.message].into_iter().chain(&diagnostic.hint);
        line == self.line
            && diagnostic.severity.to_string() == self.severity
            && texts.any(|text| self.pattern.is_match(text))
    }
}

fn read(source: &Source) -> Result<Vec<Expectation>, Diagnostic> {
    let comment = Regex::new(COMMENT).expect("the pattern is valid");
    let lines: Vec<_> = source.text().lines().map(|line| comment.captures(line)).collect();
    let expectation = |index: usize, parts: &Captures<'_>| {
        let line = index as u32 + 1;
        let span = Span { file: source.name().into(), line, column: 1, end_line: line + 1, end_column: 1 };
        let error = |message| Diagnostic::new(Severity::Error, Some(span.clone()), message);
        let comments = |line: &&Option<Captures<'_>>| line.is_some();
        let offset = match parts.get(3).map(|place| place.as_str()) {
            None => Some(0),
            Some("unknown") => None,
            Some("below") => Some(lines[index..].iter().take_while(comments).count() as i64),
            Some("above") => Some(-(lines[..=index].iter().rev().take_while(comments).count() as i64)),
            Some(offset) => {
                Some(offset.parse::<i32>().map_err(|_| error("this offset is too large".into()))?.into())
            }
        };
        let (severity, text) = (parts[1].to_owned(), &parts[4]);
        let pattern = if parts.get(2).is_some() { with_expressions(text) } else { regex_lite::escape(text) };
        Ok(Expectation {
            line: offset.map(|offset| i64::from(line) + offset),
            pattern: Regex::new(&pattern)
                .map_err(|fault| error(format!("invalid regular expression: {fault}")))?,
            unmet: error(format!("expected {severity} \"{text}\" was not produced")),
            severity,
        })
    };
    lines.iter().enumerate().filter_map(|(index, parts)| Some(expectation(index, parts.as_ref()?))).collect()
}

/// The pattern for text that is literal but for its `{{...}}`.
fn with_expressions(mut text: &str) -> String {
    let mut pattern = String::new();
    while let Some((literal, rest)) = text.split_once("{{")
        && let Some((expression, rest)) = rest.split_once("}}")
    {
        pattern += &format!("{}(?:{expression})", regex_lite::escape(literal));
        text = rest;
    }
    pattern + &regex_lite::escape(text)
}
