//! What each format of matrices can do for the runtime, which is enough to make any of them from any other.
//!
//! | Format | Keeps | Suits | A kernel can |
//! |---|---|---|---|
//! | [`Rows`](super::Rows) | a coordinate and a value for each entry | any sparse matrix | walk, probe in order, append |
//! | [`Block`](super::Block) | a value for each position | a matrix that is mostly entries | locate, in lanes; write in place |
//! | [`Bits`](super::Bits) | a bit for each position | a thin or dense pattern | take 64 columns as one word |
//! | [`Renumbered`](super::Renumbered) | another matrix, on the positions that occur | long sides | run on that other |

use super::Coords;
use crate::error::Result;

/// A matrix in one orientation, read row by row.
pub(crate) trait Format: Sync {
    fn shape(&self) -> (usize, usize);

    /// The number of entries.
    fn count(&self) -> usize;

    /// The value of all entries, if they are known to have one.
    fn uniform(&self) -> Option<u64>;

    /// Ascending rows that include all with entries, if it can list them at the cost of the entries.
    fn occupied_rows(&self) -> Result<Option<Coords>>;

    /// The number of entries in a row.
    fn row_len(&self, row: usize) -> usize;

    /// Shows the column and the value of each entry of a row, in order.
    fn walk(&self, row: usize, visit: impl FnMut(usize, u64));

    /// A bit for each entry of a row among the 64 columns of a panel.
    fn word(&self, row: usize, panel: usize) -> u64;

    /// Shows the row, the column and the value of each entry in order, until that fails.
    fn try_walk_all(&self, mut visit: impl FnMut(usize, usize, u64) -> Result<()>) -> Result<()> {
        let mut walk = |row| {
            let mut outcome = Ok(());
            self.walk(row, |column, value| {
                if outcome.is_ok() {
                    outcome = visit(row, column, value);
                }
            });
            outcome
        };
        match self.occupied_rows()? {
            Some(rows) => rows.iter().try_for_each(&mut walk),
            None => (0..self.shape().0).try_for_each(walk),
        }
    }
}
