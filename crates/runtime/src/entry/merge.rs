//! The `add` region of `build` and `read`, which the runtime calls back.

use blastoff_abi::{Site, Width};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::ops::{Merge, Rule};
use crate::storage::Number;

/// Calls `body` with the rule of a site.
///
/// The site's part, if it has one, takes the total, the next value, and then the numbers that the program
/// has pushed. If it `may_fail`, each call is guarded.
pub(super) fn with_rule<R>(
    context: &Context,
    site: &Site,
    may_fail: bool,
    background: Option<Number>,
    body: impl FnOnce(Rule<'_>) -> Result<R>,
) -> Result<R> {
    let captured = context.pushed.take();
    let mut arguments: Vec<_> = [0, 0].into_iter().chain(captured.iter().map(|number| number.word)).collect();
    let mut merge = site.parts().first().map(|part| {
        move |total, next| {
            // A list without repeats never has its part compiled.
            let code = part.code(Width::Narrow).ok_or_else(|| Error::internal("a region did not compile"))?;
            arguments[..2].copy_from_slice(&[total, next]);
            let mut merged = 0;
            // SAFETY: the compiler gave the part these parameters and one result.
            let mut call = || unsafe { code(arguments.as_ptr(), &mut merged) };
            if may_fail {
                // SAFETY: the closure owns nothing.
                unsafe { guard(call) }?;
            } else {
                call();
            }
            Ok(merged)
        }
    });
    body(Rule { merge: merge.as_mut().map(|merge| merge as Merge<'_>), background })
}
