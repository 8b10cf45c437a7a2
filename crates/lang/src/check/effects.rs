//! Refuses a semiring whose functions have effects: kernels call them in any order, and on any thread.

use blastoff_source::Problem;
use rustc_hash::FxHashMap;

use super::Call;
use crate::ast::Name;
use crate::names::Callee;
use crate::program::{Program, Scope};

/// The functions of the standard library that have effects. Its others may fail, but that is no effect.
const EFFECTFUL: [&str; 8] = ["print", "printM", "read", "readGraph", "vertices", "write", "clock", "fail"];

/// `functions` are the plus and times of all semirings, each with the name that its declaration has for it.
pub(super) fn check(program: &Program, calls: &[Call<'_>], functions: &[(&Name, Callee)]) -> Vec<Problem> {
    let standard = |callee| match callee {
        Callee::Function(id) => program.scope_of(id.into()) == Scope::Prelude,
        Callee::Intrinsic(_) => true,
    };
    let effectful = |callee, name: &Name| standard(callee) && EFFECTFUL.contains(&name.text.as_str());

    // Spread each effect from the call that has it to all that lead there.
    let (mut callers, mut waiting) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
    for call in calls {
        let Some(caller) = call.caller.map(Callee::Function).filter(|&it| !standard(it)) else { continue };
        callers.entry(call.callee).or_default().push(caller);
        waiting.extend(effectful(call.callee, call.name).then_some((caller, call.name)));
    }
    let mut effects = FxHashMap::default();
    while let Some((function, cause)) = waiting.pop() {
        effects.insert(function, cause);
        waiting.extend(callers.remove(&function).into_iter().flatten().map(|caller| (caller, cause)));
    }

    let refuse = |&(name, callee): &(&Name, Callee)| {
        let problem =
            Problem::error(name.span, format!("`{}` has effects, so a semiring cannot use it", name.text));
        match effects.get(&callee) {
            Some(cause) => Some(problem.note(cause.span, format!("it may call `{}` here", cause.text))),
            None => effectful(callee, name).then_some(problem),
        }
    };
    functions.iter().filter_map(refuse).collect()
}
