//! Running out of memory where the runtime does not count it, as in the compiler under `ulimit -v`.
//!
//! Rust, C++ and LLVM each answer a failed allocation by aborting, so the signal is the one place to meet them all.

use std::ffi::c_int;
use std::io;

const MESSAGE: &str = "error: out of memory: the system refused to give more; is `ulimit -v` too low?\n";

/// Makes an allocation that fails, or a write past `ulimit -f`, end the process as other errors do. Any other abort
/// takes its course.
pub fn explain_exhaustion() {
    extern "C" fn on_abort(_: c_int) {
        if io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM) {
            // SAFETY: the message is as long as is said, and a signal handler may call both functions.
            unsafe {
                libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
                libc::_exit(1);
            }
        }
    }

    // SAFETY: the handler neither allocates nor locks. If it returns, `abort` goes on to end the process.
    unsafe { libc::signal(libc::SIGABRT, on_abort as extern "C" fn(c_int) as libc::sighandler_t) };
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}
