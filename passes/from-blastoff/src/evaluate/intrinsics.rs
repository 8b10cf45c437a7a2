//! The functions that are built into the compiler. The prelude describes the private ones.

use blastoff_dialects::ops::{blastoff, graphblas};
use blastoff_ir::{Op, Value};

use super::Evaluator;
use super::declared::Operation;
use super::frame::{SEMIRING, SET};
use crate::matrix::{Form, Matrix, Origin, Shape, Triangle};
use crate::residual::{Flow, Pending, Type, Unreachable};
use crate::scalar::{Facts, Kind, Math, Scalar, Terms, ZERO};
use crate::semiring::Semiring;

impl<'m> Evaluator<'_, 'm> {
    /// `blastoff.intrinsic`.
    pub(super) fn intrinsic(&mut self, op: Op<'m>, name: &str, arguments: &[Matrix]) -> Flow<Matrix> {
        let r = self.residual;
        let number = Matrix::number;
        let math = |function| r.map(&arguments[0], |x| r.math(function, x));
        Ok(match (name, arguments) {
            ("abs", _) => math(Math::Abs),
            ("floor", _) => math(Math::Floor),
            ("ceil", _) => math(Math::Ceil),
            ("sqrt", _) => math(Math::Sqrt),
            ("exp", _) => math(Math::Exp),
            ("log", _) => math(Math::Log),
            ("round", _) => math(Math::Round),
            ("sin", _) => math(Math::Sin),
            ("cos", _) => math(Math::Cos),
            ("tanh", _) => math(Math::Tanh),
            ("pow", _) => self.pairwise(name, arguments, Terms::raise)?,
            ("float", [a]) => r.promoted(a, true),
            ("int", [a]) => r.map(a, |x| r.to_integer(x)),
            ("min", _) => self.pairwise(name, arguments, Terms::min)?,
            ("max", _) => self.pairwise(name, arguments, Terms::max)?,
            ("div", _) => self.pairwise(name, arguments, Terms::floor_divide)?,
            ("mod", _) => self.pairwise(name, arguments, Terms::modulo)?,
            ("where", _) => {
                let shape = r.broadcast_shape(arguments, name)?;
                r.entrywise(&r.ready_to_update(arguments), shape, &|x| r.select(r.truth(x[0]), x[1], x[2]))
            }
            ("sum", [a]) => self.follow_semiring(Operation::Total, arguments, |semiring| {
                Ok(number(r.total(a, semiring.sum(a.is_real()))))
            })?,
            ("cumsum", [a]) => self.follow_semiring(Operation::RunningSums, arguments, |semiring| {
                Ok(r.running_sums(a, semiring.sum(a.is_real())))
            })?,
            ("orthonormal", [a]) => r.orthonormal(a),
            ("nnz", [a]) => number(r.count_non_zero(a)?),
            ("any", [a]) => number(r.any(a)),
            ("find", [a]) => r.find(a)?,
            ("rangeFromVector", [a]) => r.support(a)?,
            ("argsort", [a]) => r.argsort(a)?,
            ("tril" | "triu", [a, offset @ ..]) => {
                let offset =
                    offset.first().map_or(Ok(ZERO), |it| r.whole_number(it, "a diagonal's offset"))?;
                r.triangle(a, if name == "tril" { Triangle::Lower } else { Triangle::Upper }, offset)
            }
            _ if name.starts_with('_') => self.private_intrinsic(op, name, arguments)?,
            _ => self.outward_intrinsic(name, arguments)?,
        })
    }

    /// Text, and what lies outside the program.
    fn outward_intrinsic(&mut self, name: &str, arguments: &[Matrix]) -> Flow<Matrix> {
        let r = self.residual;
        let (integer, float) = (Type::Number(Kind::Int), Type::Number(Kind::Float));
        let number = |value, facts| Matrix::number(r.scalar(value, facts));
        let on_text = |op, text| Ok(r.op(op).operands([r.text(text)?]));
        let effect = |op: Pending<'_, 'm>| {
            op.record();
            Matrix::NOTHING
        };
        Ok(match (name, arguments) {
            ("print", [text]) => effect(on_text(graphblas::PRINT_TEXT, text)?),
            ("printM", [a]) => effect(r.op(graphblas::PRINT_MATRIX).operands(r.shown(a))),
            ("fail", [text]) => {
                on_text(graphblas::FAIL, text)?.record();
                return Err(Unreachable);
            }
            ("toString" | "str", [a]) => {
                r.text_from(r.op(graphblas::FORMAT).operands(r.shown(a)).flag("trim", name == "str"))
            }
            ("number", [text]) => number(on_text(graphblas::PARSE_NUMBER, text)?.value(float), Facts::NONE),
            ("argc", _) => number(r.op(graphblas::ARGUMENT_COUNT).value(integer), Facts::COUNT),
            ("arg", [which]) => {
                let which = r.value(r.whole_number(which, "an argument's position")?);
                r.text_from(r.op(graphblas::ARGUMENT).operands([which]))
            }
            ("clock", _) => number(r.op(graphblas::CLOCK).value(float), Facts::NONE),
            ("read", _) => self.in_semiring(|semiring| {
                let message = "`read` cannot merge repeats by a plus that uses matrices, recurs or may fail\n\
                               read the file under another semiring, and use `find` and `build`";
                r.require(semiring.plus.called().is_none().into(), message, &[])?;
                r.read_file(arguments, Some(semiring.sum(true)))
            })?,
            ("readGraph", _) => r.read_file(arguments, None)?,
            ("vertices", [path]) => r.text_from(on_text(graphblas::VERTICES, path)?),
            ("write", [path, a, rest @ ..]) => self.in_semiring(|semiring| {
                r.write_file(path, a, rest, semiring.zero).map(|()| Matrix::NOTHING)
            })?,
            _ => unreachable!("`{name}` is verified to be an intrinsic of {} arguments", arguments.len()),
        })
    }

    fn private_intrinsic(&mut self, op: Op<'m>, name: &str, arguments: &[Matrix]) -> Flow<Matrix> {
        let r = self.residual;
        let number = Matrix::number;
        let integer = |argument| r.whole_number(argument, "an argument");
        Ok(match (name, arguments) {
            ("_require", [condition, _, shown @ ..]) => {
                let shown = shown.iter().map(|it| r.number(it, "an argument")).collect::<Flow<Vec<_>>>()?;
                r.require(r.holds(condition), wording(op.operand(1)), &shown)?;
                Matrix::NOTHING
            }
            ("_whole", [a, _]) => number(r.whole_number(a, wording(op.operand(1)))?),
            ("_input", [position, rank, like]) => {
                let constant = |argument| integer(argument).map(|it| it.integer().unwrap_or_default());
                let form =
                    [None, Some(Form::Column), Some(Form::Matrix)][constant(rank)?.clamp(0, 2) as usize];
                r.input(constant(position)?.max(0), form, r.number(like, "a background")?)
            }
            ("_asGraph", [a]) => a.with_origin(Origin::Graph),
            ("_output", [a]) => {
                r.output(a);
                Matrix::NOTHING
            }
            ("_isSet", _) => {
                let slot = self.frame.function.slot(wording(op.operand(0)));
                number(self.frame.get(slot).choice.is(r, SET))
            }
            ("_surely", [condition]) => number(r.surely(r.holds(condition)).into()),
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
                self.in_semiring(|semiring| Ok(r.map(a, |x| r.admit(semiring.sum(a.is_real()), x))))?
            }
            ("_hasLawfulPowers", [a]) => {
                let among = &self.frame.get(SEMIRING).choice.among;
                number(
                    matches!(among[..], [only] if r.has_lawful_powers(a, self.semirings[only as usize]))
                        .into(),
                )
            }
            ("_raise", [a, k, identity]) => {
                let k = integer(k)?;
                self.in_semiring(|semiring| Ok(r.power(a, k, identity, semiring)))?
            }
            ("_zeros", [rows, columns]) => r.zeros(Shape::new(integer(rows)?, integer(columns)?))?,
            ("_range", [start, end]) => r.range(integer(start)?, integer(end)?)?,
            ("_random", [like, seed]) => r.random_matrix(like.shape, integer(seed)?),
            ("_build", [rows, columns, values, like]) => {
                self.follow_semiring(Operation::Build, arguments, |semiring| {
                    r.build([rows, columns, values], like.shape, semiring.sum(values.is_real()))
                })?
            }
            ("_lineStarts", [text]) => r.text_from(r.op(graphblas::LINE_STARTS).operands([r.text(text)?])),
            ("_findLine", [text, line]) => {
                let found = r.op(graphblas::FIND_LINE).operands([r.text(text)?, r.text(line)?]);
                number(r.scalar(found.value(Type::Number(Kind::Int)), Facts::NONE))
            }
            ("_rebase", [a, background]) if a.cells().is_none() => {
                r.rebase(a, r.promote(r.number(background, "a background")?, a.is_real()))
            }
            ("_rebase", [a, _]) => *a,
            ("_at", [a, rows, columns]) => r.gather(a, rows, columns)?,
            ("_reshape", [a, like]) => r.reflow(a, like.shape),
            ("_topPerRow", [a, count]) => r.top_per_row(a, integer(count)?),
            ("_sampleRows", [a, seed]) => r.sample_rows(a, integer(seed)?),
            ("_solve", [a, _, b]) => r.solve(a, b, wording(op.operand(1))),
            ("_spread", [a]) => r.spread(a)?,
            ("_diagonal", [a]) => r.diagonal(a),
            ("_stored", [a]) => r.stored_positions(a),
            ("_background", [a]) => number(a.background),
            ("_entries", [a, field]) => r.entries(a, integer(field)?.integer().unwrap_or_default()),
            ("_isUndirected", [a]) => number(r.is_undirected(a)),
            ("_firstAbsent", [a]) => r.first_absent(a),
            _ => unreachable!("`{name}` is verified to be an intrinsic of {} arguments", arguments.len()),
        })
    }
}

/// Whether a text literal is only the wording of an error or the name of a variable, which needs no tensor.
pub(super) fn is_wording(text: Op<'_>) -> bool {
    let uses = text.result(0).uses();
    uses.iter().all(|it| {
        it.op.name() == blastoff::INTRINSIC
            && matches!(
                (it.op.text("callee"), it.index),
                (Some("_require" | "_solve" | "_whole"), 1) | (Some("_isSet"), 0)
            )
    })
}

fn wording(text: Value<'_>) -> &str {
    text.definition().and_then(|op| op.text("value")).unwrap_or_default()
}
