//! What a profile calls the work of each entry point.

/// A line of a profile's totals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Kernels,
    Loading,
    Building,
    Transposing,
    Exchanging,
    Output,
    Compiling,
    /// These are counted but not timed, as to read the clock would take several times as long as they do.
    SingleEntries,
}

impl Kind {
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Kernels => "kernels",
            Self::Loading => "loading files",
            Self::Building => "building and selecting",
            Self::Transposing => "transposing and converting",
            Self::Exchanging => "exchanging among ranks",
            Self::Output => "printing and writing",
            Self::Compiling => "compiling",
            Self::SingleEntries => "numbers and single entries",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work {
    pub(super) kind: Kind,
    pub(super) name: &'static str,
}

/// The entry points that take constant time, and only keep the books.
const BOOKKEEPING: &str = "argument argument_count cell_is_empty cell_load cell_store check_pointer check_stack clock dup \
    empty_matrix empty_vector expose exposed_count fail fail_with index_range input list_length load memref_alloc \
    memref_free new_cell new_list new_reference num_cols num_indices num_rows num_vals outlive_output output pack parse_number \
    poll push random_double release store text_literal transpose with_uniform withdraw \
    assemble first_own is_split num_own";

impl Work {
    pub(crate) const TRANSPOSE: Self = Self { kind: Kind::Transposing, name: "transpose" };
    /// A change of a matrix's format.
    pub(crate) const CONVERT: Self = Self { kind: Kind::Transposing, name: "convert" };
    /// Putting single writes into the rows of a matrix.
    pub(crate) const MERGE: Self = Self { kind: Kind::Building, name: "merge writes" };

    /// The work of an entry point, unless it is too slight to mention. Most are called what their ops are.
    pub(super) fn of(entry_point: &'static str) -> Option<Self> {
        let (kind, name) = match entry_point.trim_start_matches("blastoff_") {
            name if BOOKKEEPING.split_whitespace().any(|it| it == name) => return None,
            "launch" => (Kind::Kernels, "kernel"),
            "fixpoint" => (Kind::Kernels, "fixpoint"),
            "read" | "read_pattern" | "vertices" => (Kind::Loading, "read"),
            "share" | "halo" | "replicate" | "all_reduce" | "all_reduce_number" => {
                (Kind::Exchanging, "exchange")
            }
            "write" => (Kind::Output, "write"),
            "print_text" | "print_matrix" | "format" | "show" | "show_end" | "show_arrays" => {
                (Kind::Output, "print")
            }
            "get_element" | "global_vector_get" | "global_matrix_get" | "list_get" => {
                (Kind::SingleEntries, "get entry")
            }
            "set_element" | "global_vector_set" | "global_matrix_set" | "list_set" | "list_append" => {
                (Kind::SingleEntries, "set entry")
            }
            "extract" => (Kind::Building, "select"),
            "assign_number" => (Kind::Building, "assign"),
            "as_matrix" | "as_vector" => (Kind::Building, "reshape"),
            "gather" => (Kind::Building, "at"),
            "scan" => (Kind::Building, "cumsum"),
            "sample_rows" => (Kind::Building, "sampleRows"),
            "top_per_row" => (Kind::Building, "topPerRow"),
            name => (Kind::Building, name),
        };
        Some(Self { kind, name })
    }
}
