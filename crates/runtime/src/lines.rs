//! The lines of a text, such as the names of vertices.
//!
//! A program looks names up one at a time, and has nowhere to keep an index but the text itself. So the run keeps one
//! for each of the texts that were asked about last.

use blastoff_files::composed_bytes;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::memory::Charge;
use crate::storage::Vector;
use crate::text;

/// How many texts keep their index.
const RECENT_TEXTS: usize = 8;

/// About what a line takes in [`Lines::numbers`], besides its bytes.
const BYTES_PER_INDEXED_LINE: usize = 64;

/// The texts that were asked about last, the latest at the end.
#[derive(Default)]
pub(crate) struct RecentTexts(Vec<Lines>);

/// A text and where its lines are. As this holds the text, no update can change it in place.
pub(crate) struct Lines {
    text: Vector,
    starts: Vector,
    /// It is made when first searched.
    numbers: Option<(LineNumbers, Charge)>,
}

/// The first line that holds each name, in Unicode's composed form.
type LineNumbers = FxHashMap<Box<[u8]>, usize>;

impl RecentTexts {
    pub(crate) fn lines_of(&mut self, text: Vector) -> Result<&mut Lines> {
        let lines = match self.0.iter().position(|known| known.text.is_clone_of(&text)) {
            Some(known) => self.0.remove(known),
            None => Lines::of(text)?,
        };
        // A text that nobody else holds cannot be asked about again.
        self.0.retain(|known| known.text.is_shared());
        self.0.drain(..self.0.len().saturating_sub(RECENT_TEXTS - 1));
        Ok(self.0.push_mut(lines))
    }
}

impl Lines {
    fn of(text: Vector) -> Result<Self> {
        let bytes = text::to_bytes(&text)?;
        let ends = each_line(&bytes).scan(0, |start, line| {
            *start += line.len() + 1;
            Some(*start as u64)
        });
        let starts: Vec<_> = [0].into_iter().chain(ends).collect();
        let starts = Vector::from_fn(starts.len(), |line| (line > 0).then(|| starts[line]))?;
        Ok(Self { text, starts, numbers: None })
    }

    /// Where each line starts, and then where another would. The 0 of the first is not stored.
    pub(crate) fn starts(&self) -> Vector {
        self.starts.clone()
    }

    /// The number of the first line that is `name`.
    pub(crate) fn find(&mut self, name: &[u8]) -> Result<Option<usize>> {
        let (numbers, _) = match &mut self.numbers {
            Some(known) => known,
            vacant => {
                let charge = Charge::new(self.text.len() + self.starts.len() * BYTES_PER_INDEXED_LINE)?;
                let mut numbers = FxHashMap::default();
                for (number, line) in each_line(&text::to_bytes(&self.text)?).enumerate() {
                    numbers.entry(composed_bytes(line).into()).or_insert(number);
                }
                vacant.insert((numbers, charge))
            }
        };
        Ok(numbers.get(&*composed_bytes(name)).copied())
    }
}

/// The lines of a text without their newlines, which the last may lack.
fn each_line(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line))
}
