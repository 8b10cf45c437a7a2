//! A file may hold several modules. The later passes know one, so their symbols move out to it.

use blastoff_dialects::ops::{builtin, func};
use blastoff_ir::{Module, Op};
use rustc_hash::FxHashMap;

/// Dissolves inner modules. A symbol whose name is taken gets another, unless both declare one function.
pub(crate) fn flatten(module: &Module) {
    let is_module = |op: Op<'_>| op.name() == builtin::MODULE;
    let is_declaration = |op: Op<'_>| op.name() == func::FUNC && op.region(0).next().is_none();
    let outer = module.body().ops().filter(|&op| !is_module(op));
    let mut taken: FxHashMap<_, _> = outer.filter_map(|op| Some((op.symbol()?.to_owned(), op))).collect();
    while let Some(inner) = module.body().ops().find(|&op| is_module(op)) {
        let members: Vec<_> = inner.body(0).ops().collect();
        for &member in members.iter().filter(|&&member| !is_module(member)) {
            let Some(mut name) = member.symbol().map(str::to_owned) else { continue };
            if let Some(&twin) = taken.get(&name) {
                if is_declaration(twin) && is_declaration(member) && twin.signature() == member.signature() {
                    module.erase(member);
                    continue;
                }
                let is_free = |name: &String| {
                    !taken.contains_key(name) && members.iter().all(|op| op.symbol() != Some(name))
                };
                name = (1..)
                    .map(|number| format!("{name}.{number}"))
                    .find(is_free)
                    .expect("numbers do not run out");
                rename(module, inner, member, &name);
            }
            taken.insert(name, member);
        }
        inner.body(0).ops().for_each(|member| member.move_before(inner));
        module.erase(inner);
    }
}

/// Renames a member of the module `scope`, and the references to it there.
fn rename<'m>(module: &'m Module, scope: Op<'m>, member: Op<'m>, name: &str) {
    let old = module.symbol_attribute(member.symbol().unwrap_or_default());
    member.set_attribute("sym_name", module.string_attribute(name));
    let is_in_scope = |op: Op<'m>| op.ancestors().find(|op| op.name() == builtin::MODULE) == Some(scope);
    for user in scope.find_all(is_in_scope) {
        let references: Vec<_> = user.attributes().filter(|&(_, value)| value == old).collect();
        references.into_iter().for_each(|(key, _)| user.set_attribute(key, module.symbol_attribute(name)));
    }
}
