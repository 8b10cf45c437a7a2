//! Entries that a person types, with editing, history and completion.

use std::io::ErrorKind;
use std::path::PathBuf;

use blastoff_driver::{Ending, Symbol, SymbolKind, ending};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, CompletionType, Config, Context, Editor, Helper, Result};

use super::{Prompt, is_command};
use crate::show;

/// How many entries the history keeps.
const HISTORY_LENGTH: usize = 1000;

/// Runs entries until the user leaves.
pub(super) fn converse(prompt: &mut Prompt<'_>) -> Result<()> {
    let config = Config::builder().max_history_size(HISTORY_LENGTH)?.auto_add_history(true);
    // Editing goes on at the terminal even if the output is redirected.
    let config = config.behavior(Behavior::PreferTerm).completion_type(CompletionType::List);
    let mut editor = Editor::with_config(config.build())?;
    // The prompt is of use without a history, so it is no error if that cannot be read or written.
    let history = history_file();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    show(concat!("BLAStoff ", env!("CARGO_PKG_VERSION"), ". Type :help for help, or Ctrl-D to leave.\n"));
    while !prompt.is_over {
        editor.set_helper(Some(Assistant { symbols: prompt.symbols() }));
        let label = match prompt.workspace.semiring() {
            "arithmetic" | "_" => ">>> ".to_owned(),
            semiring => format!("#{semiring} >>> "),
        };
        match editor.readline(&label) {
            Ok(text) => {
                let _ = history.as_ref().map(|path| editor.append_history(path));
                prompt.enter(&text);
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                prompt.fail("error: the terminal sent something that is not UTF-8");
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("BLASTOFF_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".blastoff_history")))
}

/// Completes names, and keeps an entry open until it is whole.
struct Assistant {
    symbols: Vec<Symbol>,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, text: &str, cursor: usize, _: &Context<'_>) -> Result<(usize, Vec<Pair>)> {
        let line = text[..cursor].rsplit('\n').next().unwrap_or_default();
        if line.matches(['\'', '"']).count() % 2 == 1 {
            return FilenameCompleter::new().complete_path(text, cursor);
        }
        // A line is indented by Tab, where there is no word to complete.
        if line.trim().is_empty() {
            return Ok((cursor, vec![Pair { display: String::new(), replacement: "    ".into() }]));
        }
        let before = text[..cursor].trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let fits = |symbol: &&Symbol| {
            symbol.name.starts_with(&text[before.len()..cursor])
                && (symbol.kind == SymbolKind::Semiring) == before.ends_with('#')
        };
        let candidate = |symbol: &Symbol| {
            let is_call = symbol.kind == SymbolKind::Function && !is_command(text);
            Pair {
                display: symbol.name.clone(),
                replacement: symbol.name.clone() + if is_call { "(" } else { "" },
            }
        };
        Ok((before.len(), self.symbols.iter().filter(fits).map(candidate).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        let text = context.input();
        let is_open = !is_command(text)
            && match ending(text) {
                Ending::Finished => false,
                // An `if` of several lines waits for an `else`, or for a blank line.
                Ending::BeforeElse => text.rsplit_once('\n').is_some_and(|(_, last)| !last.trim().is_empty()),
                Ending::Unfinished => true,
            };
        Ok(if is_open { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}
