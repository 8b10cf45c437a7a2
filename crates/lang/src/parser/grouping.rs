//! Notices where `:` stands among arithmetic with no brackets.
//!
//! `5 * n : 1` is `5 * (n : 1)`, but whoever writes it nearly always means a size of `5 * n` rows.

use std::ops::Range;

use super::Parser;
use super::expression::{STACK, SUM};
use crate::ast::{Grouping, Operator};

/// A longer expression is not quoted in a hint.
const LONGEST_QUOTE: usize = 80;

/// An infix operator that has been parsed.
#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub(super) operator: Operator,
    pub(super) precedence: u8,
    /// The positions of its first token, and of the token after it.
    pub(super) start: usize,
    pub(super) end: usize,
}

/// The stretches of some tokens between the operators that pass a test, each with the other operators within it.
fn split(
    infixes: &[Infix],
    tokens: Range<usize>,
    parts: impl Fn(&Infix) -> bool + Copy,
) -> impl Iterator<Item = (&[Infix], Range<usize>)> {
    let separators = infixes.iter().filter(move |it| parts(it));
    let starts = [tokens.start].into_iter().chain(separators.clone().map(|it| it.end));
    let ends = separators.map(|it| it.start).chain([tokens.end]);
    infixes.split(parts).zip(starts.zip(ends).map(|(start, end)| start..end))
}

impl Parser<'_> {
    /// Notes the groupings of an expression, given its tokens and the operators that stand outside all its brackets.
    pub(super) fn note_groupings(&mut self, infixes: &[Infix], tokens: Range<usize>) {
        for (run, tokens) in split(infixes, tokens, |it| it.precedence < SUM) {
            let Some(arithmetic) = run.iter().find(|it| it.precedence != STACK) else { continue };
            if run.iter().all(|it| it.precedence != STACK) {
                continue;
            }
            let span_of =
                |tokens: Range<usize>| self.token(tokens.start).span.to(self.token(tokens.end - 1).span);
            let operands = split(run, tokens.clone(), |it| it.precedence == STACK).map(|(within, tokens)| {
                let text = &self.text[span_of(tokens).range()];
                if within.is_empty() { text.to_owned() } else { format!("({text})") }
            });
            let meant = operands.collect::<Vec<_>>().join(" : ");
            // In a message, `{}` would stand for a number.
            let advice = match meant.len() <= LONGEST_QUOTE && !meant.contains(['\n', '{']) {
                true => format!("did you mean `{meant}`?"),
                false => "do its operands need brackets?".to_owned(),
            };
            let grouping = Grouping {
                span: span_of(tokens),
                operators: run.iter().map(|it| (it.operator, span_of(it.start..it.end))).collect(),
                hint: format!(
                    "`:` binds tighter than `{}`; {advice}",
                    self.spelling(self.token(arithmetic.start))
                ),
            };
            self.groupings.push(grouping);
        }
    }
}
