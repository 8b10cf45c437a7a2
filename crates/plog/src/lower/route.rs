//! The order in which the products of a pattern are taken.
//!
//! Each node of a pattern has a set of candidates. A step along one edge keeps those of the next node that
//! are joined to a candidate of the last. A pattern is a chain, so the candidates of the node that is asked for
//! are exactly its matches once steps have led to it from each end.
//!
//! A pass that starts at a free end costs the whole label. So where a set is known to be small, the pass first
//! goes out from there to the end, and then comes back through what it has found.

/// The places in a pattern that each pass visits, in order. All end at `asked`.
///
/// `bound` says which nodes are bound, and `narrowed` whether the asked one has candidates from the start.
pub(super) fn passes(bound: &[bool], asked: usize, narrowed: bool) -> Vec<Vec<usize>> {
    let is_local = narrowed || bound.contains(&true);
    let sides: [Vec<_>; 2] = [(0..=asked).collect(), (asked..bound.len()).rev().collect()];
    let mut passes: Vec<Vec<_>> = Vec::new();
    for inwards in sides.into_iter().filter(|side| side.len() > 1) {
        let free_start = if is_local { inwards.len() - 1 } else { 0 };
        let start = inwards.iter().position(|&place| bound[place]).unwrap_or(free_start);
        passes.push(inwards[1..=start].iter().rev().chain(&inwards).copied().collect());
    }
    // A pass that starts at the asked node needs the candidates that the other finds.
    passes.sort_by_key(|pass| pass[0] == asked);
    passes
}

#[cfg(test)]
mod tests {
    use super::passes;

    #[test]
    fn passes_start_where_the_candidates_are_few() {
        // `?` is the node that is asked for, `b` a bound one and `.` a free one.
        let table = [
            ("?", false, ""),
            ("...?", false, "0123"),
            (".?..", false, "01 321"),
            ("b.?", false, "012"),
            ("b?b", false, "01 21"),
            ("b?..", false, "01 12321"),
            (".?b", false, "21 101"),
            ("..b?", false, "210123"),
            ("b.b?", false, "0123"),
            (".?.", true, "101 121"),
        ];
        for (pattern, narrowed, wanted) in table {
            let bound: Vec<_> = pattern.chars().map(|node| node == 'b').collect();
            let found = passes(&bound, pattern.find('?').unwrap(), narrowed);
            let found: Vec<String> =
                found.iter().map(|pass| pass.iter().map(usize::to_string).collect()).collect();
            assert_eq!(found.join(" "), wanted, "for {pattern}");
        }
    }
}
