//! A tensor that can change, and whose arrays the program may hold and write.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use super::{Packing, Part, from_coordinates, oriented};
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::memrefs::SharedBytes;
use crate::storage::{Tensor, Vector};

pub(crate) struct Reference {
    /// What was last stored.
    tensor: Tensor,
    /// The parts that the program has asked for, which overrule those of `tensor`.
    exposed: [Option<(SharedBytes, Packing)>; 3],
    by_columns: bool,
}

impl Reference {
    pub(crate) fn new(tensor: Tensor) -> Self {
        Self { tensor, exposed: Default::default(), by_columns: false }
    }

    fn is_exposed(&self) -> bool {
        self.exposed.iter().any(Option::is_some)
    }

    /// The tensor that it holds now. To `take` that leaves nothing of use until the next [`Self::store`].
    pub(crate) fn load(&mut self, take: bool) -> Result<Tensor> {
        match () {
            () if self.is_exposed() => self.assemble(),
            () if take => Ok(mem::replace(&mut self.tensor, Vector::empty(0).into())),
            () => Ok(self.tensor.clone()),
        }
    }

    /// An array that keeps its length stays where it is, so that the program sees the change through it.
    pub(crate) fn store(&mut self, tensor: Tensor) -> Result<()> {
        self.tensor = tensor;
        let lines = oriented(self.tensor.clone(), self.by_columns);
        for (part, exposed) in Part::ALL.into_iter().zip(&mut self.exposed) {
            let Some((array, packing)) = exposed else { continue };
            let new = packing.pack(part.words(&lines)?)?;
            if new.len() == array.borrow().len() {
                array.borrow_mut().copy_from_slice(&new);
            } else {
                *array = Rc::new(RefCell::new(new));
            }
        }
        Ok(())
    }

    /// The tensor that was last stored, which has the lengths of the arrays.
    pub(crate) fn stored(&self) -> Tensor {
        self.tensor.clone()
    }

    /// One of its arrays, the same each time.
    pub(crate) fn expose(&mut self, part: Part, by_columns: bool, packing: Packing) -> Result<SharedBytes> {
        if self.is_exposed() && by_columns != self.by_columns {
            return Err(Error::new(
                "a tensor that can change cannot show its arrays both by rows and by columns",
            ));
        }
        self.by_columns = by_columns;
        let (array, held) = match &mut self.exposed[part as usize] {
            Some(exposed) => exposed,
            hidden => {
                let array = packing.pack(part.words(&oriented(self.tensor.clone(), by_columns))?)?;
                hidden.insert((Rc::new(RefCell::new(array)), packing))
            }
        };
        if held.bytes != packing.bytes {
            return Err(Error::new("an array of a tensor cannot have two element types"));
        }
        Ok(array.clone())
    }

    /// The tensor that the arrays describe, whatever the program has written to them.
    fn assemble(&self) -> Result<Tensor> {
        let lines = oriented(self.tensor.clone(), self.by_columns);
        let words = |part: Part| match &self.exposed[part as usize] {
            Some((array, packing)) => packing.unpack(&array.borrow()),
            None => part.words(&lines),
        };
        let (pointers, indices, values) =
            (words(Part::Pointers)?, words(Part::Indices)?, words(Part::Values)?);
        let slots = pointers[0] as usize..pointers[pointers.len() - 1] as usize;
        if !pointers.is_sorted() || slots.end > indices.len() {
            let message =
                format!("the pointers of this tensor must ascend, and be at most {}", indices.len());
            return Err(Error::new(message).with_hint("they were changed through `sparse_tensor.pointers`"));
        }
        let Tensor::Matrix(matrix) = &self.tensor else {
            return from_coordinates(&[lines.shape().0], &indices[slots.clone()], &values[slots]);
        };
        let mut coordinates = Buf::with_capacity(2 * slots.len())?;
        for (line, extent) in (0..).zip(pointers.windows(2)) {
            for &index in &indices[extent[0] as usize..extent[1] as usize] {
                coordinates.extend_from_slice(&if self.by_columns {
                    [index, line]
                } else {
                    [line, index]
                })?;
            }
        }
        from_coordinates(&<[_; 2]>::from(matrix.shape()), &coordinates, &values[slots])
    }
}
