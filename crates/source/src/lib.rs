//! What every front end needs: source files, places in them, a cursor over their tokens, and messages
//! that mark those places.
//!
//! ```
//! use blastoff_source::{Problem, Source, Sources, Span};
//!
//! let mut sources = Sources::default();
//! let file = sources.add(Source::new("a.bl", "x = 'é' : y;"));
//! let problem = Problem::error(Span::new(file, 11..12), "`y` has no value");
//! assert_eq!(sources.diagnostic(problem).to_string(), "a.bl:1:11: error: `y` has no value");
//! ```

mod cursor;
mod file;
mod problem;
mod render;
mod sources;
mod token;
mod words;

pub use cursor::{Cursor, Descend, NESTING_LIMIT, Parsed};
pub use file::Source;
pub use problem::Problem;
pub use render::Style;
pub use sources::{FileId, Sources, Span};
pub use token::{Token, TokenKind, quoted_length, tokenise};
pub use words::{cause, closest, count};
