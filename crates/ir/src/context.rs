//! An MLIR context, with the upstream dialects that every level uses.

use std::cell::RefCell;
use std::rc::Rc;

use melior::dialect::DialectHandle;
use mlir_sys::{MlirContext, MlirType};
use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::ffi::{lend_to_parser, mlir};

/// Dialects, types and attributes that modules share. Cloning gives the same context.
#[derive(Clone)]
pub struct Context(Rc<Shared>);

struct Shared {
    melior: melior::Context,
    emitted: Rc<RefCell<Vec<Diagnostic>>>,
    parsed_types: RefCell<FxHashMap<String, MlirType>>,
}

impl Context {
    /// A context with `func`, `arith`, `math`, `scf`, `memref` and these dialects loaded.
    pub fn new(dialects: &[DialectHandle]) -> Self {
        let melior = melior::Context::new_with_threading(false);
        // SAFETY: the C API's own function gives the handle.
        let math = unsafe { DialectHandle::from_raw(mlir_sys::mlirGetDialectHandle__math__()) };
        let usual = [
            DialectHandle::func(),
            DialectHandle::arith(),
            DialectHandle::scf(),
            DialectHandle::memref(),
            math,
        ];
        for dialect in usual.iter().chain(dialects) {
            dialect.load_dialect(&melior);
        }
        let emitted = Rc::<RefCell<Vec<Diagnostic>>>::default();
        let sink = Rc::clone(&emitted);
        melior.attach_diagnostic_handler(move |diagnostic| {
            sink.borrow_mut().push(Diagnostic::from_mlir(&diagnostic));
            true
        });
        Self(Rc::new(Shared { melior, emitted, parsed_types: RefCell::default() }))
    }

    /// Makes a dialect known, to be loaded if a parsed file uses it.
    pub fn offer(&self, dialect: DialectHandle) {
        dialect.register_dialect(self.melior());
    }

    /// The context as melior knows it.
    pub fn melior(&self) -> &melior::Context {
        &self.0.melior
    }

    pub(crate) fn raw(&self) -> MlirContext {
        self.melior().to_raw()
    }

    /// Runs `action`, and gives what MLIR reported meanwhile.
    pub fn capture<T>(&self, action: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
        let earlier = self.0.emitted.take();
        let result = action();
        (result, self.0.emitted.replace(earlier))
    }

    pub(crate) fn parse_type(&self, text: &str) -> MlirType {
        if let Some(&known) = self.0.parsed_types.borrow().get(text) {
            return known;
        }
        let parsed = lend_to_parser(text, |text| mlir!(mlirTypeParseGet(self.raw(), text)));
        self.0.parsed_types.borrow_mut().insert(text.to_owned(), parsed);
        parsed
    }
}
