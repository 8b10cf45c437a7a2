//! Entries: the pieces of a program that are typed at a prompt or in a notebook, and run one after another.
//!
//! Each is compiled as a whole program. It inherits the definitions of those before it, and its statements are put
//! between some that take the variables in and some that give them back. So under `#minplus`, `d += A * d;` becomes
//!
//! ```text
//! A = _input(0, ...); d = _input(1, ...); #minplus; _semiring = 0;
//! d += A * d;
//! if (_isSet('_semiring')) { _output(0); _output(_semiring); }
//! if (_isSet('d')) { _output(1); _output(d); }
//! ```

mod ending;
mod rewrite;

use std::collections::BTreeSet;

use blastoff_abi::Parameter;
use blastoff_ir::{Context, Diagnostic, Module, Severity};
use blastoff_source::{Source, Sources};

pub use self::ending::{Ending, ending};
use self::rewrite::{SEMIRING, SHOWN};
use crate::ast::{ExprKind, Name, Statement};
use crate::check::{self, Facts};
use crate::program::{Definition, Program, Scope};
use crate::symbols::Symbol;
use crate::{emit, load};

/// What entries leave for later ones, other than variables: functions, semirings, and the semiring in force.
pub struct Environment {
    definitions: Program,
    semiring: Name,
}

/// An entry that has been read, but not checked.
pub struct Entry {
    program: Program,
    /// The functions and semirings that it defines or imports.
    defined: Vec<Definition>,
}

/// A variable that has a value when an entry begins.
pub struct Variable<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its type. A number's value is given as its background.
    pub parameter: Parameter,
    /// Whether it has 1 for each edge and 0 elsewhere, and so draws the warnings that a graph literal does.
    pub is_graph: bool,
}

/// What the outputs of an entry's program mean. They come in pairs: a position in `variables`, and its value.
pub struct Outputs {
    variables: Vec<String>,
    /// Those that the entry may end in.
    semirings: Vec<Name>,
    definitions: Program,
}

/// The meaning of one of an entry's [`Outputs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output<'a> {
    /// A number for [`Environment::advance`].
    Semiring,
    /// The value of the expression that ends the entry.
    Shown,
    /// A variable's new value.
    Variable(&'a str),
}

impl Environment {
    /// That of a first entry, which has only the standard library.
    pub fn new(sources: &mut Sources) -> Self {
        let start = sources.add(Source::new("<start>", ""));
        let definitions = load(sources, start).expect("the standard library has no errors");
        let semiring = Name { text: "arithmetic".into(), span: definitions.start };
        Self { definitions, semiring }
    }

    /// The name of the semiring in force.
    pub fn semiring(&self) -> &str {
        &self.semiring.text
    }

    /// The functions, semirings and keywords that an entry can use.
    pub fn symbols(&self, sources: &Sources) -> Vec<Symbol> {
        self.definitions.symbols(sources)
    }

    /// Reads an entry, whose last `;` may be left out, and what it imports.
    pub fn read(&self, sources: &mut Sources, source: &Source) -> Result<Entry, Vec<Diagnostic>> {
        let main = sources.add(source.with_text(&ending::terminated(source)));
        let mut program = load(sources, main)?;
        let defined = program.own_definitions().collect();
        program.inherit(&self.definitions);
        Ok(Entry { program, defined })
    }

    /// Translates an entry. The program's inputs are the `variables`.
    pub fn compile(
        &self,
        context: &Context,
        sources: &Sources,
        entry: Entry,
        variables: &[Variable<'_>],
    ) -> Result<(Module, Outputs), Vec<Diagnostic>> {
        let read = entry.variables_read();
        let Entry { mut program, defined } = entry;
        let (start, mut own) = (program.start, std::mem::take(&mut program.statements));
        let prologue = |is_wanted: &dyn Fn(&str) -> bool| {
            let wanted = (0..).zip(variables).filter(|(_, variable)| is_wanted(variable.name));
            let inputs = wanted.map(|(position, variable)| rewrite::take_in(start, position, variable));
            inputs.chain([Statement::Use(self.semiring.clone())]).collect::<Vec<_>>()
        };

        // The checker is shown every variable, so that it can suggest the one that was meant.
        program.statements = prologue(&|_| true);
        let prologue_length = program.statements.len();
        program.statements.append(&mut own);
        let (facts, warnings) = check_entry(sources, &program, &defined)?;
        own = program.statements.split_off(prologue_length);

        let changed = rewrite::changed_variables(&program, &facts, &own);
        let is_shown = rewrite::keep_last_value(&mut own);
        let hidden = [SEMIRING].into_iter().chain(is_shown.then_some(SHOWN)).map(String::from);
        let variables: Vec<_> = hidden.chain(changed).collect();
        let mut statements = prologue(&|name| read.contains(name));
        statements.extend(own.into_iter().chain([Statement::Return(start, Default::default())]));
        let mut semirings = Vec::new();
        program.statements = rewrite::with_exits(statements, &variables, &mut semirings);

        let module = Module::new(context);
        emit::emit(&module, sources, &program, &facts);
        warnings.into_iter().for_each(|warning| module.report(warning));
        program.statements.clear();
        Ok((module, Outputs { variables, semirings, definitions: program }))
    }

    /// Takes on what an entry defines, and the semiring that it output if it ran to its end.
    pub fn advance(&mut self, outputs: Outputs, semiring: Option<usize>) {
        self.definitions = outputs.definitions;
        if let Some(number) = semiring {
            self.semiring.clone_from(&outputs.semirings[number]);
        }
    }
}

impl Entry {
    /// The variables whose earlier values it may use.
    pub fn variables_read(&self) -> BTreeSet<String> {
        let mut read = BTreeSet::new();
        for statement in &self.program.statements {
            statement.walk_expressions(&mut |expression| match &expression.kind {
                ExprKind::Assign(it) if it.operator.is_some() || !it.parts.is_empty() => {
                    read.insert(it.variable.text.clone());
                }
                _ => read.extend(expression.as_variable().map(String::from)),
            });
        }
        read
    }
}

impl Outputs {
    /// What the value that is output after this position is.
    pub fn meaning(&self, position: usize) -> Output<'_> {
        match self.variables[position].as_str() {
            SEMIRING => Output::Semiring,
            SHOWN => Output::Shown,
            variable => Output::Variable(variable),
        }
    }
}

/// Checks all that an entry may run, and what it has `defined`. Gives the facts about those, and the warnings.
///
/// A function that does not run yet may call one that is still to be entered, as two that call each other must.
fn check_entry(
    sources: &Sources,
    program: &Program,
    defined: &[Definition],
) -> Result<(Facts, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut calls_ahead = Vec::new();
    for definition in program.own_definitions() {
        let Definition::Function(id) = definition else { continue };
        for statement in &program[id].body {
            statement.walk_expressions(&mut |expression| {
                if let ExprKind::Call { callee, .. } = &expression.kind
                    && !program.is_function(Scope::Program, &callee.text)
                {
                    calls_ahead.push(sources.resolve(callee.span));
                }
            });
        }
    }
    let unless_refused = |problems: Vec<Diagnostic>| {
        if problems.iter().any(|it| it.severity == Severity::Error) { Err(problems) } else { Ok(problems) }
    };
    let (facts, problems) = check::check(program, std::iter::empty());
    unless_refused(sources.diagnostics(problems))?;
    let mut problems = sources.diagnostics(check::check(program, defined.iter().copied()).1);
    for problem in &mut problems {
        if problem.span.as_deref().is_some_and(|span| calls_ahead.contains(span)) {
            problem.severity = Severity::Warning;
            problem.message += " yet";
        }
    }
    Ok((facts, unless_refused(problems)?))
}
