//! The ways into a program that was compiled ahead of time.
//!
//! Each C function of such a program hands its code and its arguments, as words, to one of the runners here.
//! There is no command line for options, so they come from the environment.

mod csr;

use std::env;
use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::panic::{self, AssertUnwindSafe};
use std::slice;

use blastoff_abi::{Form, Parameter};

use self::csr::Csr;
use crate::error::{Error, Result};
use crate::options::{Options, parse_size};
use crate::settings::Settings;
use crate::{Input, call, run};

type Entry = unsafe extern "C" fn();

/// The value of a variable, unless it is unset or empty.
fn variable<T>(name: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<Option<T>> {
    let Some(text) = env::var_os(name).filter(|text| !text.is_empty()) else { return Ok(None) };
    let text = text.to_string_lossy();
    parse(&text).map(Some).map_err(|hint| Error::new(format!("{name} cannot be '{text}'")).with_hint(hint))
}

fn options(arguments: Vec<OsString>) -> Result<Options> {
    let count =
        |text: &str| text.parse::<NonZeroUsize>().map_err(|_| "it must be a positive whole number".into());
    Ok(Options {
        arguments,
        threads: variable("BLASTOFF_THREADS", count)?.map(usize::from),
        memory_limit: variable("BLASTOFF_MAX_MEMORY", parse_size)?,
        profile: variable("BLASTOFF_PROFILE", |text| Ok(text != "0"))?.unwrap_or(false),
        ..Options::default()
    })
}

/// Copies C's `argc` and `argv`.
///
/// # Safety
/// The low half of `count` must be an `int`, and `list` the address of so many C strings.
unsafe fn arguments(count: u64, list: u64) -> Vec<OsString> {
    let text = |position| {
        // SAFETY: the caller vouches for the strings.
        let text = unsafe { CStr::from_ptr(*(list as *const *const c_char).add(position)) };
        OsStr::from_bytes(text.to_bytes()).to_owned()
    };
    (0..usize::try_from(count as c_int).unwrap_or(0)).map(text).collect()
}

/// Keeps a panic from reaching C.
fn caught(work: impl FnOnce() -> Result<()>) -> Result<()> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(Error::from_panic(payload)))
}

/// Gives C the status, and through `message`, unless that is null, a string to free or null.
///
/// # Safety
/// `message` must be null or writable.
unsafe fn report(outcome: Result<()>, message: *mut *mut c_char) -> c_int {
    // SAFETY: the caller vouches for the pointer.
    if let Some(message) = unsafe { message.as_mut() } {
        *message = outcome.as_ref().err().map_or(std::ptr::null_mut(), |error| {
            let text = error.to_string();
            // SAFETY: this reads no more than the length of the text.
            unsafe { libc::strndup(text.as_ptr().cast(), text.len()) }
        });
    }
    outcome.is_err().into()
}

/// The runner of `int main(int argc, char **argv)`.
#[unsafe(no_mangle)]
unsafe extern "C" fn blastoff_standalone_main(entry: Entry, &[count, list]: &[u64; 2]) -> c_int {
    // SAFETY: ignoring a signal runs no code. A write to a closed pipe then fails, which ends the run quietly,
    // and one past `ulimit -f` fails with a message.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    // SAFETY: these are the arguments of `main`, and the code is the compiler's.
    let outcome =
        caught(|| unsafe { run(entry, options(arguments(count, list).into_iter().skip(1).collect())?) });
    let Err(error) = outcome else { return 0 };
    let declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let styled =
        io::stderr().is_terminal() && !declined && env::var_os("TERM").is_none_or(|term| term != "dumb");
    // There is nobody to tell if this fails.
    let _ = writeln!(io::stderr(), "{}", error.render(styled));
    1
}

/// The runner of `int run(int argc, const char *const *argv, char **error)`.
#[unsafe(no_mangle)]
unsafe extern "C" fn blastoff_standalone_run(entry: Entry, &[count, list, message]: &[u64; 3]) -> c_int {
    // SAFETY: the header tells C what the arguments must be, and the code is the compiler's.
    unsafe { report(caught(|| run(entry, options(arguments(count, list))?)), message as _) }
}

/// The runner of `int function(arguments..., blastoff_matrix results[], char **error)`.
///
/// The words are the numbers of results and of arguments, the [`Parameter`] of each argument, and then the C function's own.
#[unsafe(no_mangle)]
unsafe extern "C" fn blastoff_standalone_call(entry: Entry, words: *const u64) -> c_int {
    // SAFETY: the compiler lays the words out as described.
    let (given, parameters, arguments, [results, message]) = unsafe {
        let (given, words) = (*words as usize, words.add(1));
        let count = *words as usize;
        let parameters = slice::from_raw_parts(words.add(1).cast::<[u64; 3]>(), count);
        let arguments = slice::from_raw_parts(words.add(1 + 3 * count), count);
        (given, parameters, arguments, *words.add(1 + 4 * count).cast::<[u64; 2]>())
    };
    let input = |(number, (&parameter, &word))| {
        let parameter =
            Parameter::from_words(parameter).ok_or_else(|| Error::internal("unknown parameter"))?;
        if parameter.form == Form::Number {
            return Ok(Input::Number(word));
        }
        // SAFETY: the header tells C to pass a matrix whose arrays are as long as it says.
        let tensor = unsafe { (word as *const Csr).as_ref().map(|csr| csr.to_tensor(parameter)) };
        let tensor = tensor.unwrap_or_else(|| Err(Error::new("it is null")));
        tensor
            .map(Input::Tensor)
            .map_err(|error| Error::new(format!("argument {number}: {}", error.message())))
    };
    let mut answers = Vec::new();
    let outcome = caught(|| {
        let options = options(Vec::new())?;
        Settings::resolve(&options)?.apply(|| {
            let inputs = (1..).zip(parameters.iter().zip(arguments)).map(input).collect::<Result<_>>()?;
            // SAFETY: the code is the compiler's.
            let outcomes = unsafe { call(entry, options, inputs) }?;
            if outcomes.len() != given {
                return Err(Error::new("the output was closed"));
            }
            for outcome in outcomes.into_iter().filter(|_| results != 0) {
                answers.push(Csr::of(outcome)?);
            }
            Ok(())
        })
    });
    if outcome.is_err() {
        // SAFETY: each was made just now.
        answers.drain(..).for_each(|answer| unsafe { answer.free() });
    }
    answers.resize_with(if results == 0 { 0 } else { given }, || Csr::EMPTY);
    // SAFETY: the header tells C that each pointer must be null or writable. The arguments have been copied.
    unsafe {
        for (place, answer) in answers.into_iter().enumerate() {
            (results as *mut Csr).add(place).write(answer);
        }
        report(outcome, message as _)
    }
}
