//! The front end of PLOG, a language for property graphs: from source text to the `graphblas` dialect.
//!
//! Text is parsed into a `syntax` tree, checked into a `program` whose names are resolved, and lowered. A label
//! becomes a sparse matrix, a property a vector, and a pattern a chain of masked products.
//!
//! ```
//! use blastoff_source::{Source, Sources};
//!
//! let text = "graph G { a to-> b; } func main() { for node z in x to-> y to-> z in G { z.n = 1; } }";
//! let mut sources = Sources::default();
//! let file = sources.add(Source::new("a.plg", text));
//! let module = blastoff_plog::compile(&blastoff_dialects::context(), &sources, file).unwrap();
//! assert!(module.to_string().contains("graphblas.matrix_multiply_generic"));
//! ```

mod check;
mod lexer;
mod lower;
mod parser;
mod program;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

use blastoff_ir::{Context, Diagnostic, Module};
use blastoff_source::{FileId, Sources};

pub use self::lexer::begins_as_plog;

/// Translates the program in a file, or gives its errors in the order of the source.
pub fn compile(context: &Context, sources: &Sources, file: FileId) -> Result<Module, Vec<Diagnostic>> {
    let checked = parser::parse(file, sources[file].text()).and_then(|tree| check::check(&tree));
    let program = checked.map_err(|problems| sources.diagnostics(problems))?;
    let module = Module::new(context);
    lower::lower(&module, sources, &program);
    Ok(module)
}
