//! The native half of the Python package.
//!
//! The Python half gives each statement its meaning, checks it, and records it as a graph of [`term`]s. This
//! half decides when the work behind them is done, cuts out a [`piece`] of it, has that [`emit`]ted as
//! `graphblas` and [`compiled`] unless one like it has been, and [`evaluate`]s it.

mod cells;
mod compiled;
mod cut;
mod dtype;
mod emit;
mod evaluate;
mod explain;
mod functions;
mod interrupt;
mod networkx;
mod node;
mod old_libc;
mod operation;
mod piece;
mod process;
mod term;
mod transfer;

/// Terms, and the compiler and the runtime behind them. Only the package may use it.
#[pyo3::pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use crate::{
        cells::Cells,
        compiled::CompileError,
        explain::explain,
        functions::SourceFunctions,
        networkx::{adjacency, distances_by_node, finishing_order, shortest_path_tree, topological_order},
        operation::{Kind, Operation},
        process::{after_fork, configure, statistics},
        term::{Term, word},
        transfer::{
            View, build, compressed_view, dense_view, entries, file_of, of_compressed, of_dense, read, write,
        },
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
