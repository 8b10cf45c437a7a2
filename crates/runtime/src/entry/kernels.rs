//! Running a kernel.

use super::entry_points;
use crate::launch::launch;

entry_points! {
    /// Runs the kernel of a site on `count` words, and writes its results over the first of them.
    fn blastoff_launch(context, site, words: *mut u64, count: usize) {
        // SAFETY: the generated code passes an array of its own, which nothing else uses during the call.
        launch(context, site, unsafe { std::slice::from_raw_parts_mut(words, count) })
    }
}
