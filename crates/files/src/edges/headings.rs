//! The usual headings of columns, and what each says.

/// What a heading says of its column.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Role {
    /// The source if `end` is 0, and the target if it is 1.
    End {
        end: usize,
        /// Whether it is `start` or `end`, which may as well head dates, and so give way to any other.
        is_weak: bool,
    },
    Weight,
    /// A quantity, which serves as the weight if no column is called that.
    Quantity,
    /// Gephi's `Type`, which says `Undirected` of an edge that is.
    Kind,
    /// `directed`, which says `false` of an edge that is not.
    IsDirected,
    /// Something that is neither an end nor a weight, though it may be a number.
    Attribute,
}

impl Role {
    pub(super) fn end(self) -> Option<usize> {
        if let Self::End { end, .. } = self { Some(end) } else { None }
    }
}

/// Words for a vertex, which may stand beside a word that says which end: `FromNodeId`, `target_name`, `node2`.
const NOUNS: &[&str] = &[
    "node", "vertex", "id", "name", "label", "key", "user", "person", "city", "station", "airport", "page",
    "account", "protein", "gene", "author", "word", "item",
];

/// Where those of [`NOUNS`] start that say what kind of thing a vertex is.
const KINDS_FROM: usize = 6;
const SOURCES: &[&str] =
    &["source", "src", "from", "origin", "sender", "follower", "payer", "caller", "citing", "u"];
const TARGETS: &[&str] = &[
    "target",
    "tgt",
    "trg",
    "dst",
    "dest",
    "destination",
    "to",
    "receiver",
    "recipient",
    "followee",
    "payee",
    "callee",
    "cited",
    "v",
];
const QUANTITIES: &[&str] = &[
    "value", "cost", "distance", "dist", "length", "count", "amount", "capacity", "score", "rating",
    "strength",
];
const ATTRIBUTES: &[&str] = &[
    "id",
    "edge",
    "edgeid",
    "key",
    "label",
    "kind",
    "index",
    "row",
    "rowid",
    "no",
    "nr",
    "number",
    "unnamed0",
    "timestamp",
    "timeset",
    "unixts",
    "date",
    "datetime",
    "year",
    "month",
    "day",
];

/// Whether `word` only adds to the heading before it, as in `From Node` and `Length (km)`.
pub(super) fn is_qualifier(word: &str) -> bool {
    word.starts_with('(') || NOUNS.iter().any(|noun| noun.eq_ignore_ascii_case(word))
}

/// A heading's letters and digits in lower case, without any unit in brackets.
fn squeezed(heading: &str) -> String {
    let heading = heading.split(['(', '[']).next().unwrap_or_default();
    heading.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// What stands before the `id` of a heading such as `userId`.
pub(super) fn stem_before_id(heading: &str) -> Option<String> {
    let heading = heading.trim_end_matches(|letter: char| !letter.is_alphanumeric());
    let (stem, id) = heading.split_at_checked(heading.len().checked_sub(2)?)?;
    // `paid` and `GRID` end in no word of their own.
    let is_apart =
        stem.ends_with(|last: char| !last.is_alphabetic() || last.is_lowercase() && id.starts_with('I'));
    let is_noun = NOUNS.contains(&squeezed(stem).as_str()) || squeezed(stem).len() > 4;
    (id.eq_ignore_ascii_case("id") && (is_apart || is_noun)).then(|| squeezed(stem))
}

/// Whether two headings name two kinds of thing, as `userId` and `movieId` or `user` and `item` do.
pub(super) fn name_two_kinds(pair: [&str; 2]) -> bool {
    let [a, b] = pair.map(squeezed);
    let is_kind = |word: &str| word.ends_with("id") && word != "id" || NOUNS[KINDS_FROM..].contains(&word);
    a != b && is_kind(&a) && is_kind(&b)
}

/// Whether large numbers under a heading are likely to be moments.
pub(super) fn may_be_date(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    ["time", "date", "created", "updated", "_at"].iter().any(|part| heading.contains(part))
}

/// Whether a heading names things, so that its numbers are no weights.
pub(super) fn names_things(heading: &str) -> bool {
    stem_before_id(heading).is_some() || NOUNS.contains(&squeezed(heading).as_str())
}

/// What a heading says by itself.
pub(crate) fn role(heading: &str) -> Option<Role> {
    // NetworkX writes `{'weight': 2}` in every row.
    if heading.starts_with('{') {
        return None;
    }
    let word = squeezed(heading);
    let mut core = word.as_str();
    while let Some(rest) = NOUNS.iter().find_map(|noun| core.strip_prefix(noun).or(core.strip_suffix(noun))) {
        core = rest;
    }
    let (is_beside_noun, end) = (core.len() < word.len(), |end, is_weak| Some(Role::End { end, is_weak }));
    match core {
        _ if ATTRIBUTES.contains(&word.as_str()) => Some(Role::Attribute),
        _ if SOURCES.contains(&core) => end(0, false),
        _ if TARGETS.contains(&core) => end(1, false),
        "1" | "a" if is_beside_noun => end(0, false),
        "2" | "b" if is_beside_noun => end(1, false),
        "start" => end(0, true),
        "end" => end(1, true),
        "weight" | "weights" | "edgeweight" | "wt" => Some(Role::Weight),
        _ if QUANTITIES.contains(&core) => Some(Role::Quantity),
        "type" | "edgetype" | "direction" => Some(Role::Kind),
        "directed" => Some(Role::IsDirected),
        _ => None,
    }
}

/// The role of each heading. If none is an end by itself, each pair such as `src_ip` and `dst_ip` are ends.
pub(super) fn roles(header: &[String]) -> Vec<Option<Role>> {
    let mut roles: Vec<_> = header.iter().map(|heading| role(heading)).collect();
    if roles.iter().flatten().any(|role| role.end().is_some()) {
        return roles;
    }
    let position =
        |words: &[&str]| header.iter().position(|heading| words.contains(&squeezed(heading).as_str()));
    if let (Some(row), Some(column)) = (position(&["row"]), position(&["col", "column"])) {
        [roles[row], roles[column]] = [0, 1].map(|end| Some(Role::End { end, is_weak: true }));
        return roles;
    }
    let qualified = |heading: &'_ String| {
        let (first, noun) = heading.split_once(['_', ' ', '.'])?;
        let noun = noun.to_lowercase();
        let is_noun = noun.len() > 1 && noun.chars().all(char::is_alphabetic);
        Some((role(first).filter(|role| is_noun && role.end().is_some())?, noun))
    };
    let qualified: Vec<_> = header.iter().map(qualified).collect();
    for (column, own) in qualified.iter().enumerate() {
        let Some((role, noun)) = own else { continue };
        if ["time", "date", "year"].contains(&noun.as_str()) {
            roles[column] = Some(Role::Attribute);
        } else if qualified.iter().flatten().any(|(other, same)| other.end() != role.end() && same == noun) {
            roles[column] = Some(*role);
        }
    }
    roles
}

/// Whether these roles include a source and a target.
pub(super) fn has_both_ends(roles: &[Option<Role>]) -> bool {
    (0..2).all(|end| roles.iter().flatten().any(|role| role.end() == Some(end)))
}
