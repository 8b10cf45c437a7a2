//! `blastoff-opt`: reads a program, runs passes on it and prints the IR.

mod command_line;
mod expectations;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use blastoff::{explain_usage, finish, print_completions, print_result, read_source};
use blastoff::{protect_sources, show, show_messages, write_output};
use blastoff_driver::{Explain, Failed, Language, Options, Pass, Printing, Session, Source, Style, pipeline};

use self::command_line::{Emit, Explanation, Flags};

/// The line that parts the pieces of a file under `--split-input-file`.
const SPLIT: &str = "// -----";

/// The dialects whose ops a file may hold.
const DIALECTS: &str = "arith,blastoff,bufferization,builtin,cf,func,graphblas,linalg,llvm,math,memref,scf,\
    sparse_tensor,tensor,ub,vector";

fn main() -> ExitCode {
    blastoff::explain_exhaustion();
    let (flags, named) = match command_line::parse(std::env::args_os()) {
        Ok(parsed) => parsed,
        Err(error) => return explain_usage(&error),
    };
    if let Some(shell) = flags.completions {
        return print_completions(shell, command_line::command());
    }
    if flags.show_dialects {
        return print_result(&format!("Available Dialects: {DIALECTS}\n"));
    }
    let options = Options {
        explain: match flags.explain {
            None => Explain::Nothing,
            Some(Explanation::Costs) => Explain::Costs,
            Some(Explanation::All) => Explain::All,
        },
        draw: flags.explain_dot,
        distribute: flags.mpi,
        verify_each: flags.verify_each,
        allow_unregistered: flags.allow_unregistered_dialect,
        ..flags.compiling.options()
    };
    let rest = flags.level().into_iter().flat_map(|level| pipeline(level, options));
    let passes = named.into_iter().chain(rest).collect();
    finish(Tool { flags, options, passes, times: Vec::new() }.run())
}

struct Tool {
    flags: Flags,
    options: Options,
    passes: Vec<&'static Pass>,
    /// How long each step took.
    times: Vec<(&'static str, Duration)>,
}

impl Tool {
    fn run(mut self) -> Result<ExitCode, String> {
        let source = read_source(&self.flags.file)?;
        let language = self.flags.compiling.language(&source);
        if let Some(output) = &self.flags.output {
            // Only IR can take the place of IR.
            let gives_ir = self.flags.explain.is_none()
                && !self.flags.explain_dot
                && !matches!(self.flags.emit, Some(Emit::Clif | Emit::Asm));
            protect_sources(output, (language != Language::Mlir || !gives_ir).then_some(&source))?;
        }
        let pieces = if self.flags.split_input_file { split(&source) } else { vec![source] };
        let outputs: Vec<_> = pieces.into_iter().map(|piece| self.piece(piece, language)).collect();
        if self.flags.mlir_timing {
            self.show_times();
        }

        // The pieces that passed are still worth seeing, but a file is written only if all did.
        let passed = outputs.iter().all(Result::is_ok);
        if passed || self.flags.output.is_none() {
            let outputs: Vec<_> = outputs.into_iter().map(Result::unwrap_or_default).collect();
            write_output(self.flags.output.as_deref(), outputs.join(&format!("{SPLIT}\n")).as_bytes())?;
        }
        Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    /// Handles one piece of the input, and shows its messages.
    fn piece(&mut self, source: Source, language: Language) -> Result<String, Failed> {
        let mut session = Session::new(self.options);
        let checked = self.flags.verify_diagnostics.then(|| source.clone());
        let mut output = session.guard(|session| self.transform(session, source, language));
        if let Some(source) = checked {
            let faults = expectations::compare(&source, &session.take_diagnostics());
            output =
                if faults.is_empty() { Ok(output.unwrap_or_default()) } else { Err(session.refuse(faults)) };
        }
        if self.flags.explain.is_some() {
            session.sort_diagnostics();
        }
        if self.flags.explain_dot && output.is_ok() {
            let drawings = session.take_remarks();
            show_messages(&mut session);
            return Ok(drawings.into_iter().map(|drawing| drawing.message + "\n").collect());
        }
        if self.flags.explain.is_some()
            && self.flags.emit.is_none()
            && !self.flags.verify_diagnostics
            && output.is_ok()
        {
            // The explanation is then the tool's result.
            return Ok(session.take_explanation(Style::Plain));
        }
        show_messages(&mut session);
        output
    }

    fn transform(
        &mut self,
        session: &mut Session,
        source: Source,
        language: Language,
    ) -> Result<String, Failed> {
        let printing = Printing {
            generic: self.flags.mlir_print_op_generic,
            locations: self.flags.mlir_print_debuginfo,
        };
        let mut module = self.timed("parse", || session.parse(source, language))?;
        for pass in self.passes.clone() {
            let dump = |when, ir: String| {
                show(&format!("// -----// IR Dump {when} {} //----- //\n{ir}\n", pass.name))
            };
            if self.flags.mlir_print_ir_before_all {
                dump("Before", module.print(printing));
            }
            self.timed(pass.name, || session.run_pass(&mut module, pass))?;
            if self.flags.mlir_print_ir_after_all {
                dump("After", module.print(printing));
            }
        }
        let emit = self.flags.emit;
        self.timed("output", || match emit {
            Some(Emit::Clif) => session.unit(&module)?.clif().map_err(|error| session.fail(error)),
            Some(Emit::Asm) => session.unit(&module)?.assembly().map_err(|error| session.fail(error)),
            _ => Ok(module.print(printing)),
        })
    }

    fn timed<T>(&mut self, name: &'static str, step: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = step();
        self.times.push((name, start.elapsed()));
        result
    }

    fn show_times(&self) {
        let total: Duration = self.times.iter().map(|&(_, time)| time).sum();
        show("Execution time report\n  ----Wall Time----  ----Name----\n");
        for &(name, time) in self.times.iter().chain([&("Total", total)]) {
            show(&format!(
                "  {:8.4} ({:5.1}%)  {name}\n",
                time.as_secs_f64(),
                100.0 * time.div_duration_f64(total)
            ));
        }
    }
}

/// The pieces of a file, each after enough empty lines to keep its line numbers.
fn split(source: &Source) -> Vec<Source> {
    let mut pieces = vec![String::new()];
    for (index, line) in source.text().split_inclusive('\n').enumerate() {
        match pieces.last_mut() {
            Some(piece) if line.trim() != SPLIT => piece.push_str(line),
            _ => pieces.push("\n".repeat(index + 1)),
        }
    }
    pieces.iter().map(|piece| source.with_text(piece)).collect()
}
