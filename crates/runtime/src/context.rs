//! The state of one run, and the ways into and out of generated code.

use std::cell::{Cell, RefCell, RefMut};
use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::Site;
use blastoff_files::Reader;
use rand_mt::Mt64;
use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::exchange::{Input, Outcome};
use crate::guard::{guard, raise};
use crate::lines::RecentTexts;
use crate::memory;
use crate::memrefs::Memrefs;
use crate::ops::Indices;
use crate::options::Options;
use crate::output::Output;
use crate::profile::Profile;
use crate::settings::Settings;
use crate::slab::{Handle, Object, Slab};
use crate::state::{Globals, Interner};
use crate::storage::{Matrix, Number, Tensor, Vector};

/// The size of the stack on which a program runs, if memory allows: a few million calls.
const STACK: usize = 256 << 20;

/// The part of that stack that recursion must leave for the runtime, and for compiling a kernel.
const STACK_MARGIN: usize = 4 << 20;

/// What the entry points share during a run. Generated code may enter the runtime again from within a
/// kernel, so nothing here stays borrowed while it runs.
pub(crate) struct Context {
    slab: RefCell<Slab>,
    output: RefCell<Output>,
    /// The numbers that the program has pushed for its next call, which takes any number of them.
    pub(crate) pushed: RefCell<Vec<Number>>,
    /// The literals that have been made, by the address of their site.
    pub(crate) literals: RefCell<FxHashMap<*const Site, Tensor>>,
    pub(crate) memrefs: RefCell<Memrefs>,
    /// The generators of random numbers, of which those that were destroyed are `None`.
    pub(crate) generators: RefCell<Vec<Option<Box<Mt64>>>>,
    pub(crate) globals: RefCell<Globals>,
    pub(crate) interner: RefCell<Interner>,
    /// It replays pipes for as long as the run lasts.
    pub(crate) reader: Reader,
    pub(crate) texts: RefCell<RecentTexts>,
    pub(crate) arguments: Vec<OsString>,
    pub(crate) inputs: RefCell<Vec<Input>>,
    pub(crate) outcomes: RefCell<Vec<Outcome>>,
    pub(crate) profile: Option<RefCell<Profile>>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

thread_local! {
    static CURRENT: Cell<*const Context> = const { Cell::new(ptr::null()) };
}

impl Context {
    #[inline]
    pub(crate) fn slab(&self) -> RefMut<'_, Slab> {
        self.slab.borrow_mut()
    }

    pub(crate) fn output(&self) -> RefMut<'_, Output> {
        self.output.borrow_mut()
    }

    /// The tensor of a handle that the program keeps.
    #[inline]
    pub(crate) fn tensor(&self, handle: Handle) -> Result<Tensor> {
        Ok(self.slab().tensor(handle)?.clone())
    }

    pub(crate) fn vector(&self, handle: Handle) -> Result<Vector> {
        self.tensor(handle)?.into_vector()
    }

    pub(crate) fn matrix(&self, handle: Handle) -> Result<Matrix> {
        self.tensor(handle)?.into_matrix()
    }

    pub(crate) fn indices(&self, handle: Handle) -> Result<Arc<Indices>> {
        match self.slab().peek(handle)? {
            Object::Indices(indices) => Ok(indices.clone()),
            _ => Err(Error::internal("expected a list of indices")),
        }
    }

    /// The tensor of a handle that the program gives up.
    pub(crate) fn take(&self, handle: Handle) -> Result<Tensor> {
        let tensor = self.tensor(handle)?;
        self.slab().remove(handle)?;
        self.profile.iter().for_each(|profile| profile.borrow_mut().grow(-(tensor.count() as isize)));
        Ok(tensor)
    }

    /// Gives a handle the same tensor in another form.
    pub(crate) fn replace(&self, handle: Handle, tensor: impl Into<Tensor>) -> Result<()> {
        *self.slab().tensor(handle)? = tensor.into();
        Ok(())
    }

    /// Gives the program a tensor.
    #[inline]
    pub(crate) fn insert(&self, tensor: impl Into<Tensor>) -> Handle {
        let tensor = tensor.into();
        self.profile.iter().for_each(|profile| profile.borrow_mut().grow(tensor.count() as isize));
        self.slab().insert(Object::Tensor(tensor))
    }

    /// A test that fails once the run has been interrupted. Any thread may make it.
    #[inline]
    pub(crate) fn interrupt_check(&self) -> impl Fn() -> Result<()> + Sync {
        let flag = self.interrupt.as_deref();
        move || match flag {
            Some(flag) if flag.load(Ordering::Relaxed) => {
                Err(Error::of_kind(ErrorKind::Interrupted, "interrupted"))
            }
            _ => Ok(()),
        }
    }

    /// Checks that the program has freed all that it made.
    fn check_nothing_live(&self) -> Result<()> {
        match self.slab().live() {
            0 => Ok(()),
            live => Err(Error::internal(format_args!("{live} of the program's values were never freed"))),
        }
    }
}

/// Does something with the run on this thread, if there is one.
pub(crate) fn with_context<R>(action: impl FnOnce(&Context) -> R) -> Option<R> {
    // SAFETY: a context is current only while `run` keeps it alive.
    unsafe { CURRENT.get().as_ref() }.map(action)
}

/// Does something to the profile of that run, if it has one.
pub(crate) fn with_profile<R>(action: impl FnOnce(&mut Profile) -> R) -> Option<R> {
    with_context(|context| Some(action(&mut context.profile.as_ref()?.borrow_mut())))?
}

/// Fails if another call might overflow the stack.
pub(crate) fn check_stack() -> Result<()> {
    if stacker::remaining_stack().is_none_or(|left| left > STACK_MARGIN) {
        return Ok(());
    }
    Err(Error::new("the recursion is too deep: the stack is full")
        .with_hint("does every call reach a base case?"))
}

/// Runs the body of an entry point. An error or a panic is blamed on the site, and leaves the generated code.
///
/// # Safety
/// The caller must be an entry point that generated code called, and own nothing that has a destructor.
#[inline(always)]
pub(crate) unsafe fn enter<R>(
    site: &Site,
    name: &'static str,
    body: impl FnOnce(&Context) -> Result<R>,
) -> R {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        // SAFETY: a context is current only while `run` keeps it alive.
        let context = unsafe { CURRENT.get().as_ref() };
        let context = context.ok_or_else(|| Error::internal("the runtime was entered from outside a run"))?;
        context.interrupt_check()()?;
        let timing = context.profile.as_ref().filter(|profile| profile.borrow_mut().begin(site, name));
        let result = body(context);
        timing.inspect(|profile| profile.borrow_mut().end());
        result
    }));
    let error = match outcome {
        Ok(Ok(result)) => return result,
        Ok(Err(error)) => error,
        Err(payload) => Error::from_panic(payload),
    };
    // SAFETY: all that this frame owned has been moved, and the caller vouches for its own.
    unsafe { raise(error.at(site)) }
}

/// Runs a compiled program on this thread. What it printed is flushed, whether or not it fails.
///
/// A program whose output nobody reads any more ends early, and that is not an error. One that can write files
/// runs on, and what it prints is dropped.
///
/// # Safety
/// `entry` must be a function that the compiler generated, linked with [`symbols`](crate::symbols).
pub unsafe fn run(entry: unsafe extern "C" fn(), options: Options) -> Result<()> {
    // SAFETY: the caller vouches for the code.
    unsafe { call(entry, options, Vec::new()) }.map(drop)
}

/// As [`run`], for a program that takes `inputs`. Gives all that it handed to `graphblas.output`.
///
/// # Safety
/// As for [`run`].
pub unsafe fn call(
    entry: unsafe extern "C" fn(),
    options: Options,
    inputs: Vec<Input>,
) -> Result<Vec<Outcome>> {
    let settings = Settings::resolve(&options)?;
    let context = Context {
        slab: RefCell::default(),
        output: RefCell::new(Output::new(options.output)),
        pushed: RefCell::default(),
        literals: RefCell::default(),
        memrefs: RefCell::default(),
        generators: RefCell::default(),
        globals: RefCell::default(),
        interner: RefCell::default(),
        reader: Reader::default(),
        texts: RefCell::default(),
        arguments: options.arguments,
        inputs: RefCell::new(inputs),
        outcomes: RefCell::default(),
        profile: options.profile.then(|| Profile::new(options.compiled_in).into()),
        interrupt: options.interrupt,
    };
    let stack = (memory::machine_limit() / 16).clamp(2 * STACK_MARGIN, STACK);

    let outer = CURRENT.replace(&context);
    // SAFETY: the closure owns nothing, and the caller vouches for the code.
    let run = || unsafe { guard(|| entry()) };
    let needed = if options.is_shallow { STACK_MARGIN } else { usize::MAX };
    let outcome = settings.apply(|| stacker::maybe_grow(needed, stack, run));
    CURRENT.set(outer);

    let flushed = context.output().flush();
    context.profile.iter().for_each(|profile| eprint!("{}", profile.borrow()));
    let outcome =
        outcome.and(flushed).and_then(|()| context.check_nothing_live()).map(|()| context.outcomes.take());
    drop(context);
    if outcome.is_err() {
        // A kernel that was cut short may have left marks in an array that has been recycled as zeros.
        memory::empty_pool();
    }
    outcome.or_else(|error| if error.kind() == ErrorKind::OutputClosed { Ok(Vec::new()) } else { Err(error) })
}
