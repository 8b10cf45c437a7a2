//! The one function that LLVM takes from a newer C library than anything else here needs.
//!
//! With it the wheel runs on glibc 2.35, as in Ubuntu 22.04. Where the C library has its own, that is used.

/// A random number, which LLVM puts in the names of temporary files.
// SAFETY: the name and the signature are those of glibc's function, for which this one can stand.
#[unsafe(no_mangle)]
extern "C" fn arc4random() -> u32 {
    let mut number = 0;
    // SAFETY: the kernel writes no more than the number's bytes, and so few are never cut short.
    unsafe { libc::getrandom((&raw mut number).cast(), size_of::<u32>(), 0) };
    number
}
