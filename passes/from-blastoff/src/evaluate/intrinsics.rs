//! The functions that are built into the compiler. The prelude describes the private ones.

use blastoff_ir::{Op, Value};

use super::Evaluator;
use super::declared::Operation;
use super::frame::SEMIRING;
use crate::emit::{Flow, Unreachable};
use crate::matrix::{Form, Matrix, Shape, Triangle};
use crate::scalar::{Facts, Math, Scalar, Terms, ZERO};
use crate::semiring::Semiring;

impl<'m> Evaluator<'_, 'm> {
    /// `blastoff.intrinsic`.
    pub(super) fn intrinsic(&mut self, op: Op<'m>, name: &str, arguments: &[Matrix<'m>]) -> Flow<Matrix<'m>> {
        let e = self.emitter;
        let number = Matrix::number;
        let math = |function| e.map(&arguments[0], |x| e.math(function, x));
        Ok(match (name, arguments) {
            ("abs", _) => math(Math::Abs),
            ("floor", _) => math(Math::Floor),
            ("ceil", _) => math(Math::Ceil),
            ("sqrt", _) => math(Math::Sqrt),
            ("exp", _) => math(Math::Exp),
            ("log", _) => math(Math::Log),
            ("float", [a]) => e.promoted(a, true),
            ("int", [a]) => e.map(a, |x| e.to_integer(x)),
            ("min", _) => self.pairwise(name, arguments, Terms::min)?,
            ("max", _) => self.pairwise(name, arguments, Terms::max)?,
            ("div", _) => self.pairwise(name, arguments, Terms::floor_divide)?,
            ("mod", _) => self.pairwise(name, arguments, Terms::modulo)?,
            ("where", _) => {
                let shape = e.broadcast_shape(arguments, name)?;
                e.entrywise(&e.ready_to_update(arguments), shape, &|x| e.select(e.truth(x[0]), x[1], x[2]))
            }
            ("sum", [a]) => self.follow_semiring(Operation::Total, arguments, |semiring| {
                Ok(number(e.total(a, semiring.sum(a.is_real()))))
            })?,
            ("nnz", [a]) => number(e.count_non_zero(a)?),
            ("any", [a]) => number(e.any(a)),
            ("find", [a]) => e.find(a)?,
            ("rangeFromVector", [a]) => e.support(a)?,
            ("argsort", [a]) => e.argsort(a)?,
            ("tril" | "triu", [a, offset @ ..]) => {
                let offset =
                    offset.first().map_or(Ok(ZERO), |it| e.whole_number(it, "a diagonal's offset"))?;
                e.triangle(a, if name == "tril" { Triangle::Lower } else { Triangle::Upper }, offset)
            }
            _ if name.starts_with('_') => self.private_intrinsic(op, name, arguments)?,
            _ => self.outward_intrinsic(name, arguments)?,
        })
    }

    /// Text, and what lies outside the program.
    fn outward_intrinsic(&mut self, name: &str, arguments: &[Matrix<'m>]) -> Flow<Matrix<'m>> {
        let e = self.emitter;
        let (integer, float) = (e.module.i64_type(), e.module.f64_type());
        let number = |value, facts| Matrix::number(e.scalar(value, facts));
        let on_text = |op, text| Ok(e.op(op).operands([e.text(text)?]));
        let effect = |_| Matrix::NOTHING;
        Ok(match (name, arguments) {
            ("print", [text]) => effect(on_text("graphblas.print_text", text)?.build()),
            ("printM", [a]) => effect(e.op("graphblas.print_matrix").operands(e.shown(a)).build()),
            ("fail", [text]) => {
                on_text("graphblas.fail", text)?.build();
                return Err(Unreachable);
            }
            ("toString" | "str", [a]) => {
                e.text_from(e.op("graphblas.format").operands(e.shown(a)).flag("trim", name == "str"))
            }
            ("number", [text]) => number(on_text("graphblas.parse_number", text)?.value(float), Facts::NONE),
            ("argc", _) => number(e.op("graphblas.argument_count").value(integer), Facts::COUNT),
            ("arg", [which]) => {
                let which = e.value(e.whole_number(which, "an argument's position")?);
                e.text_from(e.op("graphblas.argument").operands([which]))
            }
            ("clock", _) => number(e.op("graphblas.clock").value(float), Facts::NONE),
            ("read", _) => self.in_semiring(|semiring| {
                let message = "`read` cannot merge repeats by a plus that uses matrices, recurs or may fail\n\
                               read the file under another semiring, and use `find` and `build`";
                e.require(semiring.plus.called().is_none().into(), message, &[])?;
                e.read_file(arguments, Some(semiring.sum(true)))
            })?,
            ("readGraph", _) => e.read_file(arguments, None)?,
            ("vertices", [path]) => e.text_from(on_text("graphblas.vertices", path)?),
            ("write", [path, a, names @ ..]) => self.in_semiring(|semiring| {
                e.write_file(path, a, names.first(), semiring.zero).map(|()| Matrix::NOTHING)
            })?,
            _ => unreachable!("`{name}` is verified to be an intrinsic of {} arguments", arguments.len()),
        })
    }

    fn private_intrinsic(&mut self, op: Op<'m>, name: &str, arguments: &[Matrix<'m>]) -> Flow<Matrix<'m>> {
        let e = self.emitter;
        let number = Matrix::number;
        let integer = |argument| e.whole_number(argument, "an argument");
        Ok(match (name, arguments) {
            ("_require", [condition, _, shown @ ..]) => {
                let shown = shown.iter().map(|it| e.number(it, "an argument")).collect::<Flow<Vec<_>>>()?;
                e.require(e.holds(condition), wording(op.operand(1)), &shown)?;
                Matrix::NOTHING
            }
            ("_whole", [a, _]) => number(e.whole_number(a, wording(op.operand(1)))?),
            ("_input", [position, rank, like]) => {
                let constant = |argument| integer(argument).map(|it| it.integer().unwrap_or_default());
                let form =
                    [None, Some(Form::Column), Some(Form::Matrix)][constant(rank)?.clamp(0, 2) as usize];
                e.input(constant(position)?.max(0), form, e.number(like, "a background")?)
            }
            ("_output", [a]) => {
                e.output(a);
                Matrix::NOTHING
            }
            ("_surely", [condition]) => number(e.surely(e.holds(condition)).into()),
            ("_isConstant", [a]) => number(a.as_number().is_some_and(Scalar::is_constant).into()),
            ("_isFloat", [a]) => number(a.is_real().into()),
            ("_isArithmetic", _) => {
                self.in_semiring(|semiring| Ok(number((semiring == Semiring::ARITHMETIC).into())))?
            }
            ("_isMinPlus", _) => {
                self.in_semiring(|semiring| Ok(number((semiring == Semiring::MINPLUS).into())))?
            }
            ("_zero", [a]) => self.in_semiring(|semiring| Ok(number(semiring.sum(a.is_real()).empty)))?,
            ("_one", [a]) => self.in_semiring(|semiring| Ok(number(semiring.product(a.is_real()).empty)))?,
            ("_admit", [a]) => {
                self.in_semiring(|semiring| Ok(e.map(a, |x| e.admit(semiring.sum(a.is_real()), x))))?
            }
            ("_hasLawfulPowers", [a]) => {
                let among = &self.frame.get(SEMIRING).choice.among;
                number(
                    matches!(among[..], [only] if e.has_lawful_powers(a, self.semirings[only as usize]))
                        .into(),
                )
            }
            ("_raise", [a, k, identity]) => {
                let k = integer(k)?;
                self.in_semiring(|semiring| Ok(e.power(a, k, identity, semiring)))?
            }
            ("_zeros", [rows, columns]) => e.zeros(Shape::new(integer(rows)?, integer(columns)?))?,
            ("_range", [start, end]) => e.range(integer(start)?, integer(end)?)?,
            ("_random", [like, seed]) => e.random_matrix(like.shape, integer(seed)?),
            ("_build", [rows, columns, values, like]) => {
                self.follow_semiring(Operation::Build, arguments, |semiring| {
                    e.build([rows, columns, values], like.shape, semiring.sum(values.is_real()))
                })?
            }
            ("_lineStarts", [text]) => e.text_from(e.op("graphblas.line_starts").operands([e.text(text)?])),
            ("_findLine", [text, line]) => {
                let found = e.op("graphblas.find_line").operands([e.text(text)?, e.text(line)?]);
                number(e.scalar(found.value(e.module.i64_type()), Facts::NONE))
            }
            ("_rebase", [a, background]) if a.cells().is_none() => {
                e.rebase(a, e.promote(e.number(background, "a background")?, a.is_real()))
            }
            ("_rebase", [a, _]) => *a,
            ("_spread", [a]) => e.spread(a)?,
            ("_diagonal", [a]) => e.diagonal(a),
            ("_stored", [a]) => e.stored_positions(a),
            ("_background", [a]) => number(a.background),
            ("_firstAbsent", [a]) => e.first_absent(a),
            _ => unreachable!("`{name}` is verified to be an intrinsic of {} arguments", arguments.len()),
        })
    }
}

/// Whether a text literal is only the wording of an error, which needs no tensor.
pub(super) fn is_wording(text: Op<'_>) -> bool {
    let uses = text.result(0).uses();
    uses.iter().all(|it| {
        it.index == 1
            && it.op.name() == "blastoff.intrinsic"
            && matches!(it.op.text("callee"), Some("_require" | "_whole"))
    })
}

fn wording(text: Value<'_>) -> &str {
    text.definition().and_then(|op| op.text("value")).unwrap_or_default()
}
