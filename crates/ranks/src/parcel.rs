//! Entries as bytes to send, and one tensor from the pieces that several ranks have.
//!
//! A parcel with no entries has no bytes. Any other starts with a [`Header`]. What follows has no values if those are
//! all one, and positions of as few bytes as the sides allow.
//!
//! | Of | Holds |
//! |---|---|
//! | a matrix | for each row that has entries: its number, its length, and the column and the value of each |
//! | a vector | the values, and then their positions |
//!
//! The positions of a vector are a list, or a bit for each, or nothing if it is full, whichever is shortest. So a sparse
//! front travels as a sparse front.

use blastoff_abi::ValueType;
use blastoff_runtime::extension::{self, MatrixBuilder, Positions, VectorBuilder, entries_in_any_order};
use blastoff_runtime::{Result, Tensor, Vector};

use crate::shape::Shape;
use crate::wire::{Width, common, put_word, set_bits, take, take_word};

/// What it costs to search a list for an entry of a vector, in probes of the vector.
const PROBES_PER_SEARCH: usize = 16;

/// A matrix of so many entries is made from pieces that are worth giving back to the system one by one.
const MANY_ENTRIES: usize = 1 << 18;

#[derive(Clone, Copy, Default)]
struct Header {
    /// The longer side.
    side: usize,
    count: usize,
    uniform: Option<u64>,
}

impl Header {
    fn to_bytes(self) -> Vec<u8> {
        let mut bytes = vec![u8::from(self.uniform.is_some())];
        [self.side as u64, self.count as u64]
            .into_iter()
            .chain(self.uniform)
            .for_each(|word| put_word(&mut bytes, word));
        bytes
    }

    fn take(bytes: &mut &[u8]) -> Self {
        if bytes.is_empty() {
            return Self::default();
        }
        let ([is_uniform], side, count) = (take(bytes), take_word(bytes) as usize, take_word(bytes) as usize);
        Self { side, count, uniform: (is_uniform != 0).then(|| take_word(bytes)) }
    }

    /// Whether a vector's positions are shorter as a list than as bits.
    fn lists_positions(self) -> bool {
        self.count * Width::of(self.side).0 < self.side / 8
    }
}

/// A parcel of all of a tensor.
pub(crate) fn pack(tensor: &Tensor) -> Result<Vec<u8>> {
    let (height, width) = tensor.shape();
    let header =
        Header { side: height.max(width), count: tensor.count(), uniform: extension::uniform(tensor) };
    let matrix = match tensor {
        _ if header.count == 0 => return Ok(Vec::new()),
        Tensor::Vector(vector) => return Ok(pack_vector(header, vector.entries()?)),
        Tensor::Matrix(matrix) => matrix,
    };
    let (mut bytes, width) = (header.to_bytes(), Width::of(header.side));
    let (mut entries, mut row_entries) = (matrix.entries()?.peekable(), Vec::new());
    while let Some(&(row, ..)) = entries.peek() {
        row_entries.extend(std::iter::from_fn(|| entries.next_if(|entry| entry.0 == row)));
        width.put(&mut bytes, row);
        width.put(&mut bytes, row_entries.len());
        for (_, column, value) in row_entries.drain(..) {
            width.put(&mut bytes, column);
            if header.uniform.is_none() {
                put_word(&mut bytes, value);
            }
        }
    }
    Ok(bytes)
}

/// A parcel of the entries of a vector at one or more ascending positions, each by its place among those. It costs the
/// positions or the entries, whichever are fewer.
pub(crate) fn pack_at(vector: &Vector, positions: &Positions) -> Vec<u8> {
    let uniform = extension::uniform(&vector.clone().into());
    let header = |count| Header { side: positions.len(), count, uniform };
    let span = positions.get(0)..=positions.get(positions.len() - 1);
    let near = || entries_in_any_order(vector).filter(|(at, _)| span.contains(at));
    if vector.count() < positions.len() && near().count() * PROBES_PER_SEARCH < positions.len() {
        let mut found: Vec<_> =
            near().filter_map(|(at, value)| Some((place_of(positions, at).ok()?, value))).collect();
        found.sort_unstable();
        return pack_vector(header(found.len()), found.into_iter());
    }
    let found = || positions.iter().enumerate().filter_map(|(place, at)| Some((place, vector.get(at)?)));
    pack_vector(
        header(if vector.count() == vector.len() { positions.len() } else { found().count() }),
        found(),
    )
}

/// The place of a position among ascending ones, or else where it would go.
pub(crate) fn place_of(positions: &Positions, position: usize) -> Result<usize, usize> {
    let (mut low, mut high) = (0, positions.len());
    while low < high {
        let middle = low.midpoint(high);
        if positions.get(middle) < position { low = middle + 1 } else { high = middle }
    }
    if low < positions.len() && positions.get(low) == position { Ok(low) } else { Err(low) }
}

fn pack_vector(header: Header, ascending: impl Iterator<Item = (usize, u64)>) -> Vec<u8> {
    if header.count == 0 {
        return Vec::new();
    }
    let (mut bytes, is_listed) = (header.to_bytes(), header.lists_positions());
    let has_bits = !is_listed && header.count < header.side;
    let mut positions = vec![0; if has_bits { header.side.div_ceil(8) } else { 0 }];
    bytes.reserve(header.uniform.map_or(8 * header.count, |_| 0) + positions.len());
    ascending.for_each(|(position, value)| {
        if header.uniform.is_none() {
            put_word(&mut bytes, value);
        }
        if has_bits {
            positions[position / 8] |= 1 << (position % 8);
        } else if is_listed {
            Width::of(header.side).put(&mut positions, position);
        }
    });
    bytes.append(&mut positions);
    bytes
}

/// Some of the rows of a tensor that is being put together.
pub(crate) enum Content {
    Kept(Tensor),
    Parcel(Vec<u8>),
}

/// Where those rows go.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// From this row on.
    From(usize),
    /// To the rows of a list, from this place of it on.
    Among(&'a Positions, usize),
}

impl Place<'_> {
    #[inline]
    fn row(self, row: usize) -> usize {
        match self {
            Self::From(start) => start + row,
            Self::Among(rows, start) => rows.get(start + row),
        }
    }
}

impl Content {
    fn header(&self) -> Header {
        match self {
            Self::Kept(tensor) => {
                Header { side: 0, count: tensor.count(), uniform: extension::uniform(tensor) }
            }
            Self::Parcel(bytes) => Header::take(&mut &bytes[..]),
        }
    }

    /// Shows the entries row by row, until that fails.
    #[inline]
    pub(crate) fn walk(
        &self,
        is_vector: bool,
        mut visit: impl FnMut(usize, usize, u64) -> Result<()>,
    ) -> Result<()> {
        let mut bytes = match self {
            Self::Kept(Tensor::Vector(vector)) => {
                return vector.entries()?.try_for_each(|(row, value)| visit(row, 0, value));
            }
            Self::Kept(Tensor::Matrix(matrix)) => {
                return matrix.entries()?.try_for_each(|it| visit(it.0, it.1, it.2));
            }
            Self::Parcel(bytes) => &bytes[..],
        };
        let header = Header::take(&mut bytes);
        let (width, value) =
            (Width::of(header.side), |bytes: &mut &[u8]| header.uniform.unwrap_or_else(|| take_word(bytes)));
        if !is_vector {
            while !bytes.is_empty() {
                let (row, len) = (width.take(&mut bytes), width.take(&mut bytes));
                (0..len).try_for_each(|_| visit(row, width.take(&mut bytes), value(&mut bytes)))?;
            }
            return Ok(());
        }
        let (mut values, positions) = bytes.split_at(header.uniform.map_or(8 * header.count, |_| 0));
        let mut entry = |row| visit(row, 0, value(&mut values));
        match () {
            () if header.lists_positions() => width.all(positions).try_for_each(entry),
            () if header.count == header.side => (0..header.side).try_for_each(entry),
            () => positions
                .iter()
                .enumerate()
                .try_for_each(|(at, &byte)| set_bits(byte.into()).try_for_each(|bit| entry(8 * at + bit))),
        }
    }
}

/// The tensor of some pieces whose rows ascend. A matrix keeps values of the type `narrowing` in half the bits if it can.
pub(crate) fn join(
    shape: Shape,
    pieces: Vec<(Content, Place<'_>)>,
    narrowing: Option<ValueType>,
) -> Result<Tensor> {
    if let [(Content::Kept(only), _)] = &pieces[..]
        && Shape::of(only) == shape
    {
        return Ok(only.clone());
    }
    let headers = || pieces.iter().map(|(content, _)| content.header()).filter(|header| header.count > 0);
    let count = headers().map(|header| header.count).sum();
    let uniform = common(headers().map(|header| header.uniform));
    if shape.is_vector {
        let mut vector = VectorBuilder::new(shape.height(), count, uniform)?;
        for (content, place) in pieces {
            match (&content, place) {
                (Content::Kept(Tensor::Vector(part)), Place::From(start)) => vector.place(start, part),
                _ => content.walk(true, |row, _, value| vector.insert(place.row(row), value)),
            }?;
        }
        return vector.finish().map(Tensor::from);
    }
    let mut matrix = MatrixBuilder::new(shape.sides.into(), count, uniform)?;
    for (content, place) in pieces {
        content.walk(false, |row, column, value| matrix.push(place.row(row), column, value))?;
        drop(content);
        if count >= MANY_ENTRIES {
            extension::empty_pool();
        }
    }
    Ok(matrix.finish(narrowing).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_travels_in_its_shortest_form() {
        const HEADER: usize = 17;
        for (step, bytes) in [(1, 8 * 640), (2, 8 * 320 + 80), (320, 8 * 2 + 2 * 2)] {
            let vector = Vector::from_fn(640, |at| (at % step == 0).then_some(at as u64)).unwrap();
            let parcel = pack_at(&vector, &(0..640).into());
            assert_eq!(parcel.len(), HEADER + bytes);
            let joined =
                join(Shape::vector(650), vec![(Content::Parcel(parcel), Place::From(10))], None).unwrap();
            assert_eq!(joined.count(), vector.count());
            assert!((0..640).all(|at| joined.get(10 + at, 0) == vector.get(at)));
        }
    }
}
