//! Ctrl-C during a run.
//!
//! Python's handler only makes a note for the interpreter, which is not running. So for the length of a run
//! ours takes its place and sets the runtime's flag, and afterwards the signal is raised again for Python's.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::{mem, ptr};

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

extern "C" fn note(_: c_int) {
    if let Some(flag) = FLAG.get() {
        flag.store(true, Ordering::Relaxed);
    }
}

/// While this lives, `SIGINT` sets a flag.
pub(crate) struct Watch {
    previous: libc::sigaction,
    flag: Arc<AtomicBool>,
}

impl Watch {
    /// Gives nothing unless the signal has a handler and this is the main thread, where Python runs it.
    pub(crate) fn start() -> Option<Self> {
        let flag = Arc::clone(FLAG.get_or_init(Arc::default));
        // SAFETY: a `sigaction` is plain data, the pointers are to locals, and `note` only touches atomics.
        unsafe {
            let mut previous: libc::sigaction = mem::zeroed();
            libc::sigaction(libc::SIGINT, ptr::null(), &mut previous);
            let is_main = libc::syscall(libc::SYS_gettid) == libc::c_long::from(libc::getpid());
            if !is_main || [libc::SIG_DFL, libc::SIG_IGN].contains(&previous.sa_sigaction) {
                return None;
            }
            let ours = libc::sigaction { sa_sigaction: note as extern "C" fn(c_int) as usize, ..previous };
            libc::sigaction(libc::SIGINT, &ours, ptr::null_mut());
            Some(Self { previous, flag })
        }
    }

    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.flag)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        // SAFETY: this puts back the handler that was there, and gives it the signal that it would have had.
        unsafe {
            libc::sigaction(libc::SIGINT, &self.previous, ptr::null_mut());
            if self.flag.swap(false, Ordering::Relaxed) {
                libc::raise(libc::SIGINT);
            }
        }
    }
}
