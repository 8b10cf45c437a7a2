//! The C++ shim, and what every handle needs to call MLIR.
//!
//! All calls of the C API in this crate rest on one invariant: a handle is not null, and what it points at
//! lives as long as the handle's borrow of its module.

use std::ffi::c_void;

use mlir_sys::{MlirBlock, MlirContext, MlirModule, MlirOperation, MlirStringCallback, MlirStringRef};

unsafe extern "C" {
    pub(crate) fn blastoffOperationDropReferences(op: MlirOperation);
    pub(crate) fn blastoffBlockDropReferences(block: MlirBlock);
    pub(crate) fn blastoffBlockGetLastOperation(block: MlirBlock) -> MlirOperation;
    pub(crate) fn blastoffOperationGetPrevious(op: MlirOperation) -> MlirOperation;
    pub(crate) fn blastoffModuleParse(
        context: MlirContext,
        text: MlirStringRef,
        name: MlirStringRef,
    ) -> MlirModule;
}

/// Calls a function of the C API whose only requirement is that the handles among its arguments are live.
macro_rules! mlir {
    ($function:ident($($argument:expr),* $(,)?)) => {
        // SAFETY: handles are live by this crate's invariant, and callers check kinds and positions first.
        unsafe { mlir_sys::$function($($argument),*) }
    };
}
pub(crate) use mlir;

/// Declares a `Copy` handle that borrows a module, and is compared and hashed by address.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident, $raw:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'m> {
            pub(crate) raw: $raw,
            module: std::marker::PhantomData<&'m crate::Module>,
        }

        impl<'m> $name<'m> {
            pub(crate) fn maybe(raw: $raw) -> Option<Self> {
                (!raw.ptr.is_null()).then_some(Self { raw, module: std::marker::PhantomData })
            }

            #[track_caller]
            pub(crate) fn wrap(raw: $raw) -> Self {
                Self::maybe(raw).expect(concat!("MLIR gave a null ", stringify!($name)))
            }

            /// Wraps a handle of the C API.
            ///
            /// # Safety
            /// What `raw` points at must stay alive for `'m`.
            pub unsafe fn from_raw(raw: $raw) -> Self {
                Self::wrap(raw)
            }

            /// The handle of the C API.
            pub fn to_raw(self) -> $raw {
                self.raw
            }
        }

        impl PartialEq for $name<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.raw.ptr == other.raw.ptr
            }
        }

        impl Eq for $name<'_> {}

        impl std::hash::Hash for $name<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.raw.ptr.hash(state);
            }
        }
    };
}
pub(crate) use handle;

/// Implements `Display` and `Debug` for a handle by MLIR's printer.
macro_rules! printed_by {
    ($name:ident, $function:ident) => {
        impl std::fmt::Display for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&crate::ffi::printed(|write, out| {
                    crate::ffi::mlir!($function(self.raw, write, out))
                }))
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
pub(crate) use printed_by;

/// Lends bytes to one call of the C API.
pub(crate) fn lend(bytes: &(impl AsRef<[u8]> + ?Sized)) -> MlirStringRef {
    let bytes = bytes.as_ref();
    MlirStringRef { data: bytes.as_ptr().cast(), length: bytes.len() }
}

/// Lends text to one of MLIR's parsers, which read the byte after it and need that to be zero.
pub(crate) fn lend_to_parser<T>(text: &str, parse: impl FnOnce(MlirStringRef) -> T) -> T {
    parse(lend(&format!("{text}\0")[..text.len()]))
}

/// Bytes that the context has interned, and so keeps as long as any module.
pub(crate) fn interned_bytes<'m>(text: MlirStringRef) -> &'m [u8] {
    if text.length == 0 {
        return &[];
    }
    // SAFETY: MLIR gave this pointer with its length, and callers pass only storage of the context.
    unsafe { std::slice::from_raw_parts(text.data.cast(), text.length) }
}

/// As [`interned_bytes`], or nothing if they are not UTF-8.
pub(crate) fn interned<'m>(text: MlirStringRef) -> &'m str {
    std::str::from_utf8(interned_bytes(text)).unwrap_or_default()
}

/// Gathers what a printing function of the C API writes.
pub(crate) fn printed(print: impl FnOnce(MlirStringCallback, *mut c_void)) -> String {
    unsafe extern "C" fn append(piece: MlirStringRef, out: *mut c_void) {
        // SAFETY: `out` is the vector below, which outlives the printing.
        unsafe { &mut *out.cast::<Vec<u8>>() }.extend_from_slice(interned_bytes(piece));
    }
    let mut bytes = Vec::<u8>::new();
    print(Some(append), (&raw mut bytes).cast());
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}
