//! Loops that come in two versions, one of which may rely on a semiring's laws.
//!
//! `x += e` costs what it changes only if zero is neutral beside the entries of `x`. Under `#maxmin` they must
//! not be negative, and under `#logical` they must be 0 or 1. Where that cannot be proved, it is tested once
//! before the loop. The evaluator then finds for itself that each round keeps it so.

use blastoff_ir::Op;

use super::Evaluator;
use super::frame::{SEMIRING, Slot};
use crate::matrix::{Guess, Matrix};
use crate::residual::{Flow, Operand};
use crate::scalar::TRUE;

impl<'m> Evaluator<'_, 'm> {
    /// Notes what would make a semiring's operation on some matrices cheaper. `adds` is for its plus.
    pub(super) fn note_guesses(&mut self, operands: &[Matrix], adds: bool) {
        let r = self.residual;
        let (Some(noted), &[only]) = (&mut self.noted, &self.frame.get(SEMIRING).choice.among[..]) else {
            return;
        };
        let semiring = self.semirings[only as usize];
        for operand in operands {
            let Some(tensor) = r.untransposed(operand) else { continue };
            let guess = match semiring {
                _ if semiring.needs_non_negative() => Guess::NonNegative,
                _ if adds && semiring.sum(false).is_boolean() && r.replaced.get() == Some(tensor) => {
                    Guess::Boolean
                }
                _ => continue,
            };
            if r.is_open_to(operand, guess) {
                noted.push((tensor, guess));
            }
        }
    }

    /// Evaluates a loop once for when what is guessed of some variables is so, and once for when it is not.
    pub(super) fn repeat_on_guesses(&mut self, op: Op<'m>, guesses: &[(usize, Guess)]) -> Flow<()> {
        let r = self.residual;
        let open = guesses.iter().filter_map(|&(slot, guess)| {
            let matrix = self.frame.get(slot).matrix.filter(|matrix| r.is_open_to(matrix, guess))?;
            Some((slot, guess, matrix))
        });
        let open: Vec<_> = open.collect();
        let fulfilled =
            open.iter().fold(TRUE, |all, (_, guess, matrix)| r.and(all, r.fulfils(matrix, *guess)));
        let after = &self.frame.function.liveness.after[&op];
        self.branch(fulfilled, |this, fulfilled| {
            if !fulfilled {
                // To guess for nothing within keeps a nest of loops from doubling at each level.
                let noted = this.noted.take();
                let outcome = this.repeat_as_it_is(op);
                this.noted = noted;
                return outcome.map(|()| Some(after));
            }
            let before: Vec<_> =
                open.iter().map(|&(slot, ..)| (slot, this.frame.get(slot).clone())).collect();
            for &(slot, guess, matrix) in &open {
                let choice = this.frame.get(slot).choice.clone();
                this.frame.set(slot, Slot { choice, matrix: Some(matrix.granting(guess)) });
            }
            let granted: Vec<_> = open.iter().map(|&(slot, ..)| this.frame.get(slot).clone()).collect();
            let site = this.calls.site(this.frame.site, op);
            let site = std::mem::replace(&mut this.frame.site, site);
            let outcome = this.repeat_as_it_is(op);
            this.frame.site = site;
            // What the loop only read need not be carried out of the branch.
            for ((slot, before), granted) in before.into_iter().zip(granted) {
                if *this.frame.get(slot) == granted {
                    this.frame.set(slot, before);
                }
            }
            outcome.map(|()| Some(after))
        })
    }
}

/// The guesses among `noted` for variables that hold these tensors.
pub(super) fn guesses_of_variables(
    noted: &[(Operand, Guess)],
    tensors: impl Iterator<Item = (usize, Operand)>,
) -> Vec<(usize, Guess)> {
    tensors.filter_map(|(slot, tensor)| Some((slot, noted.iter().find(|(it, _)| *it == tensor)?.1))).collect()
}
