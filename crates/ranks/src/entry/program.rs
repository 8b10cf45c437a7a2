//! The ops of `Program.td` that ranks carry out together.

use blastoff_runtime::extension::{Handle, Merging};

use super::entry_points;
use crate::ops::output::{self, Destination};
use crate::ops::read;

entry_points! {
    /// The bits of the seconds since the job began, as the last rank to ask sees them. So all see the same.
    fn clock(call) -> u64 {
        // The bits of floats that are not negative have their order.
        let readings = call.job.link.all_words([call.job.started.elapsed().as_secs_f64().to_bits()]);
        Ok(readings.into_iter().flatten().fold(0, u64::max))
    }

    fn print_matrix(call, input: Handle, kind: u64, number: u64) -> () where if_split(input) {
        output::print(call.run, call.job, call.global(input)?, [kind, number])
    }

    fn read(call, path: Handle, names: Handle, kind: u64, background: u64) -> Handle {
        call.run.merging(call.site, [kind, background], |merging| {
            let part = call.run.read(path, names, true, &call.job.link)?;
            Ok(call.give(read::matrix(call.job, part, None, merging)?))
        })
    }

    fn read_pattern(call, path: Handle, names: Handle, one: u64) -> Handle {
        let part = call.run.read(path, names, false, &call.job.link)?;
        Ok(call.give(read::matrix(call.job, part, Some(one), Merging::default())?))
    }

    fn vertices(call, path: Handle) -> Handle {
        Ok(call.run.give_tensor(call.run.vertices(path, &call.job.link)?))
    }

    fn write(call, path: Handle, names: Handle, input: Handle, kind: u64, absent: u64, omit_kind: u64, omit: u64) -> () {
        let destination = Destination { texts: [path, names], numbers: [[kind, absent], [omit_kind, omit]] };
        output::write(call.run, call.job, call.global(input)?, &destination)
    }
}
