//! The functions that distributed code calls, each as `blastoff_ranks_` and its name.
//!
//! One for an op that is marked `across_ranks` has the parameters of the runtime's own. A whole tensor or list is the
//! runtime's own object, so an op that is given only such is simply passed on. A split one is a foreign object.

mod collectives;
mod program;
mod storage;

use std::rc::Rc;

use blastoff_abi::Site;
use blastoff_runtime::extension::{self, Handle, Run};
use blastoff_runtime::{Error, Result, Symbol};

use crate::global::{Global, all};
use crate::job::Job;
use crate::list::{List, SplitList};
use crate::split::Split;

/// Every function that distributed code may call besides the runtime's.
pub fn symbols() -> Vec<Symbol> {
    [collectives::SYMBOLS, program::SYMBOLS, storage::SYMBOLS].concat()
}

/// Defines entry points, and a constant `SYMBOLS` that lists them.
///
/// Each is written as a function of a [`Call`] and its own parameters, whose body gives a `Result`. After `if_split` come
/// the handles of which one must be split for the body to run in place of the runtime's function of the same name.
macro_rules! entry_points {
    ($(
        $(#[$attribute:meta])*
        fn $name:ident($call:pat $(, $parameter:ident: $type:ty)* $(,)?) -> $result:ty
        $(where if_split($($handle:ident),+))? $body:block
    )*) => {
        $(
            $(#[$attribute])*
            unsafe extern "C" fn $name(site: &blastoff_abi::Site $(, $parameter: $type)*) -> $result {
                unsafe extern "C" {
                    #[link_name = concat!("blastoff_", stringify!($name))]
                    #[allow(dead_code, improper_ctypes, reason = "only some are passed on, and a site is opaque")]
                    fn on_whole(site: &blastoff_abi::Site $(, $parameter: $type)*) -> $result;
                }
                // SAFETY: the runtime's function has these parameters, and is called just as generated code would.
                let _pass_on = || unsafe { on_whole(site $(, $parameter)*) };
                $(if !$crate::entry::is_any_split(&[$($handle),+]) {
                    return _pass_on();
                })?
                let body = |$call: $crate::entry::Call<'_>| -> blastoff_runtime::Result<$result> { $body };
                // SAFETY: only generated code calls an entry point, whose parameters are mere words.
                unsafe { $crate::entry::enter(site, concat!("blastoff_", stringify!($name)), body) }
            }
        )*

        pub(super) const SYMBOLS: &[blastoff_runtime::Symbol] = &[$(blastoff_runtime::Symbol {
            name: concat!("blastoff_ranks_", stringify!($name)),
            address: $name as *const u8,
        }),*];
    };
}
use entry_points;

fn is_any_split(handles: &[Handle]) -> bool {
    extension::with_run(|run| handles.iter().any(|&handle| run.foreign(handle).is_some())) == Some(true)
}

/// # Safety
/// As for [`extension::enter`].
unsafe fn enter<R>(site: &Site, name: &'static str, body: impl FnOnce(Call<'_>) -> Result<R>) -> R {
    let in_job = |run: Run<'_>| {
        let job =
            Job::current().ok_or_else(|| Error::internal("a distributed program runs outside a job"))?;
        let before = job.link.readings();
        job.link.network.advance();
        let result = body(Call { run, job: &job, site })?;
        job.link.network.advance();
        if let Some((before, after)) = before.zip(job.link.readings()) {
            job.traffic.borrow_mut().record(site, name.trim_start_matches("blastoff_"), before, after);
        }
        Ok(result)
    };
    // SAFETY: the caller vouches for its frame, and all that this one owns is moved into the call.
    unsafe { extension::enter(site, name, in_job) }
}

/// One call of an entry point.
#[derive(Clone, Copy)]
struct Call<'a> {
    run: Run<'a>,
    job: &'a Job,
    site: &'a Site,
}

impl Call<'_> {
    /// The foreign object of a handle, if it is one of this type.
    fn foreign<T: Clone + 'static>(self, handle: Handle) -> Option<T> {
        self.run.foreign(handle)?.downcast_ref().cloned()
    }

    fn split(self, handle: Handle) -> Result<Split> {
        self.foreign(handle).ok_or_else(|| Error::internal("expected a split tensor"))
    }

    /// The tensor of a handle that the program keeps.
    fn global(self, handle: Handle) -> Result<Global> {
        self.foreign(handle)
            .map_or_else(|| self.run.tensor(handle).map(Global::Whole), |split| Ok(Global::Split(split)))
    }

    /// The tensor of a handle that the program gives up.
    fn take(self, handle: Handle) -> Result<Global> {
        let global = self.global(handle)?;
        self.run.release(handle).map(|()| global)
    }

    fn give(self, global: Global) -> Handle {
        match global {
            Global::Whole(tensor) => self.run.give_tensor(tensor),
            Global::Split(split) => self.run.give_foreign(Rc::new(split)),
        }
    }

    fn list(self, handle: Handle) -> Result<List> {
        match self.foreign::<SplitList>(handle) {
            Some(list) => Ok(List::Split(list)),
            None => self.run.positions(handle).map(List::Whole),
        }
    }

    /// A list for each dimension. That for the columns of a vector is not given, and stands for its one column.
    fn lists(self, rows: Handle, columns: Handle) -> Result<[List; 2]> {
        Ok([self.list(rows)?, if columns == 0 { List::Whole(all(1)) } else { self.list(columns)? }])
    }
}
