//! Text, which is a vector of bytes, and the way that numbers and matrices are shown.

use std::io::Write;

use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::storage::{Number, Tensor, Vector};

/// What a byte of text takes in a vector.
const BYTES_PER_CHARACTER: usize = 9;

pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Vector> {
    Vector::from_fn(bytes.len(), |at| (bytes[at] != 0).then(|| bytes[at].into()))
}

pub(crate) fn to_bytes(text: &Vector) -> Result<Buf<u8>> {
    bytes_of(text, Number::integer(0))
}

/// The elements of any vector, which must be bytes.
pub(crate) fn bytes_of(vector: &Vector, absent: Number) -> Result<Buf<u8>> {
    let mut bytes = Buf::new(vector.len())?;
    for (at, byte) in bytes.iter_mut().enumerate() {
        let element = absent.like(vector.get(at).unwrap_or(absent.word));
        *byte = element.whole().and_then(|whole| u8::try_from(whole).ok()).ok_or_else(|| {
            Error::new(format!("text holds bytes from 0 to 255, but this has {element}"))
                .with_hint("use str(x) to make text of a number")
        })?;
    }
    Ok(bytes)
}

pub(crate) fn parse_number(bytes: &[u8]) -> Result<f64> {
    let text = String::from_utf8_lossy(bytes);
    text.trim().parse().map_err(|_| Error::new(format!("'{}' is not a number", text.escape_debug())))
}

/// Replaces each `{}` of a message by the next number. What follows a newline is the hint.
pub(crate) fn fill_in(message: &str, numbers: &[Number]) -> Error {
    let mut parts = message.splitn(numbers.len() + 1, "{}");
    let mut text = parts.next().unwrap_or_default().to_owned();
    text.extend(numbers.iter().zip(parts).map(|(number, part)| format!("{number}{part}")));
    match text.split_once('\n') {
        Some((message, hint)) => Error::new(message).with_hint(hint),
        None => Error::new(text),
    }
}

/// A tensor whose absent entries have the value of `number`, or with no tensor, that number alone.
pub(crate) struct Shown {
    pub(crate) tensor: Option<Tensor>,
    pub(crate) number: Number,
}

impl Shown {
    fn shape(&self) -> (usize, usize) {
        self.tensor.as_ref().map_or((1, 1), Tensor::shape)
    }

    /// Gives the text piece by piece: a space between entries, and a newline after each row.
    pub(crate) fn write(&self, mut sink: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (height, width) = self.shape();
        let mut piece = Vec::new();
        for (row, column) in
            (0..if width == 0 { 0 } else { height }).flat_map(|i| (0..width).map(move |j| (i, j)))
        {
            let stored = self.tensor.as_ref().and_then(|tensor| tensor.get(row, column));
            let number = self.number.like(stored.unwrap_or(self.number.word));
            piece.clear();
            write!(piece, "{number}{}", if column + 1 == width { '\n' } else { ' ' })
                .map_err(Error::internal)?;
            sink(&piece)?;
        }
        Ok(())
    }

    /// The text, without its last newline if `trim`.
    pub(crate) fn to_text(&self, trim: bool) -> Result<Vector> {
        let (height, width) = self.shape();
        memory::ensure(height as u128 * width as u128, 2 * BYTES_PER_CHARACTER)?;
        let mut bytes = Buf::default();
        self.write(|piece| bytes.extend_from_slice(piece))?;
        from_bytes(&bytes[..bytes.len().saturating_sub(trim.into())])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_takes_numbers_and_a_hint() {
        let error = fill_in("{}×{} is not {}\ntry .+", &[1, -2].map(Number::integer));
        assert_eq!(error.message(), "1×-2 is not {}");
        assert!(error.to_string().ends_with("help: try .+"));
    }

    #[test]
    fn a_column_shows_its_background() {
        let tensor = Some(Vector::from_fn(3, |at| (at == 1).then_some(40)).unwrap().into());
        let shown = Shown { tensor, number: Number::integer(-1) };
        assert_eq!(*to_bytes(&shown.to_text(false).unwrap()).unwrap(), *b"-1\n40\n-1\n");
        assert_eq!(*to_bytes(&shown.to_text(true).unwrap()).unwrap(), *b"-1\n40\n-1");
    }

    #[test]
    fn text_keeps_its_zeros_and_refuses_what_is_no_byte() {
        assert_eq!(*to_bytes(&from_bytes(b"a\0\xff").unwrap()).unwrap(), *b"a\0\xff");
        assert!(to_bytes(&Vector::full(2, 300).unwrap()).err().unwrap().message().contains("300"));
    }
}
