//! The ops of `Program.td`.

use std::os::unix::ffi::OsStrExt;
use std::sync::LazyLock;
use std::time::Instant;

use blastoff_files::{Attribute, Meaning};

use super::entry_points;
use super::merge::with_rule;
use crate::context::{Context, check_stack};
use crate::error::{Error, Result};
use crate::files::{self, Wanted};
use crate::memory::Buf;
use crate::ops;
use crate::slab::Handle;
use crate::storage::{Number, Tensor};
use crate::text::{self, Shown};

pub(crate) fn bytes(context: &Context, text: Handle) -> Result<Buf<u8>> {
    text::to_bytes(&context.vector(text)?)
}

pub(crate) fn optional_bytes(context: &Context, text: Handle) -> Result<Option<Buf<u8>>> {
    text.given().map(|text| bytes(context, text)).transpose()
}

/// Takes the columns to write. Three words have been pushed for each: its heading, its vector, and the value of its
/// absent entries.
pub(crate) fn pushed_attributes(context: &Context) -> Result<Vec<Attribute>> {
    let attribute = |pushed: &[Number]| {
        let [heading, values] = [0, 1].map(|at| Handle(pushed[at].word));
        files::attribute(&bytes(context, heading)?, &context.vector(values)?, pushed[2])
    };
    context.pushed.take().chunks(3).map(attribute).collect()
}

fn shown(context: &Context, input: Handle, kind: u64, number: u64) -> Result<Shown> {
    let tensor = input.given().map(|input| context.tensor(input)).transpose()?;
    Ok(Shown { tensor, number: Number::decode(kind, number)? })
}

fn read(context: &Context, path: Handle, names: Handle, wanted: Wanted<'_>) -> Result<Handle> {
    // Reading may take long, or wait for somebody who wants to see a prompt first.
    context.output().flush()?;
    Ok(context.insert(files::read(
        &context.reader,
        &bytes(context, path)?,
        optional_bytes(context, names)?.as_deref(),
        wanted,
    )?))
}

entry_points! {
    /// Adds a number for the next call that takes any number of them.
    fn blastoff_push(context, _, kind: u64, number: u64) {
        context.pushed.borrow_mut().push(Number::decode(kind, number)?);
        Ok(())
    }

    /// Fails with the site's text, whose holes take the pushed numbers.
    fn blastoff_fail(context, site) {
        Err(text::fill_in(&String::from_utf8_lossy(site.text()), &context.pushed.take()))
    }

    fn blastoff_fail_with(context, _, message: Handle) {
        Err(Error::new(String::from_utf8_lossy(&bytes(context, message)?).trim_end()))
    }

    /// Does nothing but what every entry point does, which is to end a run that has been interrupted.
    fn blastoff_poll(_, _) {
        Ok(())
    }

    /// Says that the program can write files, and so must not end just because nobody reads what it prints.
    fn blastoff_outlive_output(context, _) {
        context.output().outlive_reader();
        Ok(())
    }

    fn blastoff_check_stack(_, _) {
        check_stack()
    }

    fn blastoff_print_text(context, _, input: Handle) {
        let output = &mut *context.output();
        output.write(&bytes(context, input)?)?;
        output.end_print()
    }

    /// The `number` is the value of the input's absent entries, or with no input, what is printed.
    fn blastoff_print_matrix(context, _, input: Handle, kind: u64, number: u64) {
        let output = &mut *context.output();
        shown(context, input, kind, number)?.write(|piece| output.write(piece))?;
        output.end_print()
    }

    fn blastoff_format(context, _, input: Handle, kind: u64, number: u64, trim: u64) -> Handle {
        Ok(context.insert(shown(context, input, kind, number)?.to_text(trim != 0)?))
    }

    fn blastoff_as_text(context, _, input: Handle, kind: u64, absent: u64) -> Handle {
        let bytes = text::bytes_of(&context.vector(input)?, Number::decode(kind, absent)?)?;
        Ok(context.insert(text::from_bytes(&bytes)?))
    }

    /// The bits of the float.
    fn blastoff_parse_number(context, _, input: Handle) -> u64 {
        Ok(text::parse_number(&bytes(context, input)?)?.to_bits())
    }

    fn blastoff_line_starts(context, _, input: Handle) -> Handle {
        let starts = context.texts.borrow_mut().lines_of(context.vector(input)?)?.starts();
        Ok(context.insert(starts))
    }

    fn blastoff_find_line(context, _, input: Handle, line: Handle) -> i64 {
        let (text, line) = (context.vector(input)?, bytes(context, line)?);
        Ok(context.texts.borrow_mut().lines_of(text)?.find(&line)?.map_or(-1, |number| number as i64))
    }

    fn blastoff_argument_count(context, _) -> usize {
        Ok(context.arguments.len())
    }

    fn blastoff_argument(context, _, number: i64) -> Handle {
        let argument = usize::try_from(number).ok().and_then(|number| context.arguments.get(number));
        let argument = argument.ok_or_else(|| {
            Error::new(format!("there is no argument {number}: the program was given {}", context.arguments.len()))
                .with_hint("arguments follow the program on the command line, and are numbered from 0")
        })?;
        Ok(context.insert(text::from_bytes(argument.as_bytes())?))
    }

    /// The bits of the seconds since the process first asked. All its runs share the clock, as entries at a prompt must.
    fn blastoff_clock(_context, _) -> u64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        Ok(START.elapsed().as_secs_f64().to_bits())
    }

    fn blastoff_read(context, site, path: Handle, names: Handle, kind: u64, background: u64) -> Handle {
        let background = Number::decode_optional(kind, background)?;
        with_rule(context, site, background, |rule| read(context, path, names, Wanted::Values(rule)))
    }

    fn blastoff_read_pattern(context, _, path: Handle, names: Handle, one: u64) -> Handle {
        read(context, path, names, Wanted::Pattern(one))
    }

    fn blastoff_vertices(context, _, path: Handle) -> Handle {
        context.output().flush()?;
        Ok(context.insert(text::from_bytes(&files::vertices(&context.reader, &bytes(context, path)?)?)?))
    }

    /// Its columns have been pushed, as [`pushed_attributes`] takes them.
    fn blastoff_write(
        context, _, path: Handle, names: Handle, input: Handle, kind: u64, absent: u64, omit_kind: u64, omit: u64,
    ) {
        let matrix = match context.tensor(input)? {
            Tensor::Vector(vector) => ops::as_row(&vector)?.transposed(),
            Tensor::Matrix(matrix) => matrix,
        };
        let (absent, omit) = (Number::decode(kind, absent)?, Number::decode(omit_kind, omit)?);
        let attributes = pushed_attributes(context)?;
        let (path, names) = (bytes(context, path)?, optional_bytes(context, names)?);
        files::write(&path, &matrix, absent, omit, Meaning::Values, names.as_deref(), &attributes)
    }
}
