//! What the comments above the first row say of a file.

use super::headings::{self, Role, has_both_ends};
use super::record::{Comments, Separator, trim};
use super::sample::{is_numeral, sample};
use crate::error::Fault;
use crate::text::Blocks;

/// How many comments are kept. Any more are a licence or the like.
const KEPT_COMMENTS: usize = 200;

/// The comments at the top of a file, each with its line.
pub(super) struct Preamble {
    pub(super) comments: Vec<(u64, String)>,
}

/// A count of rows that a comment gives.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    pub(super) rows: u64,
    pub(super) line: u64,
}

impl Preamble {
    /// Reads up to the first line that is neither a comment nor blank.
    pub(super) fn read(blocks: &mut Blocks, marks: &Comments) -> Result<Self, Fault> {
        let (mut comments, mut line) = (Vec::new(), blocks.peek()?.1);
        blocks.skip_while(|text| {
            let text = trim(text);
            let is_comment = marks.mark_of(text).is_some();
            if is_comment && comments.len() < KEPT_COMMENTS {
                comments.push((line, String::from_utf8_lossy(text).into_owned()));
            }
            line += 1;
            is_comment || text.is_empty()
        })?;
        Ok(Self { comments })
    }

    /// The words of each comment, in lower case and without punctuation.
    fn words(&self) -> impl Iterator<Item = (u64, Vec<String>)> {
        self.comments.iter().map(|(line, text)| {
            let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
            (*line, words.map(str::to_lowercase).collect())
        })
    }

    /// The word with which KONECT starts a file: `sym`, `asym` or `bip`.
    fn konect_kind(&self) -> Option<String> {
        let (_, first) = self.words().next().filter(|_| self.comments[0].1.starts_with('%'))?;
        first.into_iter().next().filter(|kind| ["sym", "asym", "bip"].contains(&kind.as_str()))
    }

    pub(super) fn is_bipartite(&self) -> bool {
        self.konect_kind().is_some_and(|kind| kind == "bip")
    }

    /// Whether it says so as KONECT does, or in a short comment, or in one that starts as SNAP's `# Undirected graph`.
    /// The word in a longer comment may be about something else, and is a doubt.
    pub(super) fn is_undirected(&self) -> Result<bool, Fault> {
        const SHORT_COMMENT_WORDS: usize = 6;
        if let Some(kind) = self.konect_kind() {
            return Ok(kind != "asym");
        }
        let has = |words: &[String], word: &str| words.iter().any(|known| known == word);
        let statement =
            |(_, words): (u64, Vec<String>)| match (has(&words, "undirected"), has(&words, "directed")) {
                _ if words.len() > 1 && words[0].ends_with("directed") && words[1] == "graph" => {
                    Some(words[0] != "directed")
                }
                (un, directed)
                    if un != directed && words.len() <= SHORT_COMMENT_WORDS && !has(&words, "not") =>
                {
                    Some(un)
                }
                _ => None,
            };
        match (self.words().find_map(statement), self.words().find(|(_, words)| has(words, "undirected"))) {
            (None, Some((line, _))) => {
                Err(Fault::at(line, "this comment may say that the graph is undirected")
                    .answer("if each edge goes both ways", "directed=no")
                    .answer("if each goes one way", "directed=yes"))
            }
            (said, _) => Ok(said == Some(true)),
        }
    }

    /// The rows that SNAP's `# Nodes: 9 Edges: 14` promises, or KONECT's second line, `% 14 9 9`.
    pub(super) fn promise(&self) -> Option<Promise> {
        if self.konect_kind().is_some() {
            let (line, counts) = self.words().nth(1).filter(|(_, counts)| counts.len() == 3)?;
            return Some(Promise { rows: counts[0].parse().ok()?, line });
        }
        self.comments.iter().find_map(|(line, text)| {
            let count =
                text.to_lowercase().split_once("edges:")?.1.split_whitespace().next()?.replace(',', "");
            Some(Promise { rows: count.parse().ok()?, line: *line })
        })
    }

    /// The last comment that holds usual headings for rows of `width` fields, with its line.
    pub(super) fn header(&self, separator: Separator, width: usize) -> Option<(Vec<String>, u64)> {
        self.comments.iter().rev().find_map(|(line, text)| {
            let text = format!("{}\n", text.trim_start_matches(['#', '%', '/']));
            [separator, Separator::Blanks].into_iter().find_map(|separator| {
                let mut names = sample(text.as_bytes(), *line, separator, &Comments::NONE).pop()?.cells;
                if names.len() > width {
                    names.retain(|name| !headings::is_qualifier(name));
                }
                let roles = headings::roles(&names);
                let is_usual =
                    has_both_ends(&roles) || roles.iter().skip(2).any(|&role| role == Some(Role::Weight));
                let fits = names.len() == width || names.len() < width && roles.iter().all(Option::is_some);
                (is_usual && fits && !names.iter().any(|name| is_numeral(name))).then_some((names, *line))
            })
        })
    }
}
