//! Running a kernel by its [`Plans`].
//!
//! | Step | Modules |
//! |---|---|
//! | Pick a variant, and a direction for each sum | [`variant`] and [`direction`], from the [`operands`] and an [`estimate`] |
//! | List the positions to visit, and share them out | [`candidates`], [`tasks`] |
//! | Call the generated code | [`frame`], for a [`push`] and then for a [`vector`], a [`matrix`] or some [`numbers`] |
//!
//! A small launch allocates nothing from the system and wakes no thread.

mod candidates;
mod direction;
mod estimate;
mod frame;
mod heap;
mod matrix;
mod numbers;
mod operands;
mod profiled;
mod push;
mod rows;
mod tasks;
mod variant;
mod vector;

use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::plan::{Direction, Output, Plan, Plans};
use blastoff_abi::{Site, Width};
use smallvec::SmallVec;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::slab::Handle;
use crate::storage::{Matrix, Tensor, Vector};

/// One call of a kernel.
struct Launch<'a> {
    site: &'a Site,
    plan: &'a Plan,
    arguments: &'a [u64],
    interrupt: Option<&'a AtomicBool>,
    extents: SmallVec<[usize; 4]>,
    width: Width,
    /// See [`Slot::Slack`](blastoff_abi::plan::Slot::Slack).
    slack: i64,
    /// The operands of the plan, each stretched and transposed as the kernel reads it.
    vectors: SmallVec<[Vector; 4]>,
    matrices: SmallVec<[Matrix; 2]>,
    folds: SmallVec<[FoldState; 1]>,
}

/// What has been decided and done about a fold.
#[derive(Default)]
struct FoldState {
    direction: Option<Direction>,
    /// About how many entries it has, if it scatters.
    entries: f64,
    /// About how many terms it leaves for the main part to visit.
    work: f64,
    /// About how many terms it has in all, for a profile.
    terms: f64,
    /// See [`FoldField::IsFar`](blastoff_abi::plan::FoldField::IsFar).
    is_far: bool,
    /// What a push made.
    pushed: Option<Vector>,
    /// The values of a vector that a pull reads, with its gaps filled.
    padded: Option<Buf<u64>>,
}

/// Runs the kernel of a site on some words, and writes its results over the first of them.
pub(crate) fn launch(context: &Context, site: &Site, words: &mut [u64]) -> Result<()> {
    let Plans(plans) = plans_of(site)?;
    let (top, plans) = rows::top::asked_for(context, plans);
    let mut launch = Launch::pick(context, site, plans, words)?;
    let plan = launch.plan;
    launch.choose_directions()?;
    context.profile.iter().for_each(|profile| profile.borrow_mut().launch(launch.profiled()));
    let results = match plan.output {
        Output::Numbers { count, only_tested } => {
            let second_pass = launch.second_pass(context, plans)?;
            launch.reduce(count, only_tested, second_pass.as_ref())?
        }
        Output::Tensor(stored) => {
            let target =
                stored.target.map(|target| context.take(Handle(words[target.argument]))).transpose()?;
            stored.spent.map(|spent| context.slab().remove(Handle(words[spent.argument]))).transpose()?;
            let tensor: Tensor = match plan.nest.inner {
                None => launch.make_vector(stored, target.map(Tensor::into_vector).transpose()?)?.into(),
                Some(_) => {
                    let turn = |matrix: Matrix| if plan.by_columns { matrix.transposed() } else { matrix };
                    turn(launch.make_matrix(
                        stored,
                        target.map(Tensor::into_matrix).transpose()?.map(turn),
                        top,
                    )?)
                    .into()
                }
            };
            SmallVec::from_slice(&[context.insert(tensor).0])
        }
    };
    drop(launch);
    words[..results.len()].copy_from_slice(&results);
    Ok(())
}

/// The plans of a site, which are parsed on its first launch and then kept for good. The compiler refuses plans that
/// were not made with the site's functions.
fn plans_of(site: &Site) -> Result<&Plans> {
    let mut plan = site.cache.load(Ordering::Acquire).cast::<Plans>();
    if plan.is_null() {
        let parsed = String::from_utf8_lossy(site.text()).parse();
        plan = Box::into_raw(Box::new(
            parsed.map_err(|fault| Error::new(format!("this kernel's plan is not valid: {fault}")))?,
        ));
        site.cache.store(plan.cast(), Ordering::Release);
    }
    // SAFETY: only this function writes the cache of a launch's site, and it never frees what it puts there.
    Ok(unsafe { &*plan })
}
