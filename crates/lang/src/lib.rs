//! The front end of the BLAStoff language: from source text to the `blastoff` dialect.
//!
//! Text is parsed into a tree (`parser`), gathered with its imports and the libraries (`program`), checked
//! (`check`) and emitted (`emit`). Nothing here knows a shape or a type: the lowering infers those.
//!
//! ```
//! use blastoff_source::{Source, Sources};
//!
//! let mut sources = Sources::default();
//! let main = sources.add(Source::new("a.bl", "x = [1, 2]^T;"));
//! let module = blastoff_lang::compile(&blastoff_dialects::context(), &mut sources, main).unwrap();
//! assert!(module.to_string().contains(r#"blastoff.unary "^T""#));
//! ```

mod arguments;
mod ast;
mod call;
mod check;
mod emit;
mod entry;
mod imports;
mod lexer;
mod names;
mod outline;
mod parser;
mod pictures;
mod program;
mod symbols;
#[cfg(test)]
mod tests;

use blastoff_abi::Parameter;
use blastoff_ir::{Context, Diagnostic, Module, Severity};
use blastoff_source::{FileId, Sources};

pub use self::call::Callable;
use self::check::Facts;
pub use self::entry::{Ending, Entry, Environment, Output, Outputs, Variable, ending};
pub use self::outline::Outline;
use self::program::Program;
pub use self::symbols::{Symbol, SymbolKind};

/// Translates the program in the file `main`, and adds the files that it imports to `sources`.
///
/// Warnings are among the module's reports, or among the errors if there are any.
pub fn compile(context: &Context, sources: &mut Sources, main: FileId) -> Result<Module, Vec<Diagnostic>> {
    let program = load(sources, main)?;
    translate(context, sources, &program)
}

/// As [`compile`], but in place of the file's statements the program calls `function` on its inputs, and
/// outputs each result.
pub fn compile_call(
    context: &Context,
    sources: &mut Sources,
    main: FileId,
    function: &str,
    parameters: &[Parameter],
) -> Result<Module, Vec<Diagnostic>> {
    let mut program = load(sources, main)?;
    program.call_only(function, parameters);
    translate(context, sources, &program)
}

/// The errors and warnings that the front end has for the program in the file `main`, in the order of the source.
///
/// Names are checked only once every statement parses, since one that does not may be where a name is defined.
///
/// ```
/// use blastoff_source::{Source, Sources};
///
/// let mut sources = Sources::default();
/// let main = sources.add(Source::new("a.bl", "x = 7 % 2;\ny = (1 + 2;\nz = 'open;\nz = 1 2;"));
/// let errors = blastoff_lang::diagnose(&mut sources, main);
/// assert!(errors.iter().filter_map(|error| Some(error.span.as_ref()?.line)).eq([1, 2, 3, 4]));
/// ```
pub fn diagnose(sources: &mut Sources, main: FileId) -> Vec<Diagnostic> {
    let checked = load(sources, main).and_then(|program| check_own(sources, &program));
    checked.map_or_else(|errors| errors, |(_, warnings)| warnings)
}

/// The functions that the file `main` can call, but for the intrinsics. Its definitions are checked.
pub fn callables(sources: &mut Sources, main: FileId) -> Result<Vec<Callable>, Vec<Diagnostic>> {
    let mut program = load(sources, main)?;
    program.statements.clear();
    check_own(sources, &program)?;
    Ok(program.callables())
}

fn load(sources: &mut Sources, main: FileId) -> Result<Program, Vec<Diagnostic>> {
    let (program, problems) = Program::load(sources, main);
    if problems.is_empty() { Ok(program) } else { Err(sources.diagnostics(problems)) }
}

/// Checks the user's code, and gives the facts about it with the warnings.
fn check_own(sources: &Sources, program: &Program) -> Result<(Facts, Vec<Diagnostic>), Vec<Diagnostic>> {
    let (facts, problems) = check::check(program, program.own_definitions());
    let problems = sources.diagnostics(problems);
    let has_error = problems.iter().any(|problem| problem.severity == Severity::Error);
    if has_error { Err(problems) } else { Ok((facts, problems)) }
}

fn translate(context: &Context, sources: &Sources, program: &Program) -> Result<Module, Vec<Diagnostic>> {
    let (facts, warnings) = check_own(sources, program)?;
    let module = Module::new(context);
    emit::emit(&module, sources, program, &facts);
    warnings.into_iter().for_each(|warning| module.report(warning));
    Ok(module)
}
