//! `blastoff-jit repl`: a prompt that runs each entry as it is typed.

mod piped;
mod terminal;
mod value;

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_driver::cause;
use blastoff_driver::{
    Effects, Options, Outcome, RunOptions, Source, Style, Symbol, SymbolKind, Variables, Workspace,
};

use crate::{Manual, show, style};

const HELP: &str = "\
Type statements, definitions or a value to be shown. The last `;` may be left out.
  :help NAME   describe a function or a semiring
  :vars        list the variables
  :quit        leave, as Ctrl-D does
Tab completes a name. Ctrl-C stops an entry, and leaves the variables as they were before it.
";

/// Runs `file`, and then the entries on standard input, each with the options that `run_options` makes.
///
/// Unless a person is typing them, the status is a failure if any entry failed.
pub fn run_prompt(file: Option<Source>, run_options: impl Fn() -> RunOptions) -> Result<ExitCode, String> {
    let interrupt = Arc::default();
    signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&interrupt))
        .map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
    let (workspace, variables) = (Workspace::new(Options::default()), Variables::new());
    let mut prompt = Prompt {
        workspace,
        variables,
        run_options: &run_options,
        interrupt,
        entries: 0,
        has_failed: false,
        is_over: false,
    };
    if let Some(file) = file {
        prompt.run(&file);
    }
    if io::stdin().is_terminal() {
        terminal::converse(&mut prompt).map_err(|error| format!("cannot read the terminal: {error}"))?;
        return Ok(ExitCode::SUCCESS);
    }
    piped::read_entries(&mut prompt).map_err(|error| format!("cannot read standard input: {error}"))?;
    Ok(if prompt.has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

struct Prompt<'a> {
    workspace: Workspace,
    variables: Variables,
    run_options: &'a dyn Fn() -> RunOptions,
    /// Set by Ctrl-C.
    interrupt: Arc<AtomicBool>,
    /// How many have been typed, which numbers them in messages.
    entries: usize,
    has_failed: bool,
    /// Whether the user has asked to leave, or nobody reads the output any more.
    is_over: bool,
}

impl Prompt<'_> {
    /// Obeys a command or runs an entry, and shows what comes of it.
    fn enter(&mut self, text: &str) {
        let answer = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [] => return,
            [":quit" | ":q"] => return self.is_over = true,
            [word @ ("exit" | "quit" | "help")] if !self.variables.contains_key(word) => HELP.into(),
            [":vars"] => self.list_variables(),
            [":help"] => HELP.into(),
            [":help", name] => self.describe(name),
            _ if is_command(text) => {
                return self.fail("error: the commands are :help, :help NAME, :vars and :quit");
            }
            _ => {
                self.entries += 1;
                let shown = self.run(&Source::new(format!("<entry {}>", self.entries), text));
                shown.map(|it| value::shown(&it)).unwrap_or_default()
            }
        };
        match io::stdout().write_all(answer.as_bytes()) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_over = true,
            Err(error) => self.fail(&format!("error: cannot write the output: {}", cause(&error))),
        }
    }

    /// Runs an entry, and gives the value that it ends with.
    fn run(&mut self, source: &Source) -> Option<Outcome> {
        self.interrupt.store(false, Ordering::Relaxed);
        let entry = self.workspace.read(source).and_then(|it| self.workspace.compile(it, &self.variables));
        show(&self.workspace.take_messages(style()));
        self.has_failed |= entry.is_err();
        let options = RunOptions { interrupt: Some(Arc::clone(&self.interrupt)), ..(self.run_options)() };
        match self.workspace.run(entry.ok()?, options) {
            Ok(Some(Effects { changed, shown })) => {
                self.variables.extend(changed);
                return shown;
            }
            Ok(None) => self.is_over = true,
            Err(error) => self.fail(&error.render(style() == Style::Coloured)),
        }
        None
    }

    fn fail(&mut self, message: &str) {
        show(&format!("{message}\n"));
        self.has_failed = true;
    }

    /// All the names that an entry can use.
    fn symbols(&self) -> Vec<Symbol> {
        let variables = self.variables.keys().map(|name| Symbol::new(name, SymbolKind::Variable));
        variables.chain(self.workspace.symbols()).collect()
    }

    fn list_variables(&self) -> String {
        let width = self.variables.keys().map(String::len).max().unwrap_or_default();
        self.variables.iter().map(|(name, it)| format!("{name:width$}  {}\n", value::summary(it))).collect()
    }

    fn describe(&mut self, name: &str) -> String {
        let is_meant = |symbol: &Symbol| {
            symbol.kind != SymbolKind::Keyword && symbol.name == name.trim_start_matches('#')
        };
        let Some(symbol) = self.workspace.symbols().into_iter().find(is_meant) else {
            self.fail(&format!(
                "error: no function or semiring is called `{name}`; the algorithms need `import 'graph';`"
            ));
            return String::new();
        };
        let Manual { usage, paragraphs, comment } = Manual::of(&symbol);
        let lines = paragraphs.iter().map(String::as_str).chain(comment.lines());
        lines.fold(usage + "\n", |text, line| text + "    " + line + "\n")
    }
}

/// Whether a line is meant for the prompt itself. No statement begins with `:`.
fn is_command(text: &str) -> bool {
    text.trim_start().starts_with(':')
}
