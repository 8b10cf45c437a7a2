//! The table of passes, and the pipeline that takes a module from any level to any later one.
//!
//! A pass does nothing to IR that is already past it. So there is one pipeline, which starts at the top
//! whatever it is given, and what it prints at any level can be fed to it again.

mod pipeline;
mod table;

use blastoff_ir::{Diagnostic, Module};

pub use blastoff_optimise::{Explain, Notation, SIZES_ATTRIBUTE};
pub use pipeline::{Level, pipeline};
pub use table::PASSES;

/// What the user may choose about compiling.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Whether the pipeline moves, rewrites and fuses formulas. The answers are the same either way.
    pub optimise: bool,
    /// What passes report on the module.
    pub explain: Explain,
    /// The language in which they give advice.
    pub notation: Notation,
    /// Whether rewriting reports each of its e-graphs, as a remark in the DOT language.
    pub draw: bool,
    /// Whether the module is verified after each pass.
    pub verify_each: bool,
    /// Whether MLIR text may hold ops of unknown dialects, in their quoted form.
    pub allow_unregistered: bool,
    /// Whether loops over mere numbers can be interrupted. A tool has no need, as Ctrl-C ends its process.
    pub interruptible: bool,
    /// A seed from which the optimiser makes its choices, rather than by cost. The answers are the same.
    pub random_plans: Option<u64>,
    /// Whether the pipeline shares the work among the ranks of an MPI job.
    pub distribute: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimise: true,
            explain: Explain::Nothing,
            notation: Notation::Blastoff,
            draw: false,
            verify_each: false,
            allow_unregistered: false,
            interruptible: false,
            random_plans: None,
            distribute: false,
        }
    }
}

impl From<&Options> for blastoff_optimise::Options {
    fn from(options: &Options) -> Self {
        Self {
            explain: options.explain,
            notation: options.notation,
            draw: options.draw,
            seed: options.random_plans,
        }
    }
}

/// A transformation that has a name on the command line.
pub struct Pass {
    /// Its flag, without the dashes.
    pub name: &'static str,
    /// Its other flags.
    pub aliases: &'static [&'static str],
    /// One line for `--help`.
    pub summary: &'static str,
    body: Body,
}

enum Body {
    Plain(fn(&Module) -> Result<(), Diagnostic>),
    /// One that lets MLIR itself free ops, so that no handle may outlive it.
    Exclusive(fn(&mut Module) -> Result<(), Diagnostic>),
    /// One that makes choices, and can explain them.
    Choosing(fn(&Module, blastoff_optimise::Options) -> Result<(), Diagnostic>),
    /// One of MLIR's own.
    Upstream(fn() -> melior::pass::Pass),
    /// All of the pipeline.
    Pipeline,
}

impl Pass {
    /// The pass with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        PASSES.iter().find(|pass| pass.name == name || pass.aliases.contains(&name))
    }

    /// Runs it, and frees what it erased.
    pub fn run(&self, module: &mut Module, options: &Options) -> Result<(), Vec<Diagnostic>> {
        match self.body {
            Body::Plain(run) => run(module).map_err(|error| vec![error]),
            Body::Exclusive(run) => run(module).map_err(|error| vec![error]),
            Body::Choosing(run) => run(module, options.into()).map_err(|error| vec![error]),
            Body::Upstream(create) => {
                blastoff_prepare::protect_references(module);
                blastoff_prepare::allow_inlining(module);
                module.run_upstream(create())
            }
            Body::Pipeline => pipeline(Level::Loops, *options).try_for_each(|pass| pass.run(module, options)),
        }?;
        module.sweep();
        if !options.verify_each {
            return Ok(());
        }
        module.verify().map_err(|mut faults| {
            for fault in &mut faults {
                fault.message = format!("internal error: after {}, {}", self.name, fault.message);
            }
            faults
        })
    }
}
