//! Tensors as the original dialect shows them: three arrays, as CSR, CSC or a compressed vector.
//!
//! The runtime keeps no tensor in that form, so each array is made when a program asks for it.

mod picture;
mod reference;

pub(crate) use picture::{Figure, draw, list_arrays};
pub(crate) use reference::Reference;

use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::ops;
use crate::storage::{Element, Tensor, Vector};

/// One of the three arrays. Generated code passes its discriminant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Pointers,
    Indices,
    Values,
}

impl Part {
    pub(crate) const ALL: [Self; 3] = [Self::Pointers, Self::Indices, Self::Values];

    pub(crate) fn decode(word: usize) -> Result<Self> {
        Self::ALL.get(word).copied().ok_or_else(|| Error::internal("unknown part of a tensor"))
    }

    /// The length of this array of a tensor whose lines are its rows.
    pub(crate) fn len(self, tensor: &Tensor) -> usize {
        match (self, tensor) {
            (Self::Pointers, Tensor::Vector(_)) => 2,
            (Self::Pointers, Tensor::Matrix(matrix)) => matrix.shape().0 + 1,
            _ => tensor.count(),
        }
    }

    /// This array of a tensor whose lines are its rows.
    pub(crate) fn words(self, tensor: &Tensor) -> Result<Buf<u64>> {
        if let (Self::Indices, Tensor::Vector(vector)) = (self, tensor)
            && vector.has_arrays()
        {
            let mut words = Buf::new(vector.count())?;
            vector.store().copy_ascending_to(&mut words)?;
            return Ok(words);
        }
        let mut words = Buf::zeroed(self.len(tensor))?;
        let mut slot = 0;
        let mut visit = |line: usize, index: usize, value: u64| {
            match self {
                Self::Pointers => words[line + 1] += 1,
                Self::Indices => words[slot] = index as u64,
                Self::Values => words[slot] = value,
            }
            slot += 1;
        };
        match tensor {
            Tensor::Vector(vector) => vector.entries()?.for_each(|(index, value)| visit(0, index, value)),
            Tensor::Matrix(matrix) => {
                matrix.entries()?.for_each(|(row, column, value)| visit(row, column, value))
            }
        }
        if self == Self::Pointers {
            (1..words.len()).for_each(|line| words[line] += words[line - 1]);
        }
        Ok(words)
    }
}

/// The tensor whose rows are the lines of the layout. Doing this twice gives the tensor back.
pub(crate) fn oriented(tensor: Tensor, by_columns: bool) -> Tensor {
    match tensor {
        Tensor::Matrix(matrix) if by_columns => matrix.transposed().into(),
        other => other,
    }
}

/// How a memref holds its elements.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    element: Element,
    pub(crate) bytes: usize,
}

impl Packing {
    /// That of `index`.
    pub(crate) const INDEX: Self = Self { element: Element::Integer, bytes: 8 };

    pub(crate) fn decode(kind: u64, bytes: usize) -> Result<Self> {
        let element = Element::from_word(kind).filter(|_| (1..=8).contains(&bytes));
        Ok(Self { element: element.ok_or_else(|| Error::internal("unknown element type"))?, bytes })
    }

    pub(crate) fn pack(self, words: Buf<u64>) -> Result<Buf<u8>> {
        if self.bytes == size_of::<u64>() && cfg!(target_endian = "little") {
            return Ok(words.into_bytes());
        }
        let mut array = Buf::new(words.len() * self.bytes)?;
        for (element, word) in array.chunks_exact_mut(self.bytes).zip(words.iter()) {
            element.copy_from_slice(&word.to_le_bytes()[..self.bytes]);
        }
        Ok(array)
    }

    pub(crate) fn unpack(self, array: &[u8]) -> Result<Buf<u64>> {
        let spare = if self.element == Element::Integer { 64 - 8 * self.bytes } else { 0 };
        let mut words = Buf::new(array.len() / self.bytes)?;
        for (word, element) in words.iter_mut().zip(array.chunks_exact(self.bytes)) {
            let mut bytes = [0; 8];
            bytes[..self.bytes].copy_from_slice(element);
            *word = (i64::from_le_bytes(bytes) << spare >> spare) as u64;
        }
        Ok(words)
    }
}

/// The tensor that has one or two sizes, and as many coordinates for each value. They may come in any order.
pub(crate) fn from_coordinates(sizes: &[usize], coordinates: &[u64], values: &[u64]) -> Result<Tensor> {
    let spell = |numbers: &[u64], between| {
        numbers.iter().map(|&number| (number as i64).to_string()).collect::<Vec<_>>().join(between)
    };
    let positions = || coordinates.chunks_exact(sizes.len());
    let is_outside = |position: &&[u64]| position.iter().zip(sizes).any(|(&at, &size)| at as usize >= size);
    if let Some(position) = positions().find(is_outside) {
        let shape = spell(&sizes.iter().map(|&size| size as u64).collect::<Vec<_>>(), "x");
        return Err(Error::new(format!(
            "the position ({}) is outside a shape of {shape}",
            spell(position, ", ")
        )));
    }
    let uniform = values.first().copied().filter(|first| values.iter().all(|value| value == first));
    let entries = positions().zip(values.iter().copied());
    let tensor: Tensor = match *sizes {
        [height, width] => {
            let entries: Vec<_> =
                entries.map(|(at, value)| (at[0] as usize, at[1] as usize, value)).collect();
            ops::matrix_of((height, width), &entries, uniform)?.into()
        }
        _ => {
            let entries = entries.map(|(at, value)| (at[0] as usize, value));
            Vector::from_entries(sizes[0], values.len(), uniform, entries)?.into()
        }
    };
    if tensor.count() < values.len() {
        let mut sorted: Vec<_> = positions().collect();
        sorted.sort_unstable();
        let repeat = sorted.windows(2).find(|pair| pair[0] == pair[1]).map_or(&[][..], |pair| pair[0]);
        return Err(Error::new(format!("the position ({}) is listed twice", spell(repeat, ", "))));
    }
    Ok(tensor)
}
