//! Finds what is wrong with a program that parses, and the facts about its functions that the IR records.
//!
//! All of the user's code is checked, whether or not it can run; library code only as far as it is called.

mod effects;
mod flow;
mod printing;
mod results;
mod sizes;
mod steps;
mod variables;
mod writes;

use blastoff_source::{Problem, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Expr, ExprKind, Name, Operator, Statement};
use crate::names::{Callee, EVERY_INDEX, FLOAT, SEMIRING_LOOPS, Semiring};
use crate::program::{Definition, FunctionId, Program, Scope, SemiringId};

/// How many unknown names are reported. More would help nobody, and the hint for each is a search.
const MOST_UNKNOWN: usize = 50;

/// What is known of the functions that were checked.
pub(crate) struct Facts {
    /// The parameters through which a function may change its caller's variable, with the function.
    pub(crate) writes: FxHashSet<(FunctionId, usize)>,
    /// The functions that use `#_`.
    pub(crate) inherits: FxHashSet<FunctionId>,
}

/// A call whose name and number of arguments are right.
struct Call<'p> {
    /// `None` at the top level.
    caller: Option<FunctionId>,
    callee: Callee,
    name: &'p Name,
    arguments: &'p [Expr],
    /// How many results are taken of it.
    taken: usize,
}

/// The statements of a function or of the top level.
#[derive(Clone, Copy)]
struct Body<'p> {
    function: Option<FunctionId>,
    scope: Scope,
    parameters: &'p [Name],
    statements: &'p [Statement],
}

/// Checks the top level, the `roots`, and all that they use.
pub(crate) fn check(program: &Program, roots: impl Iterator<Item = Definition>) -> (Facts, Vec<Problem>) {
    let (seen, waiting, calls, unpacked, inherits, problems) = Default::default();
    let mut checker = Checker { program, seen, waiting, calls, unpacked, inherits, problems, unknown: 0 };
    roots.for_each(|root| checker.reach(root));
    checker.body(Body {
        function: None,
        scope: Scope::Program,
        parameters: &[],
        statements: &program.statements,
    });

    let (mut own, mut semirings) = (Vec::new(), Vec::new());
    while let Some(definition) = checker.waiting.pop() {
        let scope = program.scope_of(definition);
        match definition {
            Definition::Function(id) => {
                let (parameters, statements) = (&program[id].parameters, &program[id].body);
                checker.body(Body { function: Some(id), scope, parameters, statements });
                checker.problems.extend(results::check_returns(&program[id]));
                own.extend((scope == Scope::Program).then_some(id));
            }
            Definition::Semiring(id) => semirings.extend(checker.semiring(scope, id)),
        }
    }

    let Checker { calls, inherits, mut problems, .. } = checker;
    let writes = writes::written_parameters(program, &own);
    problems.extend(calls.iter().filter_map(|call| writes::aliasing(program, call, &writes)));
    problems.extend(calls.iter().flat_map(|call| printing::check(program, call)));
    problems.extend(calls.iter().filter_map(|call| results::check_call(program, call)));
    problems.extend(
        semirings.iter().filter_map(|&(name, callee)| results::check_operator(program, name, callee)),
    );
    problems.extend(sizes::check(program, &calls));
    problems.extend(effects::check(program, &calls, &semirings));
    problems.extend(steps::check(program, &own));
    (Facts { writes, inherits }, problems)
}

struct Checker<'p> {
    program: &'p Program,
    seen: FxHashSet<Definition>,
    waiting: Vec<Definition>,
    calls: Vec<Call<'p>>,
    /// How many variables take the results of a call, for each `a, b = f(x);` whose call is yet to be visited.
    unpacked: FxHashMap<*const Expr, usize>,
    inherits: FxHashSet<FunctionId>,
    problems: Vec<Problem>,
    /// How many of the problems are errors about unknown names.
    unknown: usize,
}

impl<'p> Checker<'p> {
    fn reach(&mut self, definition: Definition) {
        if self.seen.insert(definition) {
            self.waiting.push(definition);
        }
    }

    /// Resolves a name, unless too many have failed already.
    fn resolve<T>(&mut self, resolve: impl FnOnce(&Program) -> Result<T, Problem>) -> Option<T> {
        let resolved = (self.unknown < MOST_UNKNOWN).then(|| resolve(self.program))?;
        self.unknown += usize::from(resolved.is_err());
        resolved.map_err(|problem| self.problems.push(problem)).ok()
    }

    /// Reports a name that means nothing, unless too many have failed already.
    fn refuse(&mut self, problem: impl FnOnce(&Program) -> Problem) {
        self.resolve(|program| Err::<(), _>(problem(program)));
    }

    fn callee(&mut self, scope: Scope, name: &Name, arguments: usize) -> Option<Callee> {
        let callee = self.resolve(|program| program.resolve_call(scope, name, arguments))?;
        if let Callee::Function(id) = callee {
            self.reach(id.into());
        }
        Some(callee)
    }

    /// Gives the semiring's two functions, each with the name that the declaration has for it.
    fn semiring(&mut self, scope: Scope, id: SemiringId) -> Vec<(&'p Name, Callee)> {
        let semiring = &self.program[id];
        for (text, arguments) in SEMIRING_LOOPS {
            self.callee(Scope::Prelude, &Name { text: text.into(), span: semiring.name.span }, arguments);
        }
        let names = [&semiring.plus, &semiring.times].into_iter();
        names.filter_map(|name| Some((name, self.callee(scope, name, 2)?))).collect()
    }

    fn body(&mut self, body: Body<'p>) {
        let mut parameters = FxHashMap::default();
        for Name { text, span } in body.parameters {
            if parameters.insert(text, span).is_some() {
                self.problems.push(Problem::error(*span, format!("two parameters are called `{text}`")));
            }
        }
        for statement in body.statements {
            statement.walk(&mut |inner| self.statement(body, inner));
            statement.walk_expressions(&mut |inner| self.expression(body, inner));
        }
        self.stray_jumps(body.statements);
        for variable in variables::unset(body) {
            self.refuse(|program| variables::refuse_read(program, body, &variable));
        }
    }

    fn statement(&mut self, body: Body<'p>, statement: &'p Statement) {
        if let Statement::Unpack { variables, call } = statement {
            self.unpacked.insert(call, variables.len());
        }
        let Statement::Use(name) = statement else { return };
        match self.resolve(|program| program.resolve_semiring(body.scope, name)) {
            Some(Semiring::Callers) => self.inherits.extend(body.function),
            Some(Semiring::Declared(id)) => self.reach(Definition::Semiring(id)),
            Some(Semiring::BuiltIn(_)) | None => {}
        }
    }

    fn expression(&mut self, body: Body<'p>, expression: &'p Expr) {
        match &expression.kind {
            ExprKind::Call { callee: name, .. } if !self.program.is_function(body.scope, &name.text) => {
                self.refuse(|program| variables::refuse_call(program, body, name));
            }
            ExprKind::Call { callee: name, arguments } => {
                let callee = self.callee(body.scope, name, arguments.len());
                let taken = self.unpacked.remove(&std::ptr::from_ref(expression)).unwrap_or(1);
                self.calls.extend(callee.map(|callee| Call {
                    taken,
                    caller: body.function,
                    callee,
                    name,
                    arguments,
                }));
            }
            ExprKind::EveryIndex => {
                self.callee(Scope::Prelude, &Name { text: EVERY_INDEX.into(), span: expression.span }, 2);
            }
            ExprKind::Chain { links, .. } => {
                links.iter().for_each(|link| self.operator(link.operator, link.mark))
            }
            ExprKind::Assign(assignment) => {
                assignment.operator.into_iter().for_each(|it| self.operator(it, assignment.mark))
            }
            _ => {}
        }
    }

    /// Reaches the functions of the prelude that an operator stands for.
    fn operator(&mut self, operator: Operator, span: Span) {
        let float = (operator == Operator::Power).then_some((FLOAT, 1));
        for (text, arguments) in operator.function().map(|name| (name, 2)).into_iter().chain(float) {
            self.callee(Scope::Prelude, &Name { text: text.into(), span }, arguments);
        }
    }

    /// Refuses each `break` and `continue` among statements that are in no loop.
    fn stray_jumps(&mut self, statements: &[Statement]) {
        for statement in statements {
            let (word, span) = match statement {
                Statement::Break(span) => ("break", span),
                Statement::Continue(span) => ("continue", span),
                Statement::If { consequent, alternative, .. } => {
                    self.stray_jumps(consequent);
                    self.stray_jumps(alternative);
                    continue;
                }
                _ => continue,
            };
            let problem = Problem::error(*span, format!("`{word}` is not inside a loop"));
            self.problems.push(problem.help("`return;` ends a function, or the program"));
        }
    }
}
