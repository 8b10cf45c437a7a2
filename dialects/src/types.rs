//! Sparse tensor types, and the three encodings that can run.

use blastoff_ir::{Attribute, Module, Type};

/// How a sparse tensor's type says that it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// A compressed vector.
    Cv,
    /// Compressed sparse rows.
    Csr,
    /// Compressed sparse columns.
    Csc,
}

impl Layout {
    /// The layout of a type, if it is a sparse vector or matrix, whatever its bit widths.
    pub fn of(ty: Type<'_>) -> Option<Self> {
        // A level's type is its format, and bits for properties that these must not have.
        const DENSE: u64 = mlir_sys::MlirSparseTensorLevelFormat_MLIR_SPARSE_TENSOR_LEVEL_DENSE as u64;
        const COMPRESSED: u64 =
            mlir_sys::MlirSparseTensorLevelFormat_MLIR_SPARSE_TENSOR_LEVEL_COMPRESSED as u64;
        let encoding = sparse_encoding(ty)?;
        // SAFETY: the attribute is a live sparse encoding, and each level is below its rank.
        unsafe {
            let level = |level| mlir_sys::mlirSparseTensorEncodingAttrGetLvlType(encoding, level);
            let order = mlir_sys::mlirSparseTensorEncodingAttrGetDimToLvl(encoding);
            let in_order = order.ptr.is_null() || mlir_sys::mlirAffineMapIsIdentity(order);
            match mlir_sys::mlirSparseTensorEncodingGetLvlRank(encoding) {
                1 if level(0) == COMPRESSED => Some(Self::Cv),
                2 if (level(0), level(1)) != (DENSE, COMPRESSED) => None,
                2 if in_order => Some(Self::Csr),
                2 if mlir_sys::mlirAffineMapIsPermutation(order) => Some(Self::Csc),
                _ => None,
            }
        }
    }

    /// 1 for a vector, 2 for a matrix.
    pub fn rank(self) -> usize {
        if self == Self::Cv { 1 } else { 2 }
    }

    /// The encoding attribute, with 64-bit positions and coordinates.
    pub fn encoding(self, module: &Module) -> Attribute<'_> {
        let spelling = match self {
            Self::Cv => {
                "tensor<?xf64, #sparse_tensor.encoding<{map = (i) -> (i : compressed), posWidth = 64, crdWidth = 64}>>"
            }
            Self::Csr => {
                "tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 64, crdWidth = 64}>>"
            }
            Self::Csc => {
                "tensor<?x?xf64, #sparse_tensor.encoding<{map = (i, j) -> (j : dense, i : compressed), posWidth = 64, crdWidth = 64}>>"
            }
        };
        module.ty(spelling).encoding().expect("the type has an encoding")
    }

    /// A sparse matrix type like `ty`, with its bit widths, in this layout.
    pub fn instead_of<'m>(self, module: &'m Module, ty: Type<'m>) -> Type<'m> {
        let (positions, coordinates) = bit_widths(ty);
        let levels =
            if self == Self::Csc { "j : dense, i : compressed" } else { "i : dense, j : compressed" };
        let encoding = module.attribute(&format!(
            "#sparse_tensor.encoding<{{map = (i, j) -> ({levels}), posWidth = {positions}, crdWidth = {coordinates}}}>"
        ));
        module.tensor_type(&ty.shape().unwrap_or_default(), ty.element(), Some(encoding))
    }

    /// The tensor type of this layout whose sizes are known only at run time.
    pub fn tensor<'m>(self, module: &'m Module, element: Type<'m>) -> Type<'m> {
        module.tensor_type(&[None, None][..self.rank()], element, Some(self.encoding(module)))
    }
}

/// The type that the optimiser takes for a vector or a matrix: CV or CSR, of unknown size.
pub fn sparse_type<'m>(module: &'m Module, rank: usize, element: Type<'m>) -> Type<'m> {
    if rank == 1 { Layout::Cv } else { Layout::Csr }.tensor(module, element)
}

fn sparse_encoding(ty: Type<'_>) -> Option<mlir_sys::MlirAttribute> {
    let encoding = ty.encoding()?.to_raw();
    // SAFETY: the attribute is live.
    unsafe { mlir_sys::mlirAttributeIsASparseTensorEncodingAttr(encoding) }.then_some(encoding)
}

/// Whether this is a tensor type with any sparse encoding.
pub fn is_sparse(ty: Type<'_>) -> bool {
    sparse_encoding(ty).is_some()
}

/// The bits of the positions and of the coordinates of a sparse tensor type.
pub(crate) fn bit_widths(ty: Type<'_>) -> (u32, u32) {
    // SAFETY: the attribute is a live sparse encoding.
    let widths = |encoding| unsafe {
        let positions = mlir_sys::mlirSparseTensorEncodingAttrGetPosWidth(encoding);
        [positions, mlir_sys::mlirSparseTensorEncodingAttrGetCrdWidth(encoding)]
    };
    // A width of 0 is that of `index`.
    sparse_encoding(ty).map_or([0; 2], widths).map(|bits| if bits == 0 { 64 } else { bits as u32 }).into()
}

/// The rank of a tensor, memref or vector type, or 0 for any other type.
pub fn rank(ty: Type<'_>) -> usize {
    ty.shape().map_or(0, |shape| shape.len())
}

/// `!graphblas.indices`.
pub fn indices_type(module: &Module) -> Type<'_> {
    module.ty("!graphblas.indices")
}

/// `!graphblas.cell`.
pub fn cell_type(module: &Module) -> Type<'_> {
    module.ty("!graphblas.cell")
}

/// `!graphblas.reference`.
pub fn reference_type(module: &Module) -> Type<'_> {
    module.ty("!graphblas.reference")
}

/// `!graphblas.list`.
pub fn list_type(module: &Module) -> Type<'_> {
    module.ty("!graphblas.list")
}

/// Whether values of this type are kept by the runtime, and so have an owner who releases them.
pub fn is_owned<'m>(module: &'m Module, ty: Type<'m>) -> bool {
    let is_handle =
        || [indices_type, cell_type, reference_type, list_type].iter().any(|handle| ty == handle(module));
    !ty.is_number() && (ty.encoding().is_some() || is_handle())
}
