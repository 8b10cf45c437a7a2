//! Runs the compiler on a stack that is deep enough, and turns its panics into errors.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// Room for the recursive walks, ours and MLIR's, over the most deeply nested input that we accept. Only the
/// pages that are touched cost anything.
const STACK: usize = 1 << 30;

thread_local! {
    /// `Some` while a guard is active on this thread, and then what the last panic said.
    static CAUGHT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `work` on a large stack. If it panics, gives what it said and where, and prints nothing.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    quietly(|| stacker::grow(STACK.min(blastoff_runtime::largest_stack()), work))
}

/// As [`guarded`], on the caller's stack.
pub(crate) fn quietly<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    let outer = CAUGHT.replace(Some(String::new()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let caught = CAUGHT.replace(outer);
    outcome.map_err(|_| caught.unwrap_or_default())
}

/// Keeps guarded panics from the hook that was there before, unless a backtrace is asked for.
fn install_hook() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or("no cause is known");
        let place = panic.location().map_or_else(String::new, |place| format!(" (at {place})"));
        let guarded =
            CAUGHT.with_borrow_mut(|caught| caught.as_mut().map(|it| *it = format!("{message}{place}")));
        if guarded.is_none() || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            previous(panic);
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_its_message_and_place() {
        let caught = guarded(|| panic!("{} is odd", 3)).unwrap_err();
        assert!(caught.starts_with("3 is odd (at crates/driver/src/guard.rs:"), "{caught}");
        assert_eq!(guarded(|| 7), Ok(7));
    }
}
