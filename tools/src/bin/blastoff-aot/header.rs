//! The C header of a library.

use std::io::Read;
use std::path::Path;
use std::{fmt, fs};

use blastoff_driver::{ElementKind, Form, Parameter};

use crate::export::Export;

/// The first line of every header.
const MARK: &str = "/* Made by blastoff-aot. */";

/// The functions of a library.
pub(crate) struct Header {
    pub(crate) prefix: String,
    pub(crate) exports: Vec<Export>,
    /// Whether there is also a function that runs the program's own statements.
    pub(crate) has_top_level: bool,
}

impl Header {
    /// The name in C of each export, and then that of the top level.
    pub(crate) fn symbols(&self) -> Vec<String> {
        let exports = self.exports.iter().map(|export| format!("{}_{}", self.prefix, export.name));
        exports.chain(self.has_top_level.then(|| format!("blastoff_run_{}", self.prefix))).collect()
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MARK}\n\n#pragma once\n\n{}", include_str!("common.h"))?;
        writeln!(f, "#ifdef __cplusplus\nextern \"C\" {{\n#endif\n")?;
        let mut symbols = self.symbols().into_iter();
        for (export, symbol) in self.exports.iter().zip(symbols.by_ref()) {
            writeln!(f, "int {symbol}(")?;
            // A parameter's name may be a keyword or a macro in C, so it goes in a comment.
            for (name, &parameter) in export.parameters.iter().zip(&export.types) {
                writeln!(f, "    {}, /* {name}: {} */", c_type(parameter), describe(parameter))?;
            }
            match export.results {
                1 => writeln!(f, "    blastoff_matrix *result, char **error);\n")?,
                count => writeln!(f, "    blastoff_matrix results[{count}], char **error);\n")?,
            }
        }
        for symbol in symbols {
            writeln!(f, "/* Runs the program's statements. argv[0] is its first argument, not its name. */")?;
            writeln!(f, "int {symbol}(int argc, const char *const *argv, char **error);\n")?;
        }
        writeln!(f, "#ifdef __cplusplus\n}}\n#endif")
    }
}

fn c_type(parameter: Parameter) -> &'static str {
    match (parameter.form, parameter.element) {
        (Form::Number, ElementKind::Integer) => "int64_t",
        (Form::Number, _) => "double",
        _ => "const blastoff_matrix *",
    }
}

fn describe(Parameter { form, element, background }: Parameter) -> String {
    let (numbers, background) = match element {
        ElementKind::Integer => ("integers", (background as i64).to_string()),
        _ => ("floats", f64::from_bits(background).to_string()),
    };
    match form {
        Form::Number => "a number".into(),
        Form::Column => format!("a column of {numbers} with the background {background}"),
        Form::Matrix => format!("a matrix of {numbers} with the background {background}"),
    }
}

/// Whether the header of `output` can be written without losing what somebody else wrote.
pub(crate) fn may_replace(header: &Path, output: &Path) -> bool {
    let mut start = [0; MARK.len()];
    let is_ours = |mut file: fs::File| file.read_exact(&mut start).is_ok() && start == MARK.as_bytes();
    header != output && fs::File::open(header).map_or(true, is_ours)
}

/// `search` for `out/libsearch.so.1`.
pub(crate) fn prefix_for(output: &Path) -> String {
    let name = output.file_prefix().unwrap_or_default().to_string_lossy();
    let is_shared = output.file_name().is_some_and(|name| name.to_string_lossy().contains(".so"));
    let name = name.strip_prefix("lib").filter(|_| is_shared).unwrap_or(&name);
    let prefix = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    parse_prefix(&prefix).unwrap_or(format!("bl_{prefix}"))
}

pub(crate) fn parse_prefix(text: &str) -> Result<String, String> {
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_name && text != "blastoff" {
        Ok(text.into())
    } else {
        Err("a prefix is a letter followed by letters, digits and `_`, and not `blastoff`".into())
    }
}
