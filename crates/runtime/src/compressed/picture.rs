//! What `graphblas.print` and `graphblas.print_tensor` write.

use std::fmt;

use super::{Part, oriented};
use crate::error::Result;
use crate::output::Output;
use crate::storage::{Element, Number, Tensor};

/// A number as C's `%d`, `%u` or `%g` writes it.
#[derive(Clone, Copy)]
pub(crate) struct Figure {
    pub(crate) number: Number,
    pub(crate) unsigned: bool,
}

impl Figure {
    fn like(self, word: u64) -> Self {
        Self { number: self.number.like(word), ..self }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: usize = 6;
        let trim = |text: &str| match text.contains('.') {
            true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
            false => text.to_owned(),
        };
        let float = self.number.to_f64();
        match self.number.element {
            Element::Integer if self.unsigned => self.number.word.fmt(f),
            Element::Integer => self.number.fmt(f),
            _ if !float.is_finite() => self.number.fmt(f),
            _ => {
                let rounded = format!("{float:.*e}", DIGITS - 1);
                let (digits, exponent) = rounded.split_once('e').ok_or(fmt::Error)?;
                match exponent.parse::<isize>().map_err(|_| fmt::Error)? {
                    exponent if (-4..DIGITS as isize).contains(&exponent) => f.write_str(&trim(&format!(
                        "{float:.*}",
                        (DIGITS - 1).saturating_add_signed(-exponent)
                    ))),
                    exponent => write!(f, "{}e{exponent:+03}", trim(digits)),
                }
            }
        }
    }
}

/// Writes items with commas between them and brackets round them, and `_` for each that is missing.
fn list(
    output: &mut Output,
    [open, close]: [&str; 2],
    items: impl Iterator<Item = Option<impl fmt::Display>>,
) -> Result<()> {
    output.write(open.as_bytes())?;
    for (place, item) in items.enumerate() {
        output.write(if place == 0 { b"" } else { b", " })?;
        output.write(item.map_or_else(|| "_".to_owned(), |item| item.to_string()).as_bytes())?;
    }
    output.write(close.as_bytes())
}

/// Writes every position of a tensor whose entries are `like` this figure, with no newline at the end.
pub(crate) fn draw(output: &mut Output, tensor: &Tensor, like: Figure) -> Result<()> {
    let (height, width) = tensor.shape();
    let entry = |row, column| tensor.get(row, column).map(|word| like.like(word));
    if let Tensor::Vector(_) = tensor {
        return list(output, ["[", "]"], (0..height).map(|row| entry(row, 0)));
    }
    output.write(b"[\n")?;
    for row in 0..height {
        let close = if row + 1 < height { "],\n" } else { "]\n" };
        list(output, ["  [", close], (0..width).map(|column| entry(row, column)))?;
    }
    output.write(b"]")
}

/// Writes the last `level` of the five lines that describe a tensor's storage.
pub(crate) fn list_arrays(
    output: &mut Output,
    tensor: Tensor,
    by_columns: bool,
    level: i64,
    like: Figure,
) -> Result<()> {
    let (height, width) = tensor.shape();
    let (order, shape): (&[usize], &[usize]) = match tensor {
        Tensor::Vector(_) => (&[0], &[height]),
        Tensor::Matrix(_) => (if by_columns { &[1, 0] } else { &[0, 1] }, &[height, width]),
    };
    for (least, open, numbers) in [(5, "rev=(", order), (4, "shape=(", shape)] {
        if level >= least {
            list(output, [open, ")\n"], numbers.iter().map(Some))?;
        }
    }
    let lines = oriented(tensor, by_columns);
    for (least, open, part) in [(3, "pointers=(", Part::Pointers), (2, "indices=(", Part::Indices)] {
        if level >= least {
            list(output, [open, ")\n"], part.words(&lines)?.iter().map(Some))?;
        }
    }
    list(output, ["values=(", ")\n"], Part::Values.words(&lines)?.iter().map(|&word| Some(like.like(word))))
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn floats_are_written_as_by_printf() {
        let mut random = fastrand::Rng::with_seed(7);
        let edges =
            [0.0, -0.0, 1e-4, 9.999995e-5, 999_999.5, 999_999.4, 100_000.0, 0.5, 1e100, f64::NEG_INFINITY];
        let others = (0..2000).map(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-9..12)));
        for float in edges.into_iter().chain(others) {
            let mut text = [0u8; 32];
            // SAFETY: the size is that of the buffer, and the format takes one double.
            unsafe { libc::snprintf(text.as_mut_ptr().cast(), text.len(), c"%g".as_ptr(), float) };
            let figure =
                Figure { number: Number { element: Element::F64, word: float.to_bits() }, unsigned: false };
            assert_eq!(figure.to_string(), CStr::from_bytes_until_nul(&text).unwrap().to_str().unwrap());
        }
    }
}
