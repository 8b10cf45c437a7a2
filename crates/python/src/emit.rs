//! A piece as a `graphblas` program.
//!
//! Its stored tensors and its numbers are inputs, in the order of its nodes, and those that it computes are
//! outputs. Python has checked every shape and index, so the program has no checks.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, General, Mask, Monoid, Role, Semiring};
use blastoff_dialects::ops::{arith, graphblas};
use blastoff_dialects::types::{Layout, indices_type, rank};
use blastoff_ir::{Block, Builder, Module, OpName, Span, Type, Value};

use crate::dtype::Dtype;
use crate::operation::{Description, Kind, Region};
use crate::piece::{Fate, Piece};

/// The name of the function.
pub(crate) const ENTRY: &str = "main";

/// `spans` says where its nodes stand in the source. Code that is to be kept has none, as it serves many statements.
pub(crate) fn module(piece: &Piece, spans: &[Option<Span>]) -> Module {
    let module = Module::new(&blastoff_dialects::context());
    module.at_end(module.body(), module.unknown_location()).function(ENTRY, &[], |b, _| {
        // All inputs come first, since the optimiser moves no formula across an op with effects.
        let inputs: Vec<_> = (piece.nodes.iter().filter(|it| it.operation.is_none()))
            .zip(0..)
            .map(|(it, position)| {
                let ty = type_of(b, it.node.dtype, it.node.shape.len());
                b.op(graphblas::INPUT).integer("position", position).value(ty)
            })
            .collect();
        let (mut inputs, mut values) = (inputs.into_iter(), Vec::new());
        for (place, it) in piece.nodes.iter().enumerate() {
            let b = spans.get(place).and_then(Option::as_ref).map_or(b, |span| {
                b.located(module.location(
                    &span.file,
                    (span.line, span.column),
                    (span.end_line, span.end_column),
                ))
            });
            let operands: Vec<_> = it.operands.iter().map(|&operand| values[operand]).collect();
            values.extend(match &it.operation {
                Some(description) => Some(operation(b, description, &operands)),
                None => inputs.next(),
            });
        }
        for (&value, _) in values.iter().zip(&piece.fates).filter(|&(_, &fate)| fate == Fate::Computed) {
            output(b, value);
        }
        Vec::new()
    });
    module
}

fn type_of(b: Builder<'_>, dtype: Dtype, rank: usize) -> Type<'_> {
    let element = dtype.ty(b.module());
    match rank {
        0 => element,
        1 => Layout::Cv.tensor(b.module(), element),
        _ => Layout::Csr.tensor(b.module(), element),
    }
}

/// A number leaves as the value of the absent entries of an empty vector.
fn output<'m>(b: Builder<'m>, value: Value<'m>) {
    let ty = value.ty();
    let operands = if ty.is_number() {
        [b.op(graphblas::EMPTY).operands([b.index(0)]).value(Layout::Cv.tensor(b.module(), ty)), value]
    } else {
        [value, b.number(ty.element(), 0)]
    };
    b.op(graphblas::OUTPUT).operands(operands).build();
}

fn operation<'m>(b: Builder<'m>, description: &Description, operands: &[Value<'m>]) -> Value<'m> {
    let &Description { kind, dtype, axis, ref regions, .. } = description;
    let captures = |regions: &[Region]| regions.iter().map(|region| region.captures).sum::<usize>();
    let block = |number: usize, role| {
        region(b, &regions[number], role, &operands[operands.len() - captures(&regions[number..])..])
    };
    let constant = |word: Option<u64>| word.map(|word| dtype.attribute(b.module(), word));
    let monoid = |identity, add| Monoid {
        identity: block(0, identity),
        add: block(1, add),
        commutative: description.commutative,
        terminal: constant(description.terminal),
    };
    let index = |&size: &Value<'m>| b.convert(size, b.index_type());
    let (input, second) = (operands[0], || operands[1]);
    let reshape =
        |name, rank| b.op(name).operands([input]).integer("axis", axis as i64).value(type_of(b, dtype, rank));
    let routine = |name, operands: &[Value<'m>], rank| {
        b.op(name).operands(operands.iter().copied()).value(type_of(b, dtype, rank))
    };
    b.formula(match kind {
        Kind::Transpose => Formula::Transpose { input },
        Kind::Apply => Formula::Apply { input, function: block(0, Role::TransformOut) },
        Kind::Select => Formula::Select { input, test: block(0, Role::SelectOut) },
        Kind::Mask => {
            Formula::Mask { input, mask: Mask { tensor: second(), complement: description.complement } }
        }
        Kind::Union => Formula::Union { a: input, b: second(), function: block(0, Role::Mult) },
        Kind::Intersect => Formula::Intersect { a: input, b: second(), function: block(0, Role::Mult) },
        Kind::Fill => {
            Formula::Fill { value: input, sizes: operands[1..].iter().map(index).collect(), condition: None }
        }
        Kind::Broadcast => Formula::Broadcast { input, count: index(&second()), axis },
        Kind::Multiply => {
            let stored = <[bool; 2]>::from(description.ones)
                .map(|is_one| is_one.then(|| b.number_attribute(dtype.ty(b.module()), 1)));
            let general = regions.get(3).map(|_| General { times: block(3, Role::Times), stored });
            let semiring = Semiring {
                sum: monoid(Role::AddIdentity, Role::Add),
                multiply: block(2, Role::Mult),
                transform: None,
                distributive: general.is_some(),
                linear: false,
                general,
                drop_identity: false,
                uniform: constant(description.uniform),
            };
            Formula::Multiply { a: input, b: second(), mask: None, semiring }
        }
        Kind::Reduce => {
            let monoid = monoid(Role::AggIdentity, Role::Agg);
            Formula::ReduceToVector { input, axis, mask: None, monoid, counts: false, drop_identity: false }
        }
        Kind::Total => Formula::ReduceToScalar { input, monoid: monoid(Role::AggIdentity, Role::Agg) },
        Kind::Range => return b.index_range(index(&operands[0]), index(&operands[1])),
        Kind::Positions => {
            let operands = [input, b.i64(0), index(&second()), b.index(1)];
            return b.op(graphblas::INDICES).operands(operands).value(indices_type(b.module()));
        }
        Kind::Extract => {
            return b.op(graphblas::EXTRACT).operands(operands.iter().copied()).value(input.ty());
        }
        Kind::Assign => {
            let (lists, source) = operands[1..].split_at(rank(input.ty()));
            return b.op(graphblas::ASSIGN).segments(&[&[input], lists, source, &[]]).value(input.ty());
        }
        Kind::Expand => return reshape(graphblas::AS_MATRIX, 2),
        Kind::Squeeze => return reshape(graphblas::AS_VECTOR, 1),
        Kind::Gather => return routine(graphblas::GATHER, operands, 1),
        Kind::Reshape => {
            let sizes: Vec<_> = operands[1..].iter().map(index).collect();
            return routine(graphblas::RESHAPE, &[&[input], &sizes[..]].concat(), sizes.len());
        }
        Kind::Scan => {
            return b.op(graphblas::SCAN).operands([input]).region(block(1, Role::Add)).value(input.ty());
        }
        Kind::Top => {
            return routine(
                graphblas::TOP_PER_ROW,
                &[input, b.number(input.ty().element(), 0), index(&second())],
                2,
            );
        }
        Kind::Sample => return routine(graphblas::SAMPLE_ROWS, operands, 1),
        Kind::Solve => return routine(graphblas::SOLVE, operands, 2),
        Kind::Orthonormal => return routine(graphblas::ORTHONORMAL, operands, 2),
    })
}

fn region<'m>(b: Builder<'m>, region: &Region, role: Role, captures: &[Value<'m>]) -> Block<'m> {
    let mut parameters: Vec<_> = region.arguments.iter().map(|dtype| dtype.ty(b.module())).collect();
    if region.steps.iter().any(|step| step.name == "position") {
        parameters.extend([b.module().index_type(); 2]);
    }
    role.region(b, &parameters, |b, arguments| {
        let mut values: Vec<Value<'m>> = Vec::new();
        for step in &region.steps {
            let (ty, number) = (step.dtype.ty(b.module()), step.immediate as usize);
            let op = || {
                b.op(OpName::new(&step.name)).operands(step.operands.iter().map(|&operand| values[operand]))
            };
            values.push(match (step.name.as_str(), OpName::new(&step.name)) {
                ("argument", _) => arguments[number],
                ("position", _) => b.convert(arguments[region.arguments.len() + number], ty),
                ("capture", _) => captures[number],
                ("constant", _) => b.constant(step.dtype.attribute(b.module(), step.immediate)),
                // It only changes the sign of a type, which MLIR's integers do not have.
                (_, arith::BITCAST) => values[step.operands[0]],
                (_, arith::CMPI | arith::CMPF) => op().integer("predicate", number as i64).value(ty),
                _ => op().value(ty),
            });
        }
        values[values.len() - 1]
    })
}
