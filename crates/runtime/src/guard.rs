//! How an error leaves generated code.
//!
//! Generated code never tests for errors. The runtime calls it under a [`guard`], and an entry point that
//! fails [`raise`]s its error once its own frames are gone, which jumps to the innermost guard of the
//! thread. All that the code owned is in the slab, which frees it.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;

use crate::error::{Error, Result};

unsafe extern "C" {
    fn blastoff_guard_call(
        body: extern "C" fn(*mut c_void),
        data: *mut c_void,
        target: *mut *mut c_void,
    ) -> bool;
    fn blastoff_guard_leave(target: *mut c_void) -> !;
}

struct Guard {
    target: Cell<*mut c_void>,
    error: Cell<Option<Error>>,
}

thread_local! {
    static INNERMOST: Cell<*const Guard> = const { Cell::new(ptr::null()) };
}

/// Runs `body`, and gives the error that any generated code within it raises. Guards nest.
///
/// # Safety
/// While `body` is in generated code, it must own nothing that has a destructor.
pub(crate) unsafe fn guard<F: FnMut()>(mut body: F) -> Result<()> {
    extern "C" fn call<F: FnMut()>(body: *mut c_void) {
        // SAFETY: `guard` passes its own closure, which outlives the call.
        unsafe { (*body.cast::<F>())() }
    }

    let guard = Guard { target: Cell::new(ptr::null_mut()), error: Cell::new(None) };
    let outer = INNERMOST.replace(&guard);
    // SAFETY: both pointers are to locals, and the caller vouches for the frames that a jump skips.
    unsafe { blastoff_guard_call(call::<F>, (&raw mut body).cast(), guard.target.as_ptr()) };
    INNERMOST.set(outer);
    guard.error.take().map_or(Ok(()), Err)
}

/// Ends the innermost [`guard`] with an error.
///
/// # Safety
/// No frame between here and that guard may own anything that has a destructor.
#[cold]
pub(crate) unsafe fn raise(error: Error) -> ! {
    // SAFETY: a guard is innermost only while its frame is live.
    let Some(guard) = (unsafe { INNERMOST.get().as_ref() }) else {
        eprintln!("{error}");
        std::process::abort();
    };
    guard.error.set(Some(error));
    // SAFETY: the target was set by a call that has not returned, and the caller vouches for the frames.
    unsafe { blastoff_guard_leave(guard.target.get()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_ends_only_the_innermost_guard() {
        let mut inner = None;
        // SAFETY: neither closure owns anything when it raises.
        let outer = unsafe {
            guard(|| {
                inner = guard(|| raise(Error::new("inner"))).err();
                raise(Error::new("outer"))
            })
        };
        assert_eq!(inner.unwrap().message(), "inner");
        assert_eq!(outer.unwrap_err().message(), "outer");
    }
}
