//! `graphblas-generalise`: limits how often one kernel is compiled for different constants.
//!
//! Kernels share their code only if they are alike, constants and all. Where many differ in nothing else, as the
//! lines of a generated program do, the constants in which they differ become arguments. The others stay.

use blastoff_dialects::ops::{arith, graphblas};
use blastoff_ir::{Attribute, Diagnostic, Module, Op, OpName, Use};
use rustc_hash::FxHashSet;

use crate::{Options, grouped};

/// The most copies of a kernel that keep their own constants.
const SPECIALISATIONS: usize = 8;

/// The names of a kernel's ops, and for each operand whether it is a constant.
type Outline<'m> = Vec<(OpName<'m>, u64)>;

struct Instance<'m> {
    kernel: Op<'m>,
    uses: Vec<Use<'m>>,
    constants: Vec<Attribute<'m>>,
}

/// Makes arguments of the constants that alone tell many kernels apart.
pub fn generalise(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let is_kernel = |op: Op<'_>| op.name() == graphblas::FUSED;
    let kernels: Vec<_> = crate::open_functions(module).flat_map(|it| it.find_all(is_kernel)).collect();
    if kernels.len() <= SPECIALISATIONS {
        return Ok(());
    }
    for family in &grouped(kernels.into_iter().map(read)) {
        let count = family.iter().map(|instance| &instance.constants).collect::<FxHashSet<_>>().len();
        if count > SPECIALISATIONS {
            let message = || {
                format!(
                    "{count} kernels like this one share their code, and take their constants as arguments"
                )
            };
            options.remark(module, family[0].kernel, message);
            share(module, family);
        }
    }
    Ok(())
}

fn read(kernel: Op<'_>) -> (Outline<'_>, Instance<'_>) {
    let (mut outline, mut instance) =
        (Vec::new(), Instance { kernel, uses: Vec::new(), constants: Vec::new() });
    // A region that only yields a constant is an identity or a pattern, which the loops are built around.
    for op in kernel.find_all(|op| !matches!(op.name(), arith::CONSTANT | graphblas::YIELD)) {
        let mut places = 0;
        for (index, operand) in op.operands().enumerate().take(u64::BITS as usize) {
            if let Some(constant) = operand.constant().filter(|_| operand.ty().is_number()) {
                places |= 1 << index;
                instance.uses.push(Use { op, index });
                instance.constants.push(constant);
            }
        }
        outline.push((op.name(), places));
    }
    (outline, instance)
}

fn share<'m>(module: &'m Module, family: &[Instance<'m>]) {
    for (place, &first) in family[0].constants.iter().enumerate() {
        if family.iter().any(|instance| instance.constants[place] != first) {
            for Instance { kernel, uses, constants } in family {
                let b = module.before(*kernel);
                let constant = b.constant(constants[place]);
                // Nothing later looks through a choice.
                let hidden = b.select(b.bool(true), constant, constant);
                let Use { op, index } = uses[place];
                let old = op.operand(index).definition().expect("a constant has an op");
                op.set_operand(index, hidden);
                if old.is_unused() {
                    module.erase(old);
                }
            }
        }
    }
}
