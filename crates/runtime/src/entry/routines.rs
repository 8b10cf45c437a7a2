//! The ops of `Routines.td`.

use std::convert::identity;

use blastoff_abi::Width;

use super::entry_points;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::ops::{self, Indices};
use crate::routines::{self, Top};
use crate::slab::Handle;
use crate::storage::Number;

fn count(number: i64) -> Result<usize> {
    usize::try_from(number).map_err(|_| Error::new(format!("a size or a count cannot be {number}")))
}

entry_points! {
    fn blastoff_gather(context, _, input: Handle, rows: Handle, columns: Handle) -> Handle {
        let (rows, columns) = (context.indices(rows)?, context.indices(columns)?);
        Ok(context.insert(routines::gather(&context.matrix(input)?, &rows, &columns)?))
    }

    fn blastoff_reshape(context, _, input: Handle, height: i64, width: i64, rank: usize) -> Handle {
        let shape = [count(height)?, count(width)?];
        Ok(context.insert(routines::reshape(&context.tensor(input)?, &shape[..rank])?))
    }

    /// The site's part takes an array of terms, its length, and then the numbers that the program has pushed.
    fn blastoff_scan(context, site, input: Handle, kind: u64, background: u64) -> Handle {
        let part = site.parts().first().ok_or_else(|| Error::new("a scan needs a function that adds"))?;
        let code = part.code(Width::Narrow).map_err(Error::new)?;
        let mut arguments = vec![0, 0];
        arguments.extend(context.pushed.take().iter().map(|number| number.word));
        let accumulate = |terms: &mut [u64]| {
            assert!(!terms.is_empty());
            (arguments[0], arguments[1]) = (terms.as_mut_ptr() as u64, terms.len() as u64);
            let arguments = arguments.as_ptr();
            // SAFETY: the closure owns nothing, the compiler gave the part these parameters and no result, and it
            // stays within an array that is not empty.
            unsafe { guard(|| code(arguments, std::ptr::null_mut())) }
        };
        let background = Number::decode_optional(kind, background)?;
        Ok(context.insert(routines::scan(&context.tensor(input)?, background, accumulate)?))
    }

    fn blastoff_top_per_row(context, _, input: Handle, kind: u64, absent: u64, kept: i64) -> Handle {
        let top = Top { absent: Number::decode(kind, absent)?, count: count(kept)? };
        Ok(context.insert(top.of_each_row(&context.matrix(input)?)?))
    }

    /// The two lists are given together or not at all.
    fn blastoff_sample_rows(
        context, _, input: Handle, rows: Handle, columns: Handle, kind: u64, pattern: u64, seed: u64,
    ) -> Handle {
        let (mut chances, mut like) = (context.matrix(input)?, Number::decode(kind, 0)?);
        if pattern != 0 {
            (chances, like) = (chances.with_uniform(1), Number::integer(0));
        }
        if let Some(rows) = rows.given() {
            let (rows, columns) = (context.indices(rows)?, context.indices(columns)?);
            if columns.is_all(chances.shape().1) {
                return Ok(context.insert(routines::sample_rows(&chances, like, &rows, seed, identity)?));
            }
            chances = ops::extract_matrix(&chances, &rows, &columns)?;
        }
        let all = Indices::Range { start: 0, len: chances.shape().0 };
        Ok(context.insert(routines::sample_rows(&chances, like, &all, seed, identity)?))
    }

    /// The site's text is the error for a singular matrix.
    fn blastoff_solve(context, site, matrix: Handle, sides: Handle) -> Handle {
        let solution = routines::solve(&context.matrix(matrix)?, &context.matrix(sides)?, &context.interrupt_check())?;
        let message = str::from_utf8(site.text()).ok().filter(|text| !text.is_empty());
        Ok(context.insert(solution.ok_or_else(|| Error::new(message.unwrap_or("the matrix is singular")))?))
    }

    fn blastoff_orthonormal(context, _, input: Handle) -> Handle {
        Ok(context.insert(routines::orthonormal(&context.matrix(input)?)?))
    }
}
