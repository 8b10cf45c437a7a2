//! Calls of the runtime, for the few things that have no op.

use blastoff_abi::RUNTIME_ATTRIBUTE;
use blastoff_ir::{Builder, Type, Value};

use crate::arrays::Arrays;

/// Calls the entry point `blastoff_<name>` with a word for each argument.
pub(crate) fn call<'m>(
    b: Builder<'m>,
    name: &str,
    arguments: &[Value<'m>],
    result: Option<Type<'m>>,
) -> Option<Value<'m>> {
    let (module, name, word) = (b.module(), format!("blastoff_{name}"), b.i64_type());
    if module.lookup(&name).is_none() {
        let top = module.at_end(module.body(), b.location());
        top.declare(&name, &vec![word; arguments.len()], result.as_slice())
            .set_attribute(RUNTIME_ATTRIBUTE, module.unit_attribute());
    }
    let words: Vec<_> = arguments.iter().map(|&argument| b.reinterpret(argument, word)).collect();
    b.call(&name, &words, result.as_slice()).results().next()
}
