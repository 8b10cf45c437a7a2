//! The records that the code generator lays out for each call of the runtime.
//!
//! Their fields are private, so safe code cannot forge one. The code generator writes them as words, in
//! the order of their declaration, and keeps them alive as long as the code that refers to them.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::time::{Duration, Instant};

use crate::Specialisation;

/// A function that the runtime calls, with one word for each argument and each result.
pub type PartFn = unsafe extern "C" fn(arguments: *const u64, results: *mut u64);

/// Compiles a part on its first use. If it cannot, it gives null and says why in `fault`.
pub type Compile = unsafe extern "C" fn(
    compiler: *const c_void,
    part: u64,
    specialisation: Specialisation,
    fault: &mut String,
) -> *mut c_void;

thread_local! {
    static COMPILING: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// How long this thread has waited in all for parts to be compiled on their first use.
pub fn time_spent_compiling() -> Duration {
    COMPILING.get()
}

/// UTF-8 text in a program's constant data.
#[repr(C)]
pub struct Bytes {
    start: *const u8,
    length: usize,
}

impl Bytes {
    fn get(&self) -> &[u8] {
        if self.length == 0 {
            return &[];
        }
        // SAFETY: the code generator points each record at `length` bytes that outlive it.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }

    fn text(&self) -> &str {
        std::str::from_utf8(self.get()).unwrap_or_default()
    }
}

/// One function of a kernel, in all its specialisations.
#[repr(C)]
pub struct Part {
    /// The code for each listed [`Specialisation`], or null while it is not compiled.
    code: [AtomicPtr<c_void>; Specialisation::COUNT],
    /// Null in a program that was compiled ahead of time.
    compile: Option<Compile>,
    compiler: *const c_void,
    id: u64,
}

impl Part {
    /// Whether it has code for more than the listed specialisations.
    pub fn can_be_exact(&self) -> bool {
        self.compile.is_some()
    }

    /// The code of this part, compiled now if this is its first use; or why it could not be.
    pub fn code(&self, specialisation: impl Into<Specialisation>) -> Result<PartFn, String> {
        let specialisation = specialisation.into();
        let slot = specialisation.index().map(|index| &self.code[index]);
        let mut code = slot.map_or(std::ptr::null_mut(), |slot| slot.load(Ordering::Acquire));
        let mut fault = String::new();
        if let Some(compile) = self.compile.filter(|_| code.is_null()) {
            let started = Instant::now();
            // SAFETY: the code generator stored its own callback beside the arguments that it expects.
            code = unsafe { compile(self.compiler, self.id, specialisation, &mut fault) };
            slot.inspect(|slot| slot.store(code, Ordering::Release));
            COMPILING.set(COMPILING.get() + started.elapsed());
        }
        // SAFETY: a slot holds null or the address of a function with the signature of `PartFn`.
        unsafe { std::mem::transmute::<*mut c_void, Option<PartFn>>(code) }.ok_or(fault)
    }
}

/// Where in the source a call of the runtime stands, and the constants that go with it.
#[repr(C)]
pub struct Site {
    file: Bytes,
    source_line: Bytes,
    library_line: Bytes,
    advice: Bytes,
    line: u64,
    column: u64,
    width: u64,
    text: Bytes,
    parts: *const &'static Part,
    part_count: usize,
    /// Free for the runtime to remember what it derived from this site. Starts as null.
    pub cache: AtomicPtr<c_void>,
}

// SAFETY: all that a site points at is constant or atomic, and a `Compile` callback takes its own lock.
unsafe impl Sync for Site {}
// SAFETY: as for `Site`.
unsafe impl Sync for Part {}

impl Site {
    /// The name of the source file, or nothing if it is unknown.
    pub fn file(&self) -> &str {
        self.file.text()
    }

    /// The text of the line, or nothing if it is unknown.
    pub fn source_line(&self) -> &str {
        self.source_line.text()
    }

    /// The file and number of a line of the library, and its text, if the call stands in a library function.
    pub fn library_line(&self) -> Option<(&str, &str)> {
        self.library_line.text().split_once('\n')
    }

    /// Why the call may be costly, and on a second line any cheaper wording; or nothing.
    pub fn advice(&self) -> &str {
        self.advice.text()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line as usize
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column as usize
    }

    /// How many characters to mark.
    pub fn width(&self) -> usize {
        self.width as usize
    }

    /// The call's `text` attribute: a message, a literal or a plan.
    pub fn text(&self) -> &[u8] {
        self.text.get()
    }

    /// The functions that the call's `parts` attribute names.
    pub fn parts(&self) -> &[&Part] {
        if self.part_count == 0 {
            return &[];
        }
        // SAFETY: the code generator points each site at `part_count` pointers to parts that outlive it.
        unsafe { std::slice::from_raw_parts(self.parts, self.part_count) }
    }
}
