//! Handing a program its inputs, and taking its outputs.

use super::entry_points;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exchange::{Input, Outcome};
use crate::slab::Handle;
use crate::storage::{Number, Tensor};

fn input(context: &Context, position: usize) -> Result<Input> {
    let input = context.inputs.borrow_mut().get_mut(position).map(|slot| {
        match std::mem::replace(slot, Input::Number(0)) {
            Input::Surrendered(tensor) => Input::Tensor(tensor),
            kept => {
                slot.clone_from(&kept);
                kept
            }
        }
    });
    input.ok_or_else(|| Error::new(format!("the program needs an input {position}, and was given none")))
}

entry_points! {
    /// Gives the word of a number if `rank` is 0, and else a handle.
    fn blastoff_input(context, _, position: usize, rank: u64) -> u64 {
        match (input(context, position)?, rank) {
            (Input::Number(word), 0) => Ok(word),
            (Input::Tensor(tensor @ Tensor::Vector(_)), 1) | (Input::Tensor(tensor @ Tensor::Matrix(_)), 2) => {
                Ok(context.insert(tensor).0)
            }
            _ => Err(Error::new(format!("input {position} must have rank {rank}"))),
        }
    }

    fn blastoff_output(context, _, result: Handle, kind: u64, background: u64) {
        let Number { element, word: background } = Number::decode(kind, background)?;
        let tensor = context.tensor(result)?;
        context.outcomes.borrow_mut().push(Outcome { tensor, element, background });
        Ok(())
    }
}
