//! The steps from source to machine code, and the diagnostics that they leave.

mod costs;
mod outside;
mod workspace;

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::time::Instant;

use blastoff_codegen::{Jit, Unit};
use blastoff_ir::{Diagnostic, Module, Severity};
use blastoff_passes::{Level, Options, Pass, pipeline};
use blastoff_runtime::Symbol;
use blastoff_source::{Source, Sources, Style, count};

pub use self::outside::Entrance;
pub use self::workspace::{CompiledEntry, Effects, Variables, Workspace};
use crate::guard::guarded;
use crate::{Language, Program, mlir};

/// How many errors are shown, and how many warnings. Later ones are only counted.
const MOST_SHOWN: usize = 20;

/// A step failed, and its [`Session`] has the errors that say why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed(());

/// The files that were read, and what there is to say about them.
pub struct Session {
    options: Options,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    /// The entry points that programs may call besides those of the runtime.
    extension: fn() -> Vec<Symbol>,
}

impl Session {
    /// A session that has read nothing.
    pub fn new(options: Options) -> Self {
        Self { options, sources: Sources::default(), diagnostics: Vec::new(), extension: Vec::new }
    }

    /// Lets programs call the entry points of an [extension](blastoff_runtime::extension) of the runtime.
    #[must_use]
    pub fn linking(self, extension: fn() -> Vec<Symbol>) -> Self {
        Self { extension, ..self }
    }

    /// Compiles a program that starts at the function `entry`, which for source is `main`.
    pub fn compile(&mut self, source: Source, language: Language, entry: &str) -> Result<Program, Failed> {
        let started = Instant::now();
        self.guard(|session| {
            let module = session.parse(source, language)?;
            Ok(session.compile_module(module, entry)?.compiled_in(started.elapsed()))
        })
    }

    /// Runs `steps` on a stack that is deep enough for any input, and reports a panic as an internal error.
    ///
    /// All else that makes, changes, prints or drops a module belongs inside it.
    pub fn guard<T>(&mut self, steps: impl FnOnce(&mut Self) -> Result<T, Failed>) -> Result<T, Failed> {
        guarded(|| steps(self)).unwrap_or_else(|cause| {
            let error = Diagnostic::new(Severity::Error, None, format!("internal error: {cause}"));
            Err(self.refuse([error.with_hint("this is a fault of the compiler, not of your program")]))
        })
    }

    /// Reads a source, and what it imports, into a module at whatever level it is written.
    pub fn parse(&mut self, source: Source, language: Language) -> Result<Module, Failed> {
        let (context, file) = (blastoff_dialects::context(), self.sources.add(source));
        context.melior().set_allow_unregistered_dialects(self.options.allow_unregistered);
        let module = match language {
            Language::Blastoff => blastoff_lang::compile(&context, &mut self.sources, file),
            Language::Plog => blastoff_plog::compile(&context, &self.sources, file),
            Language::Mlir => mlir::parse(&context, &self.sources, file),
        };
        let module = module.map_err(|errors| self.refuse(errors))?;
        self.record(module.take_reports());
        if self.options.verify_each {
            module.verify().map_err(|errors| self.refuse(errors))?;
        }
        Ok(module)
    }

    /// Runs one pass.
    pub fn run_pass(&mut self, module: &mut Module, pass: &Pass) -> Result<(), Failed> {
        let outcome = pass.run(module, &self.options);
        self.record(module.take_reports());
        outcome.map_err(|errors| self.refuse(errors))
    }

    /// Runs the pipeline as far as `level`.
    pub fn lower(&mut self, module: &mut Module, level: Level) -> Result<(), Failed> {
        pipeline(level, self.options).try_for_each(|pass| self.run_pass(module, pass))
    }

    /// Takes a module at the level of loops out of MLIR, with the source lines that its errors will quote.
    pub fn unit(&mut self, module: &Module) -> Result<Unit, Failed> {
        let offered =
            blastoff_runtime::symbols().filter(|it| self.options.interruptible || it.name != "blastoff_poll");
        let symbols: HashMap<_, _> =
            offered.chain((self.extension)()).map(|it| (it.name, it.address)).collect();
        let line = |file: &str, line| self.sources.line(file, line).map(str::to_owned);
        Unit::read(module, &|name| symbols.get(name).copied(), &line).map_err(|error| self.refuse([error]))
    }

    /// Compiles a module of any level in this process, as a program that starts at the function `entry`.
    pub fn compile_module(&mut self, module: Module, entry: &str) -> Result<Program, Failed> {
        let jit = Jit::new(self.runnable_unit(module, entry)?).map_err(|error| self.fail(error))?;
        let entry = jit.function(entry).map_err(|error| self.fail(error))?;
        Ok(Program::new(jit, entry))
    }

    /// Lowers a module all the way, and checks that a run can start at `entry`.
    fn runnable_unit(&mut self, mut module: Module, entry: &str) -> Result<Unit, Failed> {
        self.lower(&mut module, Level::Loops)?;
        let unit = self.unit(&module)?;
        let Some(signature) = unit.signature(entry) else {
            let error =
                Diagnostic::new(Severity::Error, None, format!("there is no function @{entry} to run"));
            return Err(self.refuse([error.with_hint("`--entry NAME` names the function of an MLIR file")]));
        };
        if !signature.parameters.is_empty() || !signature.results.is_empty() {
            return Err(
                self.fail(format_args!("@{entry} cannot be run: it must have no arguments and no results"))
            );
        }
        Ok(unit)
    }

    /// Records an error that has no place in the source.
    pub fn fail(&mut self, message: impl Display) -> Failed {
        self.refuse([Diagnostic::new(Severity::Error, None, message.to_string())])
    }

    /// Records the reasons for a failure.
    pub fn refuse(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Failed {
        self.record(errors);
        Failed(())
    }

    fn record(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for mut diagnostic in diagnostics {
            // MLIR would repeat the op in its generic form, but the marked line says more.
            let is_marked = diagnostic.span.is_some();
            diagnostic.notes.retain(|note| !(is_marked && note.message.starts_with("see current operation")));
            self.diagnostics.push(diagnostic);
        }
    }

    /// Takes the diagnostics so far.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    /// Takes the remarks so far, and leaves the other diagnostics.
    pub fn take_remarks(&mut self) -> Vec<Diagnostic> {
        self.diagnostics.extract_if(.., |it| it.severity == Severity::Remark).collect()
    }

    /// Takes the diagnostics so far, as the text that a user should see.
    pub fn take_messages(&mut self, style: Style) -> String {
        let (mut errors, mut warnings, mut text) = (0, 0, String::new());
        // A source is compiled once for each function that it exports, and draws the same warnings each time.
        let mut warned = HashSet::new();
        for diagnostic in self.take_diagnostics() {
            let tally = match diagnostic.severity {
                Severity::Error => &mut errors,
                Severity::Warning if !warned.insert(diagnostic.to_string()) => continue,
                Severity::Warning => &mut warnings,
                Severity::Note | Severity::Remark => &mut 0,
            };
            *tally += 1;
            if *tally <= MOST_SHOWN {
                text += &self.sources.render(&diagnostic, style);
                text += "\n";
            }
        }
        match errors.saturating_sub(MOST_SHOWN) + warnings.saturating_sub(MOST_SHOWN) {
            0 => text,
            hidden => {
                text + &format!("note: {} not shown\n", count(hidden, "more message is", "more messages are"))
            }
        }
    }
}
