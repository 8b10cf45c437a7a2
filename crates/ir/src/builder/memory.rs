//! Arrays and mutable variables.

use crate::ops::memref;
use crate::{Builder, Type, Value};

/// A mutable scalar: a `memref.alloca` of rank 0, which the code generator keeps in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable<'m>(Value<'m>);

impl<'m> Variable<'m> {
    /// Its value now.
    pub fn get(self, b: Builder<'m>) -> Value<'m> {
        b.op(memref::LOAD).operands([self.0]).value(self.0.ty().element())
    }

    /// Gives it a new value.
    pub fn set(self, b: Builder<'m>, value: Value<'m>) {
        b.op(memref::STORE).operands([value, self.0]).build();
    }
}

impl<'m> Builder<'m> {
    /// A new variable.
    pub fn variable(self, initial: Value<'m>) -> Variable<'m> {
        let ty = self.memref_type(&[], initial.ty());
        let variable = Variable(self.op(memref::ALLOCA).segments(&[&[], &[]]).value(ty));
        variable.set(self, initial);
        variable
    }

    /// A new array in the function's frame.
    pub fn array(self, len: u64, element: Type<'m>) -> Value<'m> {
        self.op(memref::ALLOCA).segments(&[&[], &[]]).value(self.memref_type(&[Some(len)], element))
    }

    /// One element of a memref of rank 1.
    pub fn load(self, array: Value<'m>, index: Value<'m>) -> Value<'m> {
        self.op(memref::LOAD).operands([array, index]).value(array.ty().element())
    }

    /// Asks for an element of a memref of rank 1 to be fetched into the cache. It may lie outside.
    pub fn prefetch(self, array: Value<'m>, index: Value<'m>) {
        let op = self.op(memref::PREFETCH).operands([array, index]);
        op.attribute("isWrite", self.bool_attribute(false))
            .attribute("localityHint", self.number_attribute(self.integer_type(32), 3))
            .attribute("isDataCache", self.bool_attribute(true))
            .build();
    }

    /// Writes one element of a memref of rank 1.
    pub fn store(self, array: Value<'m>, index: Value<'m>, value: Value<'m>) {
        self.op(memref::STORE).operands([value, array, index]).build();
    }
}
