//! Pieces of the wording of messages.

/// The candidate that `word` is most likely a slip for, if any is near enough.
///
/// ```
/// assert_eq!(blastoff_source::closest("zeros", ["One", "Zero"]), Some("Zero"));
/// assert_eq!(blastoff_source::closest("y", ["x"]), None);
/// ```
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let (lower, tolerance) = (word.to_lowercase(), word.len() / 3);
    let near = candidates.into_iter().filter(|&it| it != word && it.len().abs_diff(word.len()) <= tolerance);
    let scored = near
        .filter(|it| it.len() <= LONGEST)
        .map(|it| (strsim::osa_distance(&lower, &it.to_lowercase()), it));
    scored.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, candidate)| candidate)
}

/// A number with its noun: `1 entry`, `2 entries`.
pub fn count(number: usize, one: &str, several: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { several })
}

/// Why a file could not be read or written, without the system's number for it.
pub fn cause(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}
