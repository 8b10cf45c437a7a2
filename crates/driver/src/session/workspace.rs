//! Runs entries one after another, for a prompt or a notebook.

use std::collections::{BTreeMap, HashSet};

use blastoff_abi::{Form, Parameter};
use blastoff_lang::{Entry, Environment, Output, Outputs, Symbol, Variable};
use blastoff_runtime::{Error, Input, Outcome, Tensor};
use blastoff_source::{Source, Style};

use crate::{Failed, Options, Program, RunOptions, Session, Severity};

/// Values by name. Their arrays are shared with each run that reads them, and are never changed by one.
pub type Variables = BTreeMap<String, Outcome>;

/// The functions, the semirings and the semiring in force that entries leave for later ones.
///
/// Variables are kept by the caller, so that they can be those of another language.
///
/// ```
/// use blastoff_driver::{Options, RunOptions, Source, Variables, Workspace};
///
/// let (mut workspace, mut variables) = (Workspace::new(Options::default()), Variables::new());
/// let mut enter = |text| {
///     let entry = workspace.read(&Source::new("entry", text)).unwrap();
///     let entry = workspace.compile(entry, &variables).unwrap();
///     let effects = workspace.run(entry, RunOptions::default()).unwrap().unwrap();
///     variables.extend(effects.changed);
///     effects.shown
/// };
/// enter("def twice(x) { return x : x; } v = range(3)");
/// assert_eq!(enter("twice(v)").unwrap().tensor.shape(), (6, 1));
/// ```
pub struct Workspace {
    session: Session,
    environment: Environment,
    /// The warnings that have been given. A function would draw the same ones in each entry that calls it.
    warned: HashSet<String>,
}

/// An entry that is ready to run, with the values that it reads.
pub struct CompiledEntry {
    program: Program,
    inputs: Vec<Input>,
    outputs: Outputs,
}

/// What an entry did.
#[derive(Default)]
pub struct Effects {
    /// The variables that it may have changed, with their new values.
    pub changed: Variables,
    /// The value of its last statement, if that is an expression and no assignment.
    pub shown: Option<Outcome>,
}

impl Workspace {
    /// One that has had no entry. Its runs can be interrupted, whatever the options say.
    pub fn new(options: Options) -> Self {
        let mut session = Session::new(Options { interruptible: true, ..options });
        let environment = Environment::new(&mut session.sources);
        Self { session, environment, warned: HashSet::new() }
    }

    /// The name of the semiring in force.
    pub fn semiring(&self) -> &str {
        self.environment.semiring()
    }

    /// The functions, semirings and keywords that the next entry can use.
    pub fn symbols(&self) -> Vec<Symbol> {
        self.environment.symbols(&self.session.sources)
    }

    /// Parses an entry. Sources that define functions need names of their own, by which messages quote them.
    pub fn read(&mut self, source: &Source) -> Result<Entry, Failed> {
        self.session.guard(|session| {
            self.environment.read(&mut session.sources, source).map_err(|errors| session.refuse(errors))
        })
    }

    /// Compiles an entry for the values that the variables have now.
    pub fn compile(&mut self, entry: Entry, variables: &Variables) -> Result<CompiledEntry, Failed> {
        let known: Vec<_> = variables.iter().map(|(name, value)| variable(name, value)).collect();
        let inputs = variables.values().map(|value| Input::Tensor(value.tensor.clone())).collect();
        self.session.guard(|session| {
            let context = blastoff_dialects::context();
            let compiled = self.environment.compile(&context, &session.sources, entry, &known);
            let (module, outputs) = compiled.map_err(|errors| session.refuse(errors))?;
            session.record(module.take_reports());
            Ok(CompiledEntry { program: session.compile_module(module, "main")?, inputs, outputs })
        })
    }

    /// Runs an entry. Its definitions are kept even if it fails, but its choice of semiring is not.
    ///
    /// There are no effects if the run ended early because nobody reads what it prints.
    pub fn run(&mut self, entry: CompiledEntry, options: RunOptions) -> Result<Option<Effects>, Error> {
        let outcomes = entry.program.call(options, entry.inputs);
        let (mut effects, mut semiring) = (Effects::default(), None);
        for [position, value] in outcomes.as_deref().unwrap_or_default().as_chunks().0 {
            match entry.outputs.meaning(position.word(0, 0) as usize) {
                Output::Semiring => semiring = Some(value.word(0, 0) as usize),
                Output::Shown => effects.shown = Some(value.clone()),
                Output::Variable(name) => effects.changed.extend([(name.to_owned(), value.clone())]),
            }
        }
        self.environment.advance(entry.outputs, semiring);
        outcomes.map(|outcomes| (!outcomes.is_empty()).then_some(effects))
    }

    /// Takes the errors so far, and the warnings that are new, as the text that a user should see.
    pub fn take_messages(&mut self, style: Style) -> String {
        let mut diagnostics = self.session.take_diagnostics();
        diagnostics.retain(|it| it.severity == Severity::Error || self.warned.insert(it.to_string()));
        self.session.record(diagnostics);
        self.session.take_messages(style)
    }
}

/// What an entry is compiled to know of a value.
fn variable<'a>(name: &'a str, value: &Outcome) -> Variable<'a> {
    let (form, background) = match value.tensor {
        _ if value.tensor.shape() == (1, 1) => (Form::Number, value.word(0, 0)),
        Tensor::Vector(_) => (Form::Column, value.background),
        Tensor::Matrix(_) => (Form::Matrix, value.background),
    };
    Variable {
        name,
        parameter: Parameter { form, element: value.element, background },
        is_graph: value.is_graph(),
    }
}
