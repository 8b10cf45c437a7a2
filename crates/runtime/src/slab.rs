//! The objects that generated code owns, by handle.
//!
//! Code holds only numbers, so an error can abandon it at any point, and a mistake of the compiler in
//! freeing is an error here rather than a crash.

use std::any::Any;
use std::cell::RefCell;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use crate::compressed::Reference;
use crate::error::{Error, Result};
use crate::ops::Indices;
use crate::state::List;
use crate::storage::{Pending, Tensor};

/// What generated code holds in place of a tensor, a list of indices or a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Handle(pub(crate) u64);

impl Handle {
    /// Stands for an optional operand that is not given.
    pub(crate) const NONE: Self = Self(0);

    /// The handle of an optional operand, if it is given.
    pub(crate) fn given(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

pub(crate) enum Object {
    Free,
    Tensor(Tensor),
    /// A matrix in the middle of a run of single writes.
    Pending(Box<Pending>),
    Indices(Arc<Indices>),
    Cell(Option<Content>),
    List(List),
    Reference(Rc<RefCell<Reference>>),
    /// One of an [extension](crate::extension)'s own.
    Foreign(Rc<dyn Any>),
}

/// What a cell holds.
#[derive(Clone, Copy)]
pub(crate) enum Content {
    Number(u64),
    /// The cell owns it.
    Object(Handle),
}

#[derive(Default)]
pub(crate) struct Slab {
    /// A handle is an index into this, plus 1.
    objects: Vec<Object>,
    free: Vec<Handle>,
}

impl Slab {
    #[inline]
    pub(crate) fn insert(&mut self, object: Object) -> Handle {
        match self.free.pop() {
            Some(handle) => {
                self.objects[handle.0 as usize - 1] = object;
                handle
            }
            None => {
                self.objects.push(object);
                Handle(self.objects.len() as u64)
            }
        }
    }

    /// An object as it is, perhaps with writes pending.
    #[inline]
    pub(crate) fn peek(&mut self, handle: Handle) -> Result<&mut Object> {
        match self.objects.get_mut((handle.0 as usize).wrapping_sub(1)) {
            None | Some(Object::Free) => Err(Error::internal("a value was used after it was freed")),
            Some(object) => Ok(object),
        }
    }

    /// An object, with any pending writes merged into it.
    #[inline]
    pub(crate) fn get(&mut self, handle: Handle) -> Result<&mut Object> {
        let object = self.peek(handle)?;
        if matches!(object, Object::Pending(_))
            && let Object::Pending(pending) = mem::replace(object, Object::Free)
        {
            *object = Object::Tensor(pending.finish()?.into());
        }
        Ok(object)
    }

    #[inline]
    pub(crate) fn tensor(&mut self, handle: Handle) -> Result<&mut Tensor> {
        match self.get(handle)? {
            Object::Tensor(tensor) => Ok(tensor),
            _ => Err(Error::internal("expected a tensor")),
        }
    }

    /// Frees a handle, and gives its object as it is.
    #[inline]
    pub(crate) fn remove(&mut self, handle: Handle) -> Result<Object> {
        let object = mem::replace(self.peek(handle)?, Object::Free);
        self.free.push(handle);
        Ok(object)
    }

    /// Another handle on the same value.
    pub(crate) fn duplicate(&mut self, handle: Handle) -> Result<Handle> {
        let copy = match self.get(handle)? {
            Object::Tensor(tensor) => Object::Tensor(tensor.clone()),
            Object::Indices(indices) => Object::Indices(indices.clone()),
            Object::List(list) => Object::List(list.clone()),
            Object::Reference(reference) => Object::Reference(reference.clone()),
            Object::Foreign(object) => Object::Foreign(object.clone()),
            _ => return Err(Error::internal("a cell cannot be copied")),
        };
        Ok(self.insert(copy))
    }

    /// Frees a handle, and what it owns.
    pub(crate) fn release(&mut self, handle: Handle) -> Result<()> {
        match self.remove(handle)? {
            Object::Cell(Some(Content::Object(content))) => self.release(content),
            _ => Ok(()),
        }
    }

    /// How many handles have not been freed.
    pub(crate) fn live(&self) -> usize {
        self.objects.len() - self.free.len()
    }
}
