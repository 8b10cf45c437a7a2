//! Structured control flow, and calls.

use blastoff_abi::LANES_ATTRIBUTE;
use blastoff_ir as ir;
use blastoff_ir::ops::{cf, func, memref, scf};

use super::body::Body;
use super::{Named, Result};
use crate::tree::{Control, Service, Sign};

/// Marks an `scf.if` whose condition is seldom true.
const UNLIKELY_ATTRIBUTE: &str = "unlikely";

impl<'m> Body<'m, '_, '_> {
    pub(super) fn control(&mut self, op: ir::Op<'m>) -> Result<Option<Control>> {
        const BAD_STEP: &str = "the step of a loop must be positive";
        self.has_loops |= matches!(op.name(), scf::FOR | scf::WHILE | scf::PARALLEL);
        Ok(Some(match op.name() {
            scf::IF => Control::If { unlikely: op.flag(UNLIKELY_ATTRIBUTE) },
            scf::FOR => {
                let sign = if op.flag("unsignedCmp") { Sign::Unsigned } else { Sign::Signed };
                let is_positive = op.operand(2).constant().and_then(ir::Attribute::as_integer) > Some(0);
                let lanes = match op.integer(LANES_ATTRIBUTE) {
                    None => None,
                    Some(lanes @ (4 | 8 | 16 | 32 | 64 | 128)) if self.is_part && sign == Sign::Signed => {
                        Some(lanes as usize)
                    }
                    Some(_) => {
                        return Err(op.error(
                            "only a signed loop of a kernel has lanes: a power of two from 4 to 128",
                        ));
                    }
                };
                Control::For {
                    sign,
                    check: if is_positive { None } else { self.check(op, BAD_STEP)? },
                    lanes,
                }
            }
            scf::WHILE => {
                let polls = !self.is_part && (self.module.symbols)(Service::Poll.symbol()).is_some();
                Control::While {
                    poll: polls.then(|| self.module.service_site(op, Service::Poll, "")).transpose()?,
                }
            }
            scf::PARALLEL => Control::Parallel { check: self.check(op, BAD_STEP)? },
            scf::EXECUTE_REGION | memref::ALLOCA_SCOPE => Control::Execute,
            scf::INDEX_SWITCH => Control::Switch(
                op.attribute("cases").and_then(ir::Attribute::as_integers).unwrap_or_default().into(),
            ),
            cf::ASSERT => Control::Assert(self.module.service_site(
                op,
                Service::Fail,
                op.text("msg").unwrap_or_default(),
            )?),
            func::CALL => match self.module.lookup(op, "callee")? {
                Named::Function(function) => Control::Call(function),
                Named::Import(import, takes_site) => {
                    Control::CallImport(import, takes_site.then(|| self.module.call_site(op)).transpose()?)
                }
                _ => return Ok(None),
            },
            func::CONSTANT => match self.module.lookup(op, "value")? {
                Named::Function(function) => Control::Address(function),
                _ => return Err(op.error("only a function with a body can be used as a value")),
            },
            func::CALL_INDIRECT => Control::CallIndirect,
            _ => return Ok(None),
        }))
    }
}
