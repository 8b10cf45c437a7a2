//! Types.

use mlir_sys::MlirType;

use crate::ffi::{handle, mlir, printed_by};
use crate::{Attribute, Module};

handle!(
    /// A type. Equal types are equal handles.
    Type,
    MlirType
);
printed_by!(Type, mlirTypePrint);

/// The builtin types that passes tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// An integer of so many bits.
    Integer(u32),
    /// `index`.
    Index,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// A tensor of known rank.
    Tensor,
    /// A memref of known rank.
    MemRef,
    /// A SIMD vector.
    Vector,
    /// A function's signature.
    Function,
    /// Anything else.
    Other,
}

impl<'m> Type<'m> {
    /// Which sort of type it is.
    pub fn kind(self) -> TypeKind {
        let raw = self.raw;
        match () {
            () if mlir!(mlirTypeIsAIndex(raw)) => TypeKind::Index,
            () if mlir!(mlirTypeIsAInteger(raw)) => TypeKind::Integer(mlir!(mlirIntegerTypeGetWidth(raw))),
            () if mlir!(mlirTypeIsAF64(raw)) => TypeKind::F64,
            () if mlir!(mlirTypeIsAMemRef(raw)) => TypeKind::MemRef,
            () if mlir!(mlirTypeIsARankedTensor(raw)) => TypeKind::Tensor,
            () if mlir!(mlirTypeIsAF32(raw)) => TypeKind::F32,
            () if mlir!(mlirTypeIsAVector(raw)) => TypeKind::Vector,
            () if mlir!(mlirTypeIsAFunction(raw)) => TypeKind::Function,
            () => TypeKind::Other,
        }
    }

    /// Whether it is a floating-point type of any width.
    pub fn is_float(self) -> bool {
        mlir!(mlirTypeIsAFloat(self.raw))
    }

    /// The width of a floating-point type.
    pub(crate) fn float_bits(self) -> Option<u32> {
        self.is_float().then(|| mlir!(mlirFloatTypeGetWidth(self.raw)))
    }

    /// Whether it is an integer, an index or a float.
    pub fn is_number(self) -> bool {
        self.is_float() || matches!(self.kind(), TypeKind::Integer(_) | TypeKind::Index)
    }

    /// The type of the elements of a tensor, memref or vector; any other type is its own element.
    pub fn element(self) -> Type<'m> {
        if mlir!(mlirTypeIsAShaped(self.raw)) {
            Self::wrap(mlir!(mlirShapedTypeGetElementType(self.raw)))
        } else {
            self
        }
    }

    /// The sizes of a ranked tensor, memref or vector, with `None` for `?`.
    pub fn shape(self) -> Option<Vec<Option<u64>>> {
        let ranked = matches!(self.kind(), TypeKind::Tensor | TypeKind::MemRef | TypeKind::Vector);
        let size = |axis| u64::try_from(mlir!(mlirShapedTypeGetDimSize(self.raw, axis as isize))).ok();
        ranked.then(|| (0..mlir!(mlirShapedTypeGetRank(self.raw))).map(size).collect())
    }

    /// The encoding of a tensor.
    pub fn encoding(self) -> Option<Attribute<'m>> {
        (self.kind() == TypeKind::Tensor)
            .then(|| Attribute::maybe(mlir!(mlirRankedTensorTypeGetEncoding(self.raw))))?
    }

    /// The memory space of a memref, or 0.
    pub fn memory_space(self) -> i64 {
        let space = (self.kind() == TypeKind::MemRef).then(|| mlir!(mlirMemRefTypeGetMemorySpace(self.raw)));
        space.and_then(Attribute::maybe).and_then(Attribute::as_integer).unwrap_or(0)
    }

    /// The offset and the strides of a memref, with `None` for `?`, if its layout can be said so.
    pub fn offset_and_strides(self) -> Option<(Option<i64>, Vec<Option<i64>>)> {
        let rank = (self.kind() == TypeKind::MemRef).then(|| mlir!(mlirShapedTypeGetRank(self.raw)))?;
        let (mut offset, mut strides) = (0, vec![0; rank as usize]);
        let found = mlir!(mlirMemRefTypeGetStridesAndOffset(self.raw, strides.as_mut_ptr(), &mut offset));
        let known = |number| (!mlir!(mlirShapedTypeIsDynamicStrideOrOffset(number))).then_some(number);
        (found.value != 0).then(|| (known(offset), strides.into_iter().map(known).collect()))
    }

    /// The parameters and the results of a function type.
    pub fn signature(self) -> Option<(Vec<Type<'m>>, Vec<Type<'m>>)> {
        let raw = (self.kind() == TypeKind::Function).then_some(self.raw)?;
        let inputs =
            (0..mlir!(mlirFunctionTypeGetNumInputs(raw))).map(|i| mlir!(mlirFunctionTypeGetInput(raw, i)));
        let results =
            (0..mlir!(mlirFunctionTypeGetNumResults(raw))).map(|i| mlir!(mlirFunctionTypeGetResult(raw, i)));
        Some((inputs.map(Self::wrap).collect(), results.map(Self::wrap).collect()))
    }
}

impl Module {
    /// The type with this spelling, which the compiler wrote and so must be valid.
    #[track_caller]
    pub fn ty(&self, text: &str) -> Type<'_> {
        Type::wrap(self.context().parse_type(text))
    }

    /// The integer type of so many bits.
    pub fn integer_type(&self, bits: u32) -> Type<'_> {
        Type::wrap(mlir!(mlirIntegerTypeGet(self.context().raw(), bits)))
    }

    /// `i1`.
    pub fn bool_type(&self) -> Type<'_> {
        self.integer_type(1)
    }

    /// `i64`.
    pub fn i64_type(&self) -> Type<'_> {
        self.integer_type(64)
    }

    /// `f64`.
    pub fn f64_type(&self) -> Type<'_> {
        Type::wrap(mlir!(mlirF64TypeGet(self.context().raw())))
    }

    /// `index`.
    pub fn index_type(&self) -> Type<'_> {
        Type::wrap(mlir!(mlirIndexTypeGet(self.context().raw())))
    }

    /// A function's signature.
    pub fn function_type<'m>(&'m self, parameters: &[Type<'m>], results: &[Type<'m>]) -> Type<'m> {
        let [parameters, results] =
            [parameters, results].map(|types| types.iter().map(|ty| ty.raw).collect::<Vec<_>>());
        let (context, inputs, outputs) =
            (self.context().raw(), parameters.len() as isize, results.len() as isize);
        Type::wrap(mlir!(mlirFunctionTypeGet(
            context,
            inputs,
            parameters.as_ptr(),
            outputs,
            results.as_ptr()
        )))
    }

    /// A tensor type, with `None` for `?`.
    pub fn tensor_type<'m>(
        &'m self,
        shape: &[Option<u64>],
        element: Type<'m>,
        encoding: Option<Attribute<'m>>,
    ) -> Type<'m> {
        let sizes = raw_shape(shape);
        let encoding = encoding.map_or_else(|| mlir!(mlirAttributeGetNull()), |encoding| encoding.raw);
        Type::wrap(mlir!(mlirRankedTensorTypeGet(
            sizes.len() as isize,
            sizes.as_ptr(),
            element.raw,
            encoding
        )))
    }

    /// A contiguous memref type in the default memory space, with `None` for `?`.
    pub fn memref_type<'m>(&'m self, shape: &[Option<u64>], element: Type<'m>) -> Type<'m> {
        let (sizes, space) = (raw_shape(shape), mlir!(mlirAttributeGetNull()));
        Type::wrap(mlir!(mlirMemRefTypeContiguousGet(
            element.raw,
            sizes.len() as isize,
            sizes.as_ptr(),
            space
        )))
    }
}

fn raw_shape(shape: &[Option<u64>]) -> Vec<i64> {
    shape
        .iter()
        .map(|size| size.map_or_else(|| mlir!(mlirShapedTypeGetDynamicSize()), |size| size as i64))
        .collect()
}
