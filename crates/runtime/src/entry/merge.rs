//! The `add` region of `build` and `read`, which the runtime calls back.

use blastoff_abi::{SHAREABLE, Site, Width};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::ops::{Merge, Rule};
use crate::storage::Number;

/// Calls `body` with the rule of a site.
///
/// The site's part, if it has one, takes the three arrays of a [`Merge`], the length of the last two, and
/// then the numbers that the program has pushed.
pub(crate) fn with_rule<R>(
    context: &Context,
    site: &Site,
    background: Option<Number>,
    body: impl FnOnce(Rule<'_>) -> Result<R>,
) -> Result<R> {
    let captured = context.pushed.take();
    let merge = site.parts().first().map(|part| {
        move |totals: &mut [u64], places: &[usize], values: &[u64]| {
            assert!(
                places.len() == values.len()
                    && places.iter().fold(true, |all, &place| all & (place < totals.len()))
            );
            // A list without repeats never has its part compiled.
            let code = part.code(Width::Narrow).map_err(Error::new)?;
            let batch = [
                totals.as_mut_ptr() as u64,
                places.as_ptr() as u64,
                values.as_ptr() as u64,
                places.len() as u64,
            ];
            let arguments: Vec<_> =
                batch.into_iter().chain(captured.iter().map(|number| number.word)).collect();
            // SAFETY: the closure owns nothing, the compiler gave the part these parameters and no result,
            // and it stays within the arrays.
            unsafe { guard(|| code(arguments.as_ptr(), std::ptr::null_mut())) }
        }
    });
    let is_shareable = merge.is_none() || site.text() == SHAREABLE.as_bytes();
    body(Rule { merge: merge.as_ref().map(|merge| merge as Merge<'_>), background, is_shareable })
}
