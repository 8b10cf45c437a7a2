//! The *residual program*: what the evaluator leaves for run time, as plain data.
//!
//! Inference records [instructions](instruction) here, and makes no IR. A scope that was recorded on a guess that failed
//! is simply never referred to. Only what the final functions reach is [emitted](crate::emit).
//!
//! A scope is recorded before the op that holds it, so appending to an outer open scope puts a statement just before the
//! construct that is being evaluated.

mod checks;
mod instruction;
mod pending;

use std::cell::{Cell, Ref, RefCell};
use std::ops::Deref;

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::{func, graphblas, scf};
use blastoff_ir::Location;
use rustc_hash::FxHashMap;

pub(crate) use self::checks::{Flow, Unreachable};
pub(crate) use self::instruction::*;
pub(crate) use self::pending::Pending;
use crate::scalar::{Facts, Kind, Node, Routine, Scalar, Terms, Unknown};
use crate::with_stack;

/// A scope, with its depth while it is open. The body of a function has depth 1.
#[derive(Clone, Copy)]
struct Place {
    scope: Scope,
    depth: usize,
}

/// The program so far, and what is known where it is being extended. It dereferences to its [`Terms`], and the `matrix`
/// module gives it the operations on matrices.
pub(crate) struct Residual<'m> {
    /// The location of the statements to come.
    pub(crate) location: Cell<Location<'m>>,
    /// The tensor of the variable that the next result is to replace, which is the best one to update in place.
    pub(crate) replaced: Cell<Option<Operand>>,
    /// Whether the program uses `#maxmin`, under which it pays to know that a matrix has no negative entry.
    pub(crate) minds_signs: bool,
    /// See [`Self::hinting`].
    hint: Cell<Option<&'m str>>,
    terms: Terms,
    bodies: RefCell<Vec<Body<'m>>>,
    open: RefCell<Vec<Scope>>,
    /// For each variable, the formula that gives it, if one does.
    variables: RefCell<Vec<Option<Formula>>>,
    /// The variable that holds each leaf of a term.
    leaves: RefCell<FxHashMap<Scalar, Operand>>,
    /// Where each term is computed, and where each condition is known to hold.
    computed: RefCell<FxHashMap<Scalar, Place>>,
    assumptions: RefCell<FxHashMap<Scalar, Place>>,
    routines: RefCell<Vec<Scope>>,
}

impl Deref for Residual<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl<'m> Residual<'m> {
    pub(crate) fn new(location: Location<'m>, minds_signs: bool) -> Self {
        let (replaced, terms, bodies, open, variables, leaves, computed, assumptions, routines) =
            Default::default();
        let location = Cell::new(location);
        Self {
            location,
            replaced,
            minds_signs,
            hint: Cell::new(None),
            terms,
            bodies,
            open,
            variables,
            leaves,
            computed,
            assumptions,
            routines,
        }
    }

    /// Appends a statement to the innermost scope, and gives its results.
    fn record(&self, instruction: Instruction, types: impl IntoIterator<Item = Type>) -> Vec<Operand> {
        let results = self.new_variables(types);
        let statement = Statement { location: self.location.get(), instruction, results: results.clone() };
        self.bodies.borrow_mut()[self.place().scope.0].statements.push(statement);
        results
    }

    fn new_variables(&self, types: impl IntoIterator<Item = Type>) -> Vec<Operand> {
        let new = |ty| {
            let mut variables = self.variables.borrow_mut();
            variables.push(None);
            Operand::Variable(variables.len() - 1, ty)
        };
        types.into_iter().map(new).collect()
    }

    pub(crate) fn formula(&self, formula: Formula) -> Operand {
        let tensor = |rank, kind| Type::Tensor { rank, real: kind == Kind::Float };
        let ty = match &formula {
            Formula::Transpose { input }
            | Formula::Select { input, .. }
            | Formula::Mask { input, .. }
            | Formula::Overlay { a: input, .. } => input.ty(),
            Formula::Apply { input, function } => tensor(input.rank(), self.result_of(*function)),
            Formula::Fill { value, sizes, .. } => tensor(sizes.len(), value.kind()),
            Formula::Broadcast { input, .. } => tensor(2, input.kind()),
            Formula::Combine(combine) => tensor(combine.sizes.len(), combine.background.kind()),
            Formula::Multiply { a, b, semiring } => {
                tensor(a.rank() + b.rank() - 2, self.result_of(semiring.sum.add))
            }
            Formula::RowSums { monoid, .. } => tensor(1, self.result_of(monoid.add)),
            Formula::Total { monoid, .. } => Type::Number(self.result_of(monoid.add)),
            Formula::Count { .. } => Type::Number(Kind::Index),
        };
        let result = self.record(Instruction::Formula(formula.clone()), [ty])[0];
        *self.variables.borrow_mut().last_mut().expect("the result is the newest variable") = Some(formula);
        result
    }

    /// The kind of number that the region of a formula gives.
    fn result_of(&self, region: Scope) -> Kind {
        match self.body(region).statements.last().map(|last| &last.instruction) {
            Some(Instruction::Yield(_, result)) => result.kind(),
            _ => unreachable!("a region ends in a yield"),
        }
    }

    /// The formula that gives a tensor, if one does.
    pub(crate) fn definition(&self, tensor: Operand) -> Option<Formula> {
        if let Operand::Variable(number, _) = tensor { self.variables.borrow()[number].clone() } else { None }
    }

    /// The number as an `i64` or an `f64`.
    pub(crate) fn value(&self, scalar: Scalar) -> Operand {
        Operand::Number(scalar, Kind::element(scalar.is_real()))
    }

    pub(crate) fn index(&self, scalar: Scalar) -> Operand {
        Operand::Number(scalar, Kind::Index)
    }

    pub(crate) fn flag(&self, condition: Scalar) -> Operand {
        Operand::Number(condition, Kind::Flag)
    }

    /// Has a number computed here, so that its uses do not each compute it again.
    pub(crate) fn compute(&self, scalar: Scalar) {
        let is_at_hand = self.computed.borrow().get(&scalar).is_some_and(|&place| self.is_open(place));
        if !is_at_hand && !matches!(self.node(scalar), None | Some(Node::Leaf(_))) {
            self.computed.borrow_mut().insert(scalar, self.place());
            self.record(Instruction::Compute(scalar), []);
        }
    }

    /// How many scopes are open in this function.
    pub(crate) fn depth(&self) -> usize {
        self.open.borrow().len()
    }

    /// A new scope, which is not yet open.
    pub(crate) fn scope(&self, runs: Runs, parameters: &[Type]) -> Scope {
        let (parameters, mut bodies) =
            (self.new_variables(parameters.iter().copied()), self.bodies.borrow_mut());
        bodies.push(Body { runs, location: self.location.get(), parameters, statements: Vec::new() });
        Scope(bodies.len() - 1)
    }

    pub(crate) fn body(&self, scope: Scope) -> Ref<'_, Body<'m>> {
        Ref::map(self.bodies.borrow(), |bodies| &bodies[scope.0])
    }

    pub(crate) fn parameters(&self, scope: Scope) -> Vec<Operand> {
        self.body(scope).parameters.clone()
    }

    /// Whether a scope has no calls and no ops on tensors, and cannot fail.
    pub(crate) fn is_arithmetic(&self, scope: Scope) -> bool {
        self.body(scope).statements.iter().all(|statement| match &statement.instruction {
            Instruction::Compute(_) => true,
            Instruction::Other(op) if op.name != func::CALL && op.name.dialect() != graphblas::DIALECT => {
                op.regions.iter().all(|&inner| with_stack(|| self.is_arithmetic(inner)))
            }
            _ => false,
        })
    }

    /// Records into a scope, which may be opened again later.
    pub(crate) fn within<T>(&self, scope: Scope, record: impl FnOnce() -> T) -> T {
        let location = self.location.get();
        self.open.borrow_mut().push(scope);
        let result = record();
        self.open.borrow_mut().pop();
        self.location.set(location);
        result
    }

    /// Records into the open scope of this depth.
    pub(crate) fn at_depth<T>(&self, depth: usize, record: impl FnOnce() -> T) -> T {
        let inner = self.open.borrow_mut().split_off(depth);
        let result = record();
        self.open.borrow_mut().extend(inner);
        result
    }

    /// Records into a scope that sees nothing of those that are open, as the body of a function.
    pub(crate) fn apart<T>(&self, scope: Scope, record: impl FnOnce() -> T) -> T {
        self.at_depth(0, || self.within(scope, record))
    }

    /// Ends the innermost scope as a branch or a round of a loop does.
    pub(crate) fn end(&self, results: impl IntoIterator<Item = Operand>) {
        self.op(scf::YIELD).operands(results).record();
    }

    /// Ends it as the region of a formula.
    pub(crate) fn end_region(&self, role: Role, result: Operand) {
        self.record(Instruction::Yield(role, result), []);
    }

    /// The region of a formula that computes a function of its arguments.
    pub(crate) fn region(
        &self,
        role: Role,
        known: &[Unknown],
        function: impl FnOnce(&[Scalar]) -> Scalar,
    ) -> Scope {
        let types: Vec<_> = known.iter().map(|parameter| Type::Number(parameter.kind)).collect();
        let scope = self.scope(Runs::EachEntry, &types);
        self.within(scope, || {
            let parameters = self.parameters(scope).into_iter().zip(known);
            let result = function(
                &parameters.map(|(variable, &known)| self.bind(variable, known)).collect::<Vec<_>>(),
            );
            self.end_region(
                role,
                if role == Role::SelectOut { self.flag(result) } else { self.value(result) },
            );
        });
        scope
    }

    /// Makes a routine of a scope that has two parameters and captures nothing, and of its result.
    pub(crate) fn routine(&self, scope: Scope, result: Scalar) -> Routine {
        self.apart(scope, || self.end([self.value(result)]));
        let mut routines = self.routines.borrow_mut();
        routines.push(scope);
        Routine(routines.len() - 1)
    }

    pub(crate) fn scope_of(&self, routine: Routine) -> Scope {
        self.routines.borrow()[routine.0]
    }

    /// The number that an operand of the innermost scope holds.
    pub(crate) fn scalar(&self, operand: Operand, facts: Facts) -> Scalar {
        match operand {
            Operand::Number(number, _) => number,
            Operand::Variable(..) => self.bind(operand, Unknown::new(operand.kind(), facts)),
        }
    }

    fn bind(&self, variable: Operand, unknown: Unknown) -> Scalar {
        let leaf = self.leaf(unknown, self.depth());
        self.leaves.borrow_mut().insert(leaf, variable);
        leaf
    }

    /// The variable that holds a leaf of a term.
    pub(crate) fn holder(&self, leaf: Scalar) -> Operand {
        self.leaves.borrow()[&leaf]
    }

    fn place(&self) -> Place {
        let open = self.open.borrow();
        Place { scope: *open.last().expect("a function is open"), depth: open.len() }
    }

    fn is_open(&self, place: Place) -> bool {
        self.open.borrow().get(place.depth - 1) == Some(&place.scope)
    }
}
