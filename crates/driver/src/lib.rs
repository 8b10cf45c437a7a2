//! Source in, runnable program out: the one interface to the compiler for tools and for other languages.
//!
//! A [`Session`] keeps the files that it read and the diagnostics about them. [`Session::compile`] goes the
//! whole way; its other methods are the single steps, for tools that stop between them.
//!
//! ```
//! use blastoff_driver::{Language, Options, RunOptions, Session, Source, Style};
//!
//! let mut session = Session::new(Options::default());
//! let source = Source::new("example.bl", "if (|[1, 2] * [3; 4]| != [1; 1]) fail('not a number');");
//! let program = session.compile(source, Language::Blastoff, "main").unwrap();
//! assert!(program.run(RunOptions::default()).is_ok());
//!
//! assert!(session.compile(Source::new("wrong.bl", "Zeros(3);"), Language::Blastoff, "main").is_err());
//! assert!(session.take_messages(Style::Plain).contains("did you mean `Zero`?"));
//! ```

mod guard;
mod language;
mod mlir;
mod program;
mod session;

pub use blastoff_abi::{ElementKind, Form, Parameter};
pub use blastoff_codegen::{Cpu, Unit};
pub use blastoff_ir::{Diagnostic, Module, Printing, Severity, Span};
pub use blastoff_lang::{Callable, Ending, Entry, Outline, Symbol, SymbolKind, ending};
pub use blastoff_passes::{Explain, Level, Notation, Options, PASSES, Pass, SIZES_ATTRIBUTE, pipeline};
pub use blastoff_runtime::{Error as RunError, Input, Options as RunOptions, Outcome, parse_size};
pub use blastoff_source::{Source, Style, cause, closest};
pub use language::Language;
pub use program::Program;
pub use session::{CompiledEntry, Effects, Entrance, Failed, Session, Variables, Workspace};
