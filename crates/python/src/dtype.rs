//! The eleven types of element, and the words in which the runtime keeps their values.

use blastoff_abi::{ElementKind, ValueType};
use blastoff_ir::{Attribute, Module, Type};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{Borrowed, IntoPyObjectExt, intern};

/// A type of element. In a word, an integer of either kind is sign-extended and a float is its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dtype {
    Bool,
    Signed(u8),
    Unsigned(u8),
    F32,
    F64,
}

/// Spells each type as NumPy's code for it, in both directions.
macro_rules! codes {
    ($($code:literal $variant:ident $(($bits:literal))?,)*) => {
        impl<'py> FromPyObject<'_, 'py> for Dtype {
            type Error = PyErr;

            fn extract(code: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                match code.cast::<PyString>()?.to_str()? {
                    $($code => Ok(Self::$variant $(($bits))?),)*
                    other => Err(PyTypeError::new_err(format!("there is no type of element {other:?}"))),
                }
            }
        }

        impl Dtype {
            pub(crate) fn code(self, py: Python<'_>) -> &Bound<'_, PyString> {
                match self {
                    $(Self::$variant $(($bits))? => intern!(py, $code),)*
                    _ => unreachable!("only codes make types"),
                }
            }
        }
    };
}

codes! {
    "b1" Bool, "f4" F32, "f8" F64,
    "i1" Signed(8), "i2" Signed(16), "i4" Signed(32), "i8" Signed(64),
    "u1" Unsigned(8), "u2" Unsigned(16), "u4" Unsigned(32), "u8" Unsigned(64),
}

fn sign_extended(word: u64, bits: u8) -> u64 {
    ((word << (64 - bits)) as i64 >> (64 - bits)) as u64
}

impl Dtype {
    pub(crate) const I64: Self = Self::Signed(64);

    /// The word of a Python number, which must be a value of this type.
    pub(crate) fn word(self, number: &Bound<'_, PyAny>) -> PyResult<u64> {
        Ok(match self {
            Self::Bool => number.is_truthy()?.into(),
            Self::Signed(bits) => sign_extended(number.extract::<i64>()? as u64, bits),
            Self::Unsigned(bits) => sign_extended(number.extract()?, bits),
            Self::F32 => number.extract::<f32>()?.to_bits().into(),
            Self::F64 => number.extract::<f64>()?.to_bits(),
        })
    }

    /// The opposite of [`Self::word`].
    pub(crate) fn number(self, py: Python<'_>, word: u64) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Bool => (word != 0).into_bound_py_any(py),
            Self::Signed(_) => (word as i64).into_bound_py_any(py),
            Self::Unsigned(bits) => (word & u64::MAX >> (64 - bits)).into_bound_py_any(py),
            Self::F32 => f32::from_bits(word as u32).into_bound_py_any(py),
            Self::F64 => f64::from_bits(word).into_bound_py_any(py),
        }
    }

    /// The sum of two words, as NumPy would have it.
    pub(crate) fn add(self, a: u64, b: u64) -> u64 {
        match self {
            Self::Bool => a | b,
            Self::Signed(bits) | Self::Unsigned(bits) => sign_extended(a.wrapping_add(b), bits),
            Self::F32 => (f32::from_bits(a as u32) + f32::from_bits(b as u32)).to_bits().into(),
            Self::F64 => (f64::from_bits(a) + f64::from_bits(b)).to_bits(),
        }
    }

    /// How the runtime must read its words.
    pub(crate) fn element(self) -> ElementKind {
        self.value_type().kind()
    }

    /// How an array keeps it.
    pub(crate) fn value_type(self) -> ValueType {
        match self {
            Self::Bool | Self::Signed(8) | Self::Unsigned(8) => ValueType::I8,
            Self::Signed(16) | Self::Unsigned(16) => ValueType::I16,
            Self::Signed(32) | Self::Unsigned(32) => ValueType::I32,
            Self::Signed(_) | Self::Unsigned(_) => ValueType::I64,
            Self::F32 => ValueType::F32,
            Self::F64 => ValueType::F64,
        }
    }

    pub(crate) fn ty(self, module: &Module) -> Type<'_> {
        match self {
            Self::Bool => module.bool_type(),
            Self::Signed(bits) | Self::Unsigned(bits) => module.integer_type(bits.into()),
            Self::F32 => module.ty("f32"),
            Self::F64 => module.f64_type(),
        }
    }

    /// A word as a constant of the IR.
    pub(crate) fn attribute(self, module: &Module, word: u64) -> Attribute<'_> {
        match self {
            Self::F32 => module.float_attribute(self.ty(module), f32::from_bits(word as u32).into()),
            Self::F64 => module.float_attribute(self.ty(module), f64::from_bits(word)),
            _ => module.number_attribute(self.ty(module), word as i64),
        }
    }
}
