//! Gives each value that the runtime keeps the type of its handle.

use blastoff_dialects::ops::{arith, builtin, cf, func, graphblas, scf};
use blastoff_dialects::types::is_owned;
use blastoff_ir::{Block, Diagnostic, Module, Op, OpName, Type};

const CAST: OpName<'_> = builtin::UNREALIZED_CONVERSION_CAST;

/// Whether an op only passes its operands on, so that it does not mind their type.
fn only_forwards(op: Op<'_>) -> bool {
    let name = op.name();
    matches!(name, CAST | arith::SELECT)
        || matches!(name.dialect(), func::DIALECT | scf::DIALECT | cf::DIALECT)
}

pub(super) fn replace_types<'m>(module: &'m Module) -> Result<(), Diagnostic> {
    let ops = module.op().find_all(|_| true);
    let is_stuck = |op: &&Op<'m>| {
        op.dialect() == graphblas::DIALECT
            || !only_forwards(**op)
                && op.operands().chain(op.results()).any(|value| is_owned(module, value.ty()))
    };
    if let Some(op) = ops.iter().find(is_stuck) {
        return Err(
            op.error(format!("'{}' cannot be lowered to loops or to a call of the runtime", op.name()))
        );
    }

    let word = module.i64_type();
    let lowered = |types: Vec<Type<'m>>| -> Vec<_> {
        types.into_iter().map(|ty| if is_owned(module, ty) { word } else { ty }).collect()
    };
    for &op in &ops {
        let defined = op.results().chain(op.blocks().flat_map(Block::arguments));
        defined.filter(|value| is_owned(module, value.ty())).for_each(|value| value.set_type(word));
        if op.name() == func::FUNC
            && let Some((parameters, results)) =
                op.attribute("function_type").and_then(|ty| ty.as_type()?.signature())
        {
            let signature = module.function_type(&lowered(parameters), &lowered(results));
            op.set_attribute("function_type", module.type_attribute(signature));
        }
    }
    for cast in ops.into_iter().filter(|op| op.name() == CAST) {
        if cast.operands().map(|value| value.ty()).eq(cast.results().map(|value| value.ty())) {
            module.replace(cast, &cast.operands().collect::<Vec<_>>());
        }
    }
    Ok(())
}
