//! Functions, regions and blocks.

use blastoff_abi::{EXPECTS_ATTRIBUTE, Expectation, KERNEL_ATTRIBUTE};
use blastoff_ir as ir;
use blastoff_ir::ops::{arith, builtin, cf, func, math, memref, scf, ub};
use cranelift_codegen::entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reader, Result};
use crate::tree::{Block, Edge, Exit, Function, Kind, Op, Region, Service, SiteId, Value, Values};
use crate::types::Type;

/// Reads the body of one function.
pub(super) struct Body<'m, 'a, 'r> {
    pub(super) module: &'r mut Reader<'m, 'a>,
    pub(super) types: PrimaryMap<Value, Type>,
    values: FxHashMap<ir::Value<'m>, Value>,
    pub(super) is_part: bool,
    pub(super) has_loops: bool,
    /// The bytes of the allocas in the frame.
    pub(super) frame: u32,
    size: usize,
}

/// The place of each block in its region's list.
type Places<'m> = FxHashMap<ir::Block<'m>, usize>;

pub(super) fn function<'m>(module: &mut Reader<'m, '_>, op: ir::Op<'m>) -> Result<Function> {
    let (_, results) = module.signature(op)?;
    let is_part = op.flag(KERNEL_ATTRIBUTE);
    let expects = op.attribute(EXPECTS_ATTRIBUTE).and_then(ir::Attribute::as_bytes).unwrap_or_default();
    let expectations: Option<_> = expects.iter().copied().map(Expectation::from_byte).collect();
    let expectations =
        expectations.ok_or_else(|| op.error("an expectation is one of `.`, `0`, `1` and `?`"))?;
    let (types, values) = Default::default();
    let mut reader = Body { module, types, values, is_part, has_loops: false, frame: 0, size: 0 };
    let body = reader.region(op, op.body(0))?;
    Ok(Function {
        name: op.symbol().unwrap_or_default().to_owned(),
        results,
        has_coordinates: reader.types.values().any(Type::has_coordinates),
        types: reader.types,
        body,
        is_part,
        expectations,
        size: reader.size,
        has_loops: reader.has_loops,
        recursion: None,
    })
}

/// The blocks that `entry` reaches, in reverse postorder, so that each value is defined before it is used.
fn reachable(entry: ir::Block<'_>) -> Vec<ir::Block<'_>> {
    let successors = |block| ir::Block::last(block).into_iter().flat_map(ir::Op::successors);
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut path = vec![(entry, successors(entry))];
    while let Some((block, rest)) = path.last_mut() {
        match rest.find(|&next| seen.insert(next)) {
            Some(next) => path.push((next, successors(next))),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

impl<'m> Body<'m, '_, '_> {
    pub(super) fn value(&self, op: ir::Op<'m>, value: ir::Value<'m>) -> Result<Value> {
        self.values.get(&value).copied().ok_or_else(|| op.error("an operand is used before it is defined"))
    }

    fn values(&self, op: ir::Op<'m>, values: impl IntoIterator<Item = ir::Value<'m>>) -> Result<Values> {
        values.into_iter().map(|value| self.value(op, value)).collect()
    }

    fn define(&mut self, op: ir::Op<'m>, values: impl Iterator<Item = ir::Value<'m>>) -> Result<Values> {
        let define = |value: ir::Value<'m>| {
            let id = self.types.push(self.module.ty(op, value.ty())?);
            self.values.insert(value, id);
            Ok(id)
        };
        values.map(define).collect()
    }

    /// The site of a check that fails with `message`. A kernel is right by construction, and has no checks.
    pub(super) fn check(&mut self, op: ir::Op<'m>, message: &str) -> Result<Option<SiteId>> {
        (!self.is_part).then(|| self.module.service_site(op, Service::Fail, message)).transpose()
    }

    /// The regions of `op`, but for an empty one, which can only be a missing `else`.
    fn regions(&mut self, op: ir::Op<'m>) -> Result<Box<[Region]>> {
        (0..op.region_count())
            .filter_map(|index| op.region(index).next())
            .map(|entry| self.region(op, entry))
            .collect()
    }

    fn region(&mut self, owner: ir::Op<'m>, entry: ir::Block<'m>) -> Result<Region> {
        if entry.last().is_none_or(|last| last.successors().next().is_none()) {
            return Ok(Region { blocks: vec![self.block(owner, entry, &Places::default())?] });
        }
        self.has_loops = true;
        let order = reachable(entry);
        let places = order.iter().copied().zip(0..).collect();
        Ok(Region {
            blocks: order
                .into_iter()
                .map(|block| self.block(owner, block, &places))
                .collect::<Result<_>>()?,
        })
    }

    fn block(&mut self, owner: ir::Op<'m>, block: ir::Block<'m>, places: &Places<'m>) -> Result<Block> {
        let last = block.last().ok_or_else(|| owner.error("a block is empty"))?;
        let arguments = self.define(owner, block.arguments())?;
        let mut ops = Vec::new();
        for op in block.ops().take_while(|&op| op != last) {
            self.op(op, &mut ops)?;
        }
        self.size += ops.len();
        Ok(Block { arguments, ops, exit: self.exit(last, places)? })
    }

    fn op(&mut self, op: ir::Op<'m>, ops: &mut Vec<Op>) -> Result<()> {
        let name = op.name();
        let mut operands = self.values(op, op.operands())?;
        let kind = match (op.dialect(), name) {
            (arith::DIALECT | math::DIALECT, _) | (_, ub::POISON) | (_, memref::RANK) => {
                self.arith(op)?.map(Kind::Arith)
            }
            (_, memref::ALLOCA_SCOPE) | (scf::DIALECT | func::DIALECT | cf::DIALECT, _) => {
                self.control(op)?.map(Kind::Control)
            }
            (memref::DIALECT | builtin::DIALECT, _) => self.memory(op)?.map(Kind::Memory),
            _ => None,
        };
        let kind = kind.ok_or_else(|| cannot_compile(op))?;
        let regions = self.regions(op)?;
        if matches!(kind, Kind::Arith(crate::tree::Arith::Constant(_))) {
            operands.clear();
        }
        ops.push(Op { kind, operands, regions, results: self.define(op, op.results())? });
        Ok(())
    }

    fn exit(&mut self, op: ir::Op<'m>, places: &Places<'m>) -> Result<Exit> {
        let operands = self.values(op, op.operands())?;
        let mut successors = op.successors();
        // Successors' arguments follow one another among the operands, after the condition or the flag.
        let mut rest = operands.iter().copied().skip(usize::from(op.name() != cf::BR));
        let mut edges = std::iter::from_fn(|| {
            let block = successors.next()?;
            Some(Edge {
                block: places[&block],
                arguments: rest.by_ref().take(block.argument_count()).collect(),
            })
        });
        let mut edge = || edges.next().ok_or_else(|| op.error("a branch lacks a successor"));
        Ok(match op.name() {
            scf::YIELD | scf::CONDITION | scf::REDUCE_RETURN | memref::ALLOCA_SCOPE_RETURN => {
                Exit::Yield(operands)
            }
            scf::REDUCE => Exit::Reduce(operands, self.regions(op)?),
            func::RETURN => Exit::Return(operands),
            cf::BR => Exit::Jump(edge()?),
            cf::COND_BR => Exit::Branch(operands[0], Box::new([edge()?, edge()?])),
            cf::SWITCH => {
                let default = Box::new(edge()?);
                let cases =
                    op.attribute("case_values").and_then(ir::Attribute::as_dense_bits).unwrap_or_default();
                Exit::Switch {
                    flag: operands[0],
                    cases: cases.into_iter().map(|case| case as i64).zip(edges).collect(),
                    default,
                }
            }
            _ => return Err(cannot_compile(op)),
        })
    }
}

fn cannot_compile(op: ir::Op<'_>) -> ir::Diagnostic {
    op.error(format!("`{}` cannot be compiled", op.name()))
}
