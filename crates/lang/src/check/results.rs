//! Checks that each `return` of a function gives as many results as each call of it takes.

use blastoff_source::{Problem, count};

use super::Call;
use crate::ast::{Function, Name, returns};
use crate::names::Callee;
use crate::program::{Program, Scope};

fn results(number: usize) -> String {
    count(number, "result", "results")
}

/// An error for each `return` that differs from the function's first.
pub(super) fn check_returns(function: &Function) -> Vec<Problem> {
    let (all, name) = (returns(&function.body), &function.name.text);
    let differing = all.iter().filter(|&&(_, given)| given != function.results);
    let refuse = |&(keyword, given): &(_, usize)| {
        let message =
            format!("this `return` gives {}, but `{name}` gives {}", results(given), function.results);
        Problem::error(keyword, message).note(all[0].0, "its first `return` is here")
    };
    differing.map(refuse).collect()
}

/// The error, if a call takes more or fewer results than it gives.
pub(super) fn check_call(program: &Program, call: &Call<'_>) -> Option<Problem> {
    let (given, name) = (program.results_of(call.callee), &call.name.text);
    if given == call.taken {
        return None;
    }
    let taken = count(call.taken, "is taken", "are taken");
    let variables: Vec<_> = ('a'..='z').take(given).map(String::from).collect();
    let problem =
        Problem::error(call.name.span, format!("`{name}` gives {}, but {taken} here", results(given)))
            .help(format!("write `{} = {name}(...);`", variables.join(", ")));
    Some(match call.callee {
        Callee::Function(id) if program.scope_of(id.into()) == Scope::Program => {
            problem.note(program[id].name.span, "it is defined here")
        }
        _ => problem,
    })
}

/// The error, if the plus or the times of a semiring gives several results.
pub(super) fn check_operator(program: &Program, name: &Name, callee: Callee) -> Option<Problem> {
    let given = program.results_of(callee);
    let message = || format!("`{}` gives {}, so a semiring cannot use it", name.text, results(given));
    (given > 1).then(|| Problem::error(name.span, message()))
}
