//! Attributes: the constants that ops carry.

use mlir_sys::MlirAttribute;

use crate::ffi::{handle, interned, interned_bytes, lend, lend_to_parser, mlir, printed_by};
use crate::{Module, Type, TypeKind};

handle!(
    /// A constant. Equal attributes are equal handles.
    Attribute,
    MlirAttribute
);
printed_by!(Attribute, mlirAttributePrint);

impl<'m> Attribute<'m> {
    /// The type of a number or of an array of elements.
    pub fn ty(self) -> Option<Type<'m>> {
        let raw = self.raw;
        let typed = mlir!(mlirAttributeIsAInteger(raw))
            || mlir!(mlirAttributeIsAFloat(raw))
            || mlir!(mlirAttributeIsAElements(raw));
        typed.then(|| Type::wrap(mlir!(mlirAttributeGetType(raw))))
    }

    /// The value of an integer of up to 64 bits, sign-extended; a boolean is 0 or 1.
    pub fn as_integer(self) -> Option<i64> {
        mlir!(mlirAttributeIsAInteger(self.raw)).then_some(())?;
        match self.ty()?.kind() {
            TypeKind::Integer(1) => Some(mlir!(mlirIntegerAttrGetValueInt(self.raw)) & 1),
            TypeKind::Integer(65..) => None,
            _ => Some(mlir!(mlirIntegerAttrGetValueInt(self.raw))),
        }
    }

    /// The value of a float.
    pub fn as_float(self) -> Option<f64> {
        mlir!(mlirAttributeIsAFloat(self.raw)).then(|| mlir!(mlirFloatAttrGetValueDouble(self.raw)))
    }

    /// The bytes of a string.
    pub fn as_bytes(self) -> Option<&'m [u8]> {
        mlir!(mlirAttributeIsAString(self.raw))
            .then(|| interned_bytes(mlir!(mlirStringAttrGetValue(self.raw))))
    }

    /// The text of a string, or the name in a symbol reference.
    pub fn as_str(self) -> Option<&'m str> {
        if mlir!(mlirAttributeIsAFlatSymbolRef(self.raw)) {
            return Some(interned(mlir!(mlirFlatSymbolRefAttrGetValue(self.raw))));
        }
        std::str::from_utf8(self.as_bytes()?).ok()
    }

    /// The type that a type attribute holds.
    pub fn as_type(self) -> Option<Type<'m>> {
        mlir!(mlirAttributeIsAType(self.raw)).then(|| Type::wrap(mlir!(mlirTypeAttrGetValue(self.raw))))
    }

    /// The elements of `[a, b, ...]`.
    pub fn as_array(self) -> Option<Vec<Attribute<'m>>> {
        let raw = mlir!(mlirAttributeIsAArray(self.raw)).then_some(self.raw)?;
        Some(
            (0..mlir!(mlirArrayAttrGetNumElements(raw)))
                .map(|i| Self::wrap(mlir!(mlirArrayAttrGetElement(raw, i))))
                .collect(),
        )
    }

    /// The elements of `array<i64: ...>` or `array<i32: ...>`.
    pub fn as_integers(self) -> Option<Vec<i64>> {
        let raw = self.raw;
        let positions = || 0..mlir!(mlirDenseArrayGetNumElements(raw));
        if mlir!(mlirAttributeIsADenseI32Array(raw)) {
            return Some(positions().map(|i| mlir!(mlirDenseI32ArrayGetElement(raw, i)).into()).collect());
        }
        mlir!(mlirAttributeIsADenseI64Array(raw))
            .then(|| positions().map(|i| mlir!(mlirDenseI64ArrayGetElement(raw, i))).collect())
    }

    /// The bits of each number of `dense<...>`, or of the one number that a splat repeats.
    pub fn as_dense_bits(self) -> Option<Vec<u64>> {
        let raw = mlir!(mlirAttributeIsADenseElements(self.raw)).then_some(self.raw)?;
        let count = mlir!(mlirElementsAttrGetNumElements(raw)) as usize;
        let count = if mlir!(mlirDenseElementsAttrIsSplat(raw)) { count.min(1) } else { count };
        let size = match self.ty()?.element().kind() {
            TypeKind::Integer(1) => {
                let bit = |i| mlir!(mlirDenseElementsAttrGetBoolValue(raw, i as isize)).into();
                return Some((0..count).map(bit).collect());
            }
            TypeKind::Integer(bits @ (8 | 16 | 32 | 64)) => bits as usize / 8,
            TypeKind::F32 => 4,
            TypeKind::F64 | TypeKind::Index => 8,
            _ => return None,
        };
        let data = mlir!(mlirDenseElementsAttrGetRawData(raw)).cast();
        let bytes = interned_bytes(mlir_sys::MlirStringRef { data, length: count * size });
        let bits = |number: &[u8]| number.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Some(bytes.chunks_exact(size).map(bits).collect())
    }

    /// The coordinates and the values of `sparse<...>`, each a `dense<...>`.
    pub fn as_sparse(self) -> Option<(Attribute<'m>, Attribute<'m>)> {
        let raw = mlir!(mlirAttributeIsASparseElements(self.raw)).then_some(self.raw)?;
        let coordinates = Self::wrap(mlir!(mlirSparseElementsAttrGetIndices(raw)));
        Some((coordinates, Self::wrap(mlir!(mlirSparseElementsAttrGetValues(raw)))))
    }

    /// The elements of `array<f64: ...>`.
    pub fn as_floats(self) -> Option<Vec<f64>> {
        let raw = mlir!(mlirAttributeIsADenseF64Array(self.raw)).then_some(self.raw)?;
        Some(
            (0..mlir!(mlirDenseArrayGetNumElements(raw)))
                .map(|i| mlir!(mlirDenseF64ArrayGetElement(raw, i)))
                .collect(),
        )
    }
}

impl Module {
    /// The attribute with this spelling, which the compiler wrote and so must be valid.
    #[track_caller]
    pub fn attribute(&self, text: &str) -> Attribute<'_> {
        Attribute::wrap(lend_to_parser(text, |text| mlir!(mlirAttributeParseGet(self.context().raw(), text))))
    }

    /// `unit`.
    pub fn unit_attribute(&self) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirUnitAttrGet(self.context().raw())))
    }

    /// `true` or `false`.
    pub fn bool_attribute(&self, value: bool) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirBoolAttrGet(self.context().raw(), value.into())))
    }

    /// A whole number of any numeric type.
    pub fn number_attribute<'m>(&'m self, ty: Type<'m>, value: i64) -> Attribute<'m> {
        if ty.is_float() {
            return self.float_attribute(ty, value as f64);
        }
        assert!(ty.is_number(), "{ty} is not a number");
        Attribute::wrap(mlir!(mlirIntegerAttrGet(ty.raw, value)))
    }

    /// An `i64`.
    pub fn i64_attribute(&self, value: i64) -> Attribute<'_> {
        self.number_attribute(self.i64_type(), value)
    }

    /// A float of any width.
    pub fn float_attribute<'m>(&'m self, ty: Type<'m>, value: f64) -> Attribute<'m> {
        assert!(ty.is_float(), "{ty} is not a float");
        Attribute::wrap(mlir!(mlirFloatAttrDoubleGet(self.context().raw(), ty.raw, value)))
    }

    /// A string of any bytes.
    pub fn string_attribute(&self, text: impl AsRef<[u8]>) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirStringAttrGet(self.context().raw(), lend(&text))))
    }

    /// `@name`.
    pub fn symbol_attribute(&self, name: &str) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirFlatSymbolRefAttrGet(self.context().raw(), lend(name))))
    }

    /// A type as an attribute.
    pub fn type_attribute<'m>(&'m self, ty: Type<'m>) -> Attribute<'m> {
        Attribute::wrap(mlir!(mlirTypeAttrGet(ty.raw)))
    }

    /// `[a, b, ...]`.
    pub fn array_attribute<'m>(&'m self, elements: impl IntoIterator<Item = Attribute<'m>>) -> Attribute<'m> {
        let raw: Vec<_> = elements.into_iter().map(|element| element.raw).collect();
        Attribute::wrap(mlir!(mlirArrayAttrGet(self.context().raw(), raw.len() as isize, raw.as_ptr())))
    }

    /// `array<i64: ...>`.
    pub fn integers_attribute(&self, values: &[i64]) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirDenseI64ArrayGet(
            self.context().raw(),
            values.len() as isize,
            values.as_ptr()
        )))
    }

    /// `array<i32: ...>`.
    pub(crate) fn i32s_attribute(&self, values: &[i32]) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirDenseI32ArrayGet(
            self.context().raw(),
            values.len() as isize,
            values.as_ptr()
        )))
    }

    /// `array<f64: ...>`.
    pub fn floats_attribute(&self, values: &[f64]) -> Attribute<'_> {
        Attribute::wrap(mlir!(mlirDenseF64ArrayGet(
            self.context().raw(),
            values.len() as isize,
            values.as_ptr()
        )))
    }
}
