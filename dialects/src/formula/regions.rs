//! Which regions each op takes, and their signatures.

use blastoff_ir::{Block, Op, Type, TypeKind, Value};

use super::Role;
use crate::ops::graphblas;

/// Says what is wrong with the regions of an op, worded to follow "'name' op".
///
/// The original verifies only how many regions its generic ops have, so this is a separate step for them.
/// An argument that its region ignores may have any type.
pub fn check_regions(op: Op<'_>) -> Result<(), String> {
    let element = |index| op.operand(index).ty().element();
    let result = || op.result(0).ty().element();
    let mut regions = Regions { op, unclaimed: op.blocks().collect() };
    match op.name() {
        graphblas::APPLY_GENERIC => {
            regions.claim(Role::TransformOut)?.takes(&[element(0)], &[2])?.gives(result())?
        }
        graphblas::SELECT_GENERIC => {
            let test = regions.claim(Role::SelectOut)?.takes(&[element(0)], &[2])?.yielded();
            if test.kind() != TypeKind::Integer(1) {
                return Err(format!("needs its `select_out` region to yield i1, not {test}"));
            }
            if result() != element(0) {
                return Err("cannot change the type of the entries".to_owned());
            }
        }
        graphblas::UNION_GENERIC | graphblas::INTERSECT_GENERIC => {
            regions.claim(Role::Mult)?.takes(&[element(0), element(1)], &[])?.gives(result())?;
        }
        graphblas::UPDATE_GENERIC => {
            regions.claim(Role::Accumulate)?.takes(&[element(1); 2], &[])?.gives(element(1))?
        }
        graphblas::COMBINE => {
            let defaults: Vec<_> = op.segment(1).into_iter().map(Value::ty).collect();
            regions.claim(Role::TransformOut)?.takes(&defaults, &[2])?.gives(result())?;
            if op.segment(3).iter().any(|background| background.ty() != result()) {
                return Err("needs a background of the type of its result's elements".to_owned());
            }
        }
        graphblas::REDUCE_TO_VECTOR_GENERIC | graphblas::REDUCE_TO_SCALAR_GENERIC => {
            regions.fold(if op.flag("counts") { result() } else { element(0) }, result())?;
        }
        graphblas::MATRIX_MULTIPLY_GENERIC => {
            let total = regions.semiring()?;
            if Role::Times.region_of(op).is_some() {
                regions.claim(Role::Times)?.takes(&[total; 2], &[])?.gives(total)?;
            }
            match Role::TransformOut.region_of(op) {
                Some(_) => regions.claim(Role::TransformOut)?.takes(&[total], &[])?.gives(result())?,
                None => regions.find(Role::Add)?.gives(result())?,
            }
        }
        graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC => {
            let total = regions.semiring()?;
            regions.fold(total, op.result(0).ty())?;
        }
        _ => return Ok(()),
    }
    match regions.unclaimed.first() {
        None => Ok(()),
        Some(&extra) => {
            let place = op.blocks().take_while(|&block| block != extra).count() + 1;
            Err(format!(
                "has no use for its region {place}: it must end in a `graphblas.yield` of a kind that the op takes once"
            ))
        }
    }
}

struct Regions<'m> {
    op: Op<'m>,
    unclaimed: Vec<Block<'m>>,
}

impl<'m> Regions<'m> {
    fn find(&self, role: Role) -> Result<Region<'m>, String> {
        let block = role.region_of(self.op).ok_or_else(|| format!("needs a region that yields `{role}`"))?;
        let end = block.terminator();
        if end.operand_count() != 1 || !end.operand(0).ty().is_number() {
            return Err(format!("needs its `{role}` region to yield one number"));
        }
        Ok(Region { role, block })
    }

    fn claim(&mut self, role: Role) -> Result<Region<'m>, String> {
        let region = self.find(role)?;
        self.unclaimed.retain(|&block| block != region.block);
        Ok(region)
    }

    /// Claims the regions of a reduction.
    fn fold(&mut self, entry: Type<'m>, total: Type<'m>) -> Result<(), String> {
        self.claim(Role::AggIdentity)?.takes(&[], &[])?.gives(total)?;
        self.claim(Role::Agg)?.takes(&[total, entry], &[])?.gives(total)
    }

    /// Claims the regions of a product, and gives the type of its sums.
    fn semiring(&mut self) -> Result<Type<'m>, String> {
        let total = self.claim(Role::AddIdentity)?.takes(&[], &[])?.yielded();
        self.claim(Role::Add)?.takes(&[total; 2], &[])?.gives(total)?;
        let factors = [0, 1].map(|index| self.op.operand(index).ty().element());
        let positions: &[usize] = if self.op.flag("checked") { &[3] } else { &[1, 2, 3] };
        self.claim(Role::Mult)?.takes(&factors, positions)?.gives(total)?;
        Ok(total)
    }
}

/// A region that yields one number.
#[derive(Clone, Copy)]
struct Region<'m> {
    role: Role,
    block: Block<'m>,
}

impl<'m> Region<'m> {
    /// Whether it takes these values, and then no positions or one of these counts of them.
    fn takes(self, values: &[Type<'m>], positions: &[usize]) -> Result<Self, String> {
        let extra = self.block.argument_count().checked_sub(values.len());
        let fits = |(place, argument): (usize, Value<'m>)| match values.get(place) {
            Some(&ty) => argument.ty() == ty || argument.is_unused() && argument.ty().is_number(),
            None => argument.ty().kind() == TypeKind::Index,
        };
        if extra.is_some_and(|extra| extra == 0 || positions.contains(&extra))
            && self.block.arguments().enumerate().all(fits)
        {
            return Ok(self);
        }
        let values = values.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        let rest = positions.last().map(|most| format!(", and perhaps {most} positions of type index"));
        Err(format!("needs its `{}` region to take ({values}){}", self.role, rest.unwrap_or_default()))
    }

    fn yielded(self) -> Type<'m> {
        self.block.yielded().ty()
    }

    fn gives(self, wanted: Type<'m>) -> Result<(), String> {
        let found = self.yielded();
        if found == wanted {
            return Ok(());
        }
        Err(format!("needs its `{}` region to yield {wanted}, not {found}", self.role))
    }
}
