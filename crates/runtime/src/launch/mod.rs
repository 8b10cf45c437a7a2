//! Running a kernel by its [`Plans`].
//!
//! | Step | Modules |
//! |---|---|
//! | Bind the operands | [`operands`], on short sides in place of [`long`] ones |
//! | Pick a variant, and a method for each sum | [`variant`], [`formats`], [`direction`] and [`products`], from an [`estimate`] |
//! | List the positions to visit, and share them out | [`candidates`], [`tasks`] |
//! | Call the generated code | [`frame`], for a [`push`] and then for a [`vector`], a [`matrix`], a [`block`], [`panels`] or some [`numbers`] |
//!
//! A small launch allocates nothing from the system and wakes no thread.

mod block;
mod candidates;
mod direction;
mod estimate;
mod fields;
mod formats;
mod frame;
mod heap;
mod library;
mod long;
mod matrix;
mod numbers;
mod operands;
mod panels;
mod products;
mod profiled;
mod push;
mod rows;
mod tasks;
mod variant;
mod vector;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::plan::{Condition, Direction, Output, Plan, Plans, Stored};
use blastoff_abi::{Site, Width};
use smallvec::SmallVec;

use self::operands::Binder;
use self::rows::pruning::Pruning;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::slab::Handle;
use crate::storage::{Block, Directory, Matrix, Tensor, Vector, Words};

/// One call of a kernel.
struct Launch<'a> {
    site: &'a Site,
    plan: &'a Plan,
    arguments: &'a [u64],
    interrupt: Option<&'a AtomicBool>,
    extents: SmallVec<[usize; 4]>,
    /// For each axis, the directory over whose slots it runs. Empty if there are none.
    directories: Vec<Option<Arc<Directory>>>,
    width: Width,
    /// See [`Slot::Slack`](blastoff_abi::plan::Slot::Slack).
    slack: i64,
    /// The operands of the plan, each stretched and transposed as the kernel reads it.
    vectors: SmallVec<[Vector; 4]>,
    matrices: SmallVec<[Matrix; 2]>,
    /// How each of the matrices is read.
    readings: SmallVec<[Reading; 2]>,
    /// The matrices of which a panel at a time stands among the vectors, each with its place there.
    patterns: SmallVec<[(usize, Matrix); 2]>,
    /// The one that stands there now.
    panel: usize,
    folds: SmallVec<[FoldState; 1]>,
}

#[derive(Clone)]
enum Reading {
    Rows,
    /// As a block, which is transposed only if it turns out to be read.
    OwnBlock,
    Block(Arc<Block>),
    /// Not by the kernel: the [`library`] takes it.
    Unread,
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
    /// Whether a pull reads the values of its vector where they are, though that has gaps, since it meets none.
    avoids_gaps: bool,
    /// Or else a copy of them, with the gaps filled.
    padded: Option<Words>,
    /// See [`FoldField::Best`](blastoff_abi::plan::FoldField::Best).
    best: Option<u64>,
    /// Whether a product runs by its method for blocks.
    is_dense: bool,
    /// The operands of a product that the [`library`] multiplies, each with whether it is stored by columns.
    factors: Option<[(Arc<Block>, bool); 2]>,
}

/// Runs the kernel of a site on some words, and writes its results over the first of them.
pub(crate) fn launch(context: &Context, site: &Site, words: &mut [u64]) -> Result<()> {
    let Plans(plans) = plans_of(site)?;
    let (pruning, plans) = rows::pruning::asked_for(context, plans);
    let binder = Binder::new(context, site, plans, words);
    let mut launch = binder.pick()?;
    launch.load_panel(0)?;
    launch.choose_directions()?;
    context.profile.iter().for_each(|profile| profile.borrow_mut().launch(launch.profiled()));
    let results = match launch.plan.output {
        Output::Numbers { count, only_tested } if launch.plan.panels.is_some() => {
            launch.count_in_panels(count, only_tested)?
        }
        Output::Numbers { count, only_tested } => {
            let second_pass = launch.second_pass(&binder)?;
            launch.reduce(count, only_tested, second_pass.as_ref())?
        }
        Output::Tensor(stored) => {
            let target = stored.target.map(|target| binder.take(target.argument)).transpose()?;
            stored.spent.map(|spent| context.slab().remove(Handle(words[spent.argument]))).transpose()?;
            let tensor = launch.make_tensor(stored, target, pruning)?;
            SmallVec::from_slice(&[context.insert(launch.on_own_sides(tensor)?).0])
        }
    };
    drop((launch, binder));
    words[..results.len()].copy_from_slice(&results);
    Ok(())
}

impl Launch<'_> {
    fn make_tensor(
        &mut self,
        stored: Stored,
        target: Option<Tensor>,
        pruning: Option<Pruning>,
    ) -> Result<Tensor> {
        let plan = self.plan;
        if plan.nest.inner.is_none() && plan.panels.is_none() {
            let candidates = self.candidates(&plan.nest)?;
            return Ok(self
                .make_vector(stored, target.map(Tensor::into_vector).transpose()?, &candidates)?
                .into());
        }
        let turn = |matrix: Matrix| if plan.by_columns { matrix.transposed() } else { matrix };
        let target = target.map(Tensor::into_matrix).transpose()?.map(turn);
        let credit = target.as_ref().map(Matrix::credit).unwrap_or_default();
        let matrix = match (plan.condition, target) {
            (Condition::Bits, target) => self.make_bits(stored, target),
            (Condition::InPlace, Some(target)) => self.update_block(target),
            (Condition::Blocks, _) => self.make_block(stored),
            (_, target) => self.make_matrix(stored, target, pruning),
        }?;
        matrix.set_credit(credit);
        Ok(turn(matrix).into())
    }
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
