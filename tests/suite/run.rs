//! Runs the programs of a file, and compares what they do with what their comments say.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use libtest_mimic::Failed;

use crate::{command, substitute};

/// A way of running a program that must make no difference to what it does.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    Default,
    Unoptimised,
    Forced,
    RandomPlans,
    Reparsed,
    Executable,
}

pub(crate) const MODES: [Mode; 6] =
    [Mode::Default, Mode::Unoptimised, Mode::Forced, Mode::RandomPlans, Mode::Reparsed, Mode::Executable];

/// Values of `BLASTOFF_FORCE` that between them reach every variant of a kernel.
const FORCED: [&str; 5] =
    ["wide,threads,narrow", "threads,pull,dot,columns", "threads,push,scatter", "blocks,bits", "long"];

impl Mode {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Unoptimised => "O0",
            Self::Forced => "forced",
            Self::RandomPlans => "random",
            Self::Reparsed => "reparsed",
            Self::Executable => "executable",
        }
    }
}

/// What begins and what ends a comment in a file's language.
fn comment_marks(file: &Path) -> (&'static str, &'static str) {
    if file.extension().is_some_and(|extension| extension == "plg") { ("/* ", " */") } else { ("// ", "") }
}

pub(crate) fn test(file: &Path, mode: Mode) -> Result<(), Failed> {
    let text = fs::read_to_string(file)?;
    let mut faults = Vec::new();
    let mut skipped = 0;
    let (open, close) = comment_marks(file);
    for piece in text.split_inclusive(&format!("{open}-----{close}\n")) {
        let case = Case {
            file,
            text: "\n".repeat(skipped) + piece,
            whole: piece == text,
            scratch: tempfile::tempdir()?,
        };
        if let Err(fault) = case.test(mode) {
            faults.push(format!(
                "the program at line {}: {}",
                skipped + 1,
                fault.message().unwrap_or_default()
            ));
        }
        skipped += piece.lines().count();
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// One program.
struct Case<'a> {
    file: &'a Path,
    /// Its text, after enough empty lines to keep its line numbers.
    text: String,
    /// Whether it is all of its file.
    whole: bool,
    scratch: tempfile::TempDir,
}

impl Case<'_> {
    /// The line number and the rest of each `// key:` comment.
    fn comments(&self, key: &str) -> Vec<(usize, &str)> {
        let (open, close) = comment_marks(self.file);
        let key = format!("{open}{key}:");
        (1..)
            .zip(self.text.lines())
            .filter_map(|(number, line)| Some((number, line.split_once(&key)?.1.strip_suffix(close)?)))
            .collect()
    }

    fn words(&self, key: &str) -> Vec<String> {
        let words = self.comments(key).into_iter().flat_map(|(_, rest)| rest.split_whitespace());
        words.map(|word| substitute(word, self.file, self.scratch.path(), |path| path)).collect()
    }

    fn test(&self, mode: Mode) -> Result<(), Failed> {
        if self.words("skip").iter().any(|name| name == mode.name()) {
            return Ok(());
        }
        let source = self.source()?;
        match mode {
            Mode::Default => self.judge(&self.run(&source, &["--verify-each"], "")?),
            Mode::Unoptimised => self.judge(&self.run(&source, &["-O0"], "")?),
            Mode::Forced => {
                // A direction or a format that is forced may cost a program its sparsity.
                let forced = if self.words("skip").is_empty() { &FORCED[..] } else { &FORCED[..1] };
                forced.iter().try_for_each(|force| self.judge(&self.run(&source, &[], force)?))
            }
            Mode::RandomPlans => self.judge(&self.run(&source, &["--random-plans", "1"], "")?),
            Mode::Executable => self.judge(&self.build_and_run(&source)?),
            Mode::Reparsed if !self.comments("error").is_empty() => Ok(()),
            Mode::Reparsed => {
                ["blastoff", "graphblas", "fused", "scheduled", "loops"].into_iter().try_for_each(|level| {
                    let outcome = self.reparsed(&source, level);
                    outcome.map_err(|fault| {
                        format!("at --emit={level}: {}", fault.message().unwrap_or_default()).into()
                    })
                })
            }
        }
    }

    /// Saves the program without its `error` and `warning` comments, which a message would quote and so
    /// always match. It goes beside links to all that is beside its file, so that its imports work.
    fn source(&self) -> Result<PathBuf, Failed> {
        let folder = self.scratch.path().join("source");
        fs::create_dir(&folder)?;
        for entry in self.file.with_file_name("").read_dir()? {
            let entry = entry?;
            if entry.path() != self.file {
                std::os::unix::fs::symlink(entry.path(), folder.join(entry.file_name()))?;
            }
        }
        let code = |line| {
            ["error", "warning"]
                .map(|key| format!("{}{key}:", comment_marks(self.file).0))
                .iter()
                .fold(line, |line: &str, mark| line.split(mark.as_str()).next().unwrap_or(line))
        };
        let source = folder.join(self.file.file_name().unwrap_or_default());
        fs::write(&source, self.text.lines().flat_map(|line| [code(line), "\n"]).collect::<String>())?;
        Ok(source)
    }

    fn run(&self, source: &Path, flags: &[&str], force: &str) -> Result<Output, Failed> {
        let mut jit = command("blastoff-jit");
        jit.arg("run").args(flags).args(self.words("flags")).arg(source).args(self.words("args"));
        jit.envs((!force.is_empty()).then_some(("BLASTOFF_FORCE", force)));
        Ok(jit.current_dir(self.scratch.path()).output()?)
    }

    /// What the compiler says comes first among the messages, as it does from the JIT.
    fn build_and_run(&self, source: &Path) -> Result<Output, Failed> {
        let (executable, mut flags) = (self.scratch.path().join("executable"), self.words("flags"));
        let mut program = command(&executable.to_string_lossy());
        if let Some(place) = flags.iter().position(|flag| flag == "--max-memory") {
            program.env("BLASTOFF_MAX_MEMORY", flags.drain(place..place + 2).next_back().unwrap_or_default());
        }
        let built = command("blastoff-aot")
            .arg("build")
            .args(flags)
            .arg(source)
            .arg("-o")
            .arg(executable)
            .output()?;
        if !built.status.success() {
            return Ok(built);
        }
        let done = program.args(self.words("args")).current_dir(self.scratch.path()).output()?;
        Ok(Output { stderr: [built.stderr, done.stderr].concat(), ..done })
    }

    fn reparsed(&self, source: &Path, level: &str) -> Result<(), Failed> {
        let printed = self.scratch.path().join(format!("{level}.mlir"));
        ended(&command("blastoff-opt").args(["--emit", level, "-o"]).args([&printed, source]).output()?, 0)?;
        let done = self.run(&printed, &[], "")?;
        ended(&done, 0)?;
        self.judge_output(&done)
    }

    fn judge(&self, done: &Output) -> Result<(), Failed> {
        let (errors, warnings) = (self.comments("error"), self.comments("warning"));
        ended(done, i32::from(!errors.is_empty()))?;
        let messages = String::from_utf8_lossy(&done.stderr);
        let is_quiet = errors.is_empty() && warnings.is_empty();
        if messages.contains("internal error") || is_quiet && !messages.is_empty() {
            return Err(format!("it should not say:\n{messages}").into());
        }
        let name = self.file.file_name().unwrap_or_default().display();
        for (line, words) in errors.into_iter().chain(warnings) {
            let place = format!("{name}:{line}:");
            if let Some(word) =
                words.split_whitespace().chain([place.as_str()]).find(|it| !messages.contains(it))
            {
                return Err(format!("`{word}` is not in:\n{messages}").into());
            }
        }
        self.judge_output(done)
    }

    fn judge_output(&self, done: &Output) -> Result<(), Failed> {
        let beside = self.file.with_extension("out");
        let wanted = if self.whole && beside.exists() {
            fs::read_to_string(beside)?
        } else {
            let lines = self.comments("prints").into_iter();
            lines.flat_map(|(_, line)| [line.strip_prefix(' ').unwrap_or(line), "\n"]).collect()
        };
        let found = String::from_utf8_lossy(&done.stdout);
        let (mut found, mut wanted) = (found.split_inclusive('\n'), wanted.split_inclusive('\n'));
        for number in 1.. {
            match (found.next(), wanted.next()) {
                (None, None) => break,
                (Some(found), Some(wanted)) if alike(found, wanted) => {}
                (found, wanted) => {
                    let [found, wanted] =
                        [found, wanted].map(|it| it.map_or("nothing".into(), |it| format!("{it:?}")));
                    return Err(format!("line {number} of the output is {found}, not {wanted}").into());
                }
            }
        }
        Ok(())
    }
}

fn ended(done: &Output, status: i32) -> Result<(), Failed> {
    if done.status.code() == Some(status) {
        return Ok(());
    }
    Err(format!("{}, not {status}:\n{}", done.status, String::from_utf8_lossy(&done.stderr)).into())
}

/// Whether two lines are the same but for the rounding of floats.
fn alike(found: &str, wanted: &str) -> bool {
    let close = |found: &str, wanted: &str| match (found.parse::<f64>(), wanted.parse::<f64>()) {
        (Ok(a), Ok(b)) if a != b && (found.contains(['.', 'e']) || wanted.contains(['.', 'e'])) => {
            (a - b).abs() <= 1e-9 * a.abs().min(b.abs()).max(1e-3)
        }
        _ => found == wanted,
    };
    let [found, wanted] = [found, wanted].map(|line| line.split([' ', '\n']).collect::<Vec<_>>());
    found.len() == wanted.len() && found.into_iter().zip(wanted).all(|(found, wanted)| close(found, wanted))
}
