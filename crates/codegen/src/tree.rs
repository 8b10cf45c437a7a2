//! The loops level in a compact form that owns its data.
//!
//! MLIR's objects belong to one thread and one context, whereas a part is compiled on its first use, on whichever
//! thread needs it. So a module is read once into this tree. Whatever the tree can say can be compiled.

use std::ops::Range;

use blastoff_abi::Expectation;
use cranelift_codegen::entity::{PrimaryMap, entity_impl};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, AtomicRmwOp, Opcode};
use smallvec::SmallVec;

use crate::types::{Scalar, Type};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u32);
        entity_impl!($name);
    )*};
}

ids! {
    /// A function with a body.
    FunctionId,
    /// A function that is defined outside the module.
    ImportId,
    /// A `memref.global`.
    GlobalId,
    /// A [`Site`].
    SiteId,
    /// An SSA value of one function.
    Value
}

/// A function with a body.
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) results: Vec<Type>,
    pub(crate) types: PrimaryMap<Value, Type>,
    pub(crate) body: Region,
    /// Whether this is a part of a kernel.
    pub(crate) is_part: bool,
    /// For the first parameters of a part.
    pub(crate) expectations: Vec<Expectation>,
    /// The number of ops, with the nested ones.
    pub(crate) size: usize,
    /// Whether a loop or a branch may run some op twice in one call.
    pub(crate) has_loops: bool,
    /// Whether the code depends on the width of coordinates.
    pub(crate) has_coordinates: bool,
    /// If the function may call itself, where to report that it does so without end.
    pub(crate) recursion: Option<SiteId>,
}

impl Function {
    pub(crate) fn parameters(&self) -> &[Value] {
        &self.body.entry().arguments
    }
}

/// Blocks, each after those that dominate it. There is at least one.
pub(crate) struct Region {
    pub(crate) blocks: Vec<Block>,
}

impl Region {
    pub(crate) fn entry(&self) -> &Block {
        &self.blocks[0]
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.iter().flat_map(|block| &block.ops)
    }

    /// Whether `test` holds of an op at any depth.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Op) -> bool) -> bool {
        self.ops().any(|op| test(op) || op.regions.iter().any(|region| region.any(test)))
    }
}

pub(crate) struct Block {
    pub(crate) arguments: Values,
    pub(crate) ops: Vec<Op>,
    pub(crate) exit: Exit,
}

pub(crate) type Values = SmallVec<[Value; 4]>;

/// How a block ends.
pub(crate) enum Exit {
    /// Hands values to the op that owns the region. The first of an `scf.condition` is its condition.
    Yield(Values),
    /// Hands each value of an `scf.parallel` to the region that folds it in.
    Reduce(Values, Box<[Region]>),
    Return(Values),
    Jump(Edge),
    Branch(Value, Box<[Edge; 2]>),
    Switch {
        flag: Value,
        cases: Vec<(i64, Edge)>,
        default: Box<Edge>,
    },
}

/// A jump to a block of the same region.
pub(crate) struct Edge {
    pub(crate) block: usize,
    pub(crate) arguments: Values,
}

/// An op that is not a terminator. Operands, results and regions are in MLIR's order.
pub(crate) struct Op {
    pub(crate) kind: Kind,
    pub(crate) operands: Values,
    pub(crate) results: Values,
    pub(crate) regions: Box<[Region]>,
}

pub(crate) enum Kind {
    Arith(Arith),
    Memory(Memory),
    Control(Control),
}

/// How an op reads the bits of an integer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    Signed,
    Unsigned,
}

/// What a division gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quotient {
    Truncated,
    Floor,
    Ceiling,
    Remainder,
}

/// A pure op on numbers.
#[derive(Clone, Copy)]
pub(crate) enum Arith {
    /// The bits of a number.
    Constant(u64),
    /// One Cranelift instruction on floats.
    Float(Opcode),
    /// One Cranelift instruction on integers.
    Integer(Opcode, Sign),
    Divide(Quotient, Sign),
    AddWithCarry,
    MultiplyExtended(Sign),
    /// The lesser of two floats, where a NaN counts as missing.
    MinNumber,
    /// The greater of two floats, where a NaN counts as missing.
    MaxNumber,
    CompareIntegers(IntCC),
    CompareFloats(FloatCC),
    Select,
    /// From an integer to one of any width.
    Resize(Sign),
    /// From a float to one of any width.
    ResizeFloat,
    ToFloat(Sign),
    ToInteger(Sign),
    Bitcast,
    Clamp,
    ReciprocalRoot,
    Is(Class),
    IntegerPower,
    /// A function of the C library. An integer operand is converted first.
    Library(ImportId),
}

/// A class of floats.
#[derive(Clone, Copy)]
pub(crate) enum Class {
    Nan,
    Infinite,
    Finite,
    Normal,
}

/// An op on memrefs. Where it has an optional site, that reports a failed check; kernels have none.
pub(crate) enum Memory {
    /// A `memref.alloca` of rank 0 that is only loaded and stored.
    Variable,
    /// A `memref.alloca` of so many bytes in the frame.
    Stack(u32),
    /// A `memref.alloca` that is too large for the frame, or may be.
    Scratch(SiteId),
    Allocate(SiteId),
    Free(SiteId),
    Global(GlobalId),
    Load(Option<SiteId>),
    Store(Option<SiteId>),
    Prefetch,
    Atomic(AtomicRmwOp, Option<SiteId>),
    Copy(Option<SiteId>),
    Dimension(Option<SiteId>),
    Cast(Option<SiteId>),
    /// `kept` lists the source's dimensions that the result has.
    Subview {
        window: Box<Window>,
        kept: Box<[usize]>,
        check: Option<SiteId>,
    },
    Reinterpret(Box<Window>),
    Metadata,
    /// Between a memref and its address, or two types that are both one word.
    Pointer,
}

/// A number that is written in an op, or is one of its operands.
#[derive(Clone, Copy)]
pub(crate) enum Mixed {
    Static(i64),
    Dynamic(Value),
}

/// The lists of a `memref.subview` or a `memref.reinterpret_cast`.
pub(crate) struct Window {
    pub(crate) offsets: Vec<Mixed>,
    pub(crate) sizes: Vec<Mixed>,
    pub(crate) strides: Vec<Mixed>,
}

/// Structured control flow, and calls.
pub(crate) enum Control {
    If {
        unlikely: bool,
    },
    /// `check` reports a step that is not positive. So many `lanes` of rounds may run side by side.
    For {
        sign: Sign,
        check: Option<SiteId>,
        lanes: Option<usize>,
    },
    /// With a site, it lets the run be interrupted there.
    While {
        poll: Option<SiteId>,
    },
    Parallel {
        check: Option<SiteId>,
    },
    Execute,
    Switch(Box<[i64]>),
    Assert(SiteId),
    Call(FunctionId),
    CallImport(ImportId, Option<SiteId>),
    CallIndirect,
    Address(FunctionId),
}

/// A function that is defined outside the module.
pub(crate) struct Import {
    /// The symbol for each width of coordinates.
    pub(crate) symbols: [String; 2],
    /// Whether a memref is passed as its address alone, rather than as MLIR's expanded descriptor.
    pub(crate) bare_pointers: bool,
    pub(crate) returns: bool,
    /// The types that it takes and gives, if it is a helper of kernels.
    pub(crate) helper: Option<Prototype>,
}

pub(crate) struct Prototype {
    pub(crate) parameters: Vec<clif::Type>,
    pub(crate) result: Option<clif::Type>,
}

/// The entry points of the runtime that compiled ops call, without a declaration in the module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Service {
    Fail,
    CheckStack,
    Poll,
    Allocate,
    Free,
}

impl Service {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Fail => "blastoff_fail",
            Self::CheckStack => "blastoff_check_stack",
            Self::Poll => "blastoff_poll",
            Self::Allocate => "blastoff_memref_alloc",
            Self::Free => "blastoff_memref_free",
        }
    }
}

pub(crate) struct Global {
    pub(crate) name: String,
    pub(crate) element: Scalar,
    pub(crate) length: usize,
    /// The bits of the elements, repeated up to `length`. If there are none, all are 0.
    pub(crate) pattern: Vec<u64>,
}

/// What becomes a [`blastoff_abi::Site`]. Its ranges are of the unit's text.
pub(crate) struct Site {
    pub(crate) file: Range<usize>,
    pub(crate) source_line: Range<usize>,
    pub(crate) library_line: Range<usize>,
    pub(crate) advice: Range<usize>,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) width: usize,
    pub(crate) text: Range<usize>,
    pub(crate) parts: Vec<FunctionId>,
}
