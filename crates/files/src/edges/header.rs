//! What the names in a header say about the columns.

use super::record::Field;
use super::weight::Marks;

/// Which column is which.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Columns {
    pub(super) ids: [usize; 2],
    pub(super) weight: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    Target,
    Weight,
    /// A quantity, which serves as the weight if no column is called that.
    Quantity,
    /// Something that is no weight, though it may be a number.
    Attribute,
}

impl Role {
    fn is_end(self) -> bool {
        matches!(self, Self::Source | Self::Target)
    }
}

/// Words for a vertex, which may stand beside a word that says which end: `FromNodeId`, `target_name`, `node2`.
const NOUNS: &[&str] = &[
    "node", "vertex", "id", "name", "label", "key", "user", "person", "city", "station", "airport", "page",
    "account", "protein", "gene", "author", "word", "item",
];

/// Whether `word` only adds to the heading before it, as in `From Node` and `Length (km)`.
pub(super) fn is_qualifier(word: &[u8]) -> bool {
    word.starts_with(b"(") || NOUNS.iter().any(|noun| noun.as_bytes().eq_ignore_ascii_case(word))
}

fn role(heading: &[u8]) -> Option<Role> {
    // NetworkX writes `{'weight': 2}` in every row.
    if heading.starts_with(b"{") || heading.ends_with(b"':") {
        return None;
    }
    // A unit may follow in brackets: `Length (km)`.
    let heading = heading.split(|byte| b"([".contains(byte)).next()?;
    let letters = heading.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    let word: String = letters.map(|&byte| char::from(byte.to_ascii_lowercase())).collect();
    let mut core = word.as_str();
    while let Some(rest) = NOUNS.iter().find_map(|noun| core.strip_prefix(noun).or(core.strip_suffix(noun))) {
        core = rest;
    }
    let beside_noun = core.len() < word.len();
    match core {
        "source" | "src" | "from" | "origin" | "start" | "sender" | "follower" => Some(Role::Source),
        "target" | "tgt" | "trg" | "dst" | "dest" | "destination" | "to" | "end" => Some(Role::Target),
        "payer" | "caller" | "citing" => Some(Role::Source),
        "receiver" | "recipient" | "followee" | "payee" | "callee" | "cited" => Some(Role::Target),
        "1" | "a" if beside_noun => Some(Role::Source),
        "2" | "b" if beside_noun => Some(Role::Target),
        "weight" | "weights" | "edgeweight" | "wt" => Some(Role::Weight),
        "value" | "cost" | "distance" | "dist" | "length" | "count" | "amount" | "capacity" | "score"
        | "rating" | "strength" => Some(Role::Quantity),
        "" | "type" | "kind" | "index" | "edge" | "row" | "no" | "nr" | "number" => Some(Role::Attribute),
        "timestamp" | "timeset" | "date" | "year" => Some(Role::Attribute),
        _ => None,
    }
}

/// The role of each heading. If none is an end by itself, a pair such as `src_ip` and `dst_ip` are the ends.
fn roles(header: &[Field]) -> Vec<Option<Role>> {
    let mut roles: Vec<_> = header.iter().map(|heading| role(heading)).collect();
    if roles.iter().flatten().any(|role| role.is_end()) {
        return roles;
    }
    let having = |end: Role| {
        header.iter().enumerate().filter_map(move |(column, heading)| {
            let (first, noun) = heading.split_at(heading.iter().position(|byte| b"_ .".contains(byte))?);
            let is_noun = noun.len() > 2 && noun[1..].iter().all(u8::is_ascii_alphabetic);
            let is_time = matches!(&noun[1..].to_ascii_lowercase()[..], b"time" | b"date" | b"year");
            (role(first) == Some(end) && is_noun && !is_time).then_some((column, noun))
        })
    };
    let pair = having(Role::Source).find_map(|(source, noun)| {
        having(Role::Target).find(|&(_, other)| other == noun).map(|(target, _)| (source, target))
    });
    if let Some((source, target)) = pair {
        (roles[source], roles[target]) = (Some(Role::Source), Some(Role::Target));
    }
    roles
}

fn number(field: &[u8]) -> Option<f64> {
    Marks::default().parse(field, 0).ok()
}

/// The numbers in a column of `rows`.
fn numbers(rows: &[&[Field]], column: usize) -> Vec<f64> {
    rows.iter().filter_map(|row| number(row.get(column)?)).collect()
}

/// Whether `row` has a word in a column that has only numbers `below` it.
fn heads_numbers(row: &[Field], column: usize, below: &[&[Field]]) -> bool {
    let is_word = row.get(column).is_some_and(|field| !field.is_empty() && number(field).is_none());
    is_word && !below.is_empty() && numbers(below, column).len() == below.len()
}

/// Whether `row`, which is no header by its names, is too much like one to be taken for an edge: none of its ids
/// comes again, and it has one usual name, or a word above the weights or above just one column of ids.
pub(super) fn is_doubtful(row: &[Field], ids: [usize; 2], below: &[&[Field]]) -> bool {
    let ends =
        |row: &[Field]| ids.iter().filter_map(|&column| Some(row.get(column)?.to_vec())).collect::<Vec<_>>();
    let own = ends(row);
    let is_usual = |id: &Vec<u8>| {
        id.iter().all(u8::is_ascii_alphabetic) && role(id).is_some_and(|role| role.is_end() || row.len() > 2)
    };
    let [source, target, weight] =
        [ids[0], ids[1], ids[1] + 1].map(|column| heads_numbers(row, column, below));
    !below.is_empty()
        && own.len() == 2
        && row.iter().all(|field| number(field).is_none())
        && below.iter().flat_map(|row| ends(row)).all(|id| !own.contains(&id))
        && (own.iter().any(is_usual) || weight || (source != target && below.len() > 1))
}

/// Whether `row` holds the usual names of columns, given the rows `below` it.
///
/// It takes two, since a vertex may well be called `source`. `node1,node2` is a header above `Ann,Bob`, but an edge
/// above `node2,node3`: a heading does not come again as an id, and is not spelled like one.
pub(super) fn is_header(row: &[Field], below: &[&[Field]]) -> bool {
    let roles = roles(row);
    let count = |wanted: &[Role]| usize::from(roles.iter().flatten().any(|role| wanted.contains(role)));
    let ends = count(&[Role::Source]) + count(&[Role::Target]);
    let has_number = row.iter().any(|name| number(name).is_some());
    let is_numbered_id = |name: &Field| {
        let stem = &name[..name.len().saturating_sub(1)];
        let numbered =
            role(name).is_some_and(Role::is_end) && name.last().is_some_and(|last| b"12abAB".contains(last));
        numbered && below.iter().flat_map(|row| row.iter().take(2)).any(|id| id.starts_with(stem))
    };
    let heads_weights = |column: usize| match roles[column] {
        Some(Role::Weight) => true,
        Some(Role::Quantity) => heads_numbers(row, column, below),
        _ => false,
    };
    match count(&[Role::Weight, Role::Quantity]) {
        _ if has_number => false,
        0 => ends == 2 && !row.iter().any(is_numbered_id),
        _ => ends > 0 || (2..row.len()).any(heads_weights),
    }
}

impl Columns {
    /// `from to [weight]`, starting in column `first`.
    pub(super) fn plain(first: usize) -> Self {
        Self { ids: [first, first + 1], weight: Some(first + 2) }
    }

    /// The columns under `header`. Those that it does not name are taken from the left.
    pub(super) fn under(header: &[Field], below: &[&[Field]]) -> Result<Self, String> {
        let roles = roles(header);
        let named = |wanted| roles.iter().position(|&role| role == Some(wanted));
        for (wanted, what) in [(Role::Source, "source"), (Role::Target, "target"), (Role::Weight, "weight")] {
            let Some(first) = named(wanted) else { continue };
            if header[first + 1..].iter().any(|name| name.eq_ignore_ascii_case(&header[first])) {
                return Err(format!("the header has two columns for the {what}"));
            }
        }
        let (source, target) = (named(Role::Source), named(Role::Target));
        let weight = named(Role::Weight).or(named(Role::Quantity));

        // A data frame's index has no heading.
        let is_free = |&column: &usize| {
            ![source, target, weight].contains(&Some(column))
                && header.get(column).is_none_or(|name| !name.is_empty())
        };
        let mut free = (0..).filter(is_free);
        let ids = [source, target].map(|column| column.or_else(|| free.next()).unwrap_or_default());

        // An unnamed weight is the first column of numbers after the ids, or else one before them that does not
        // merely count the rows.
        let last_id = ids[0].max(ids[1]);
        let may_weigh = |&column: &usize| {
            let numbers = numbers(below, column);
            let counts = numbers.len() > 1 && numbers.windows(2).all(|pair| pair[0] + 1.0 == pair[1]);
            is_free(&column)
                && !ids.contains(&column)
                && roles.get(column) != Some(&Some(Role::Attribute))
                && !numbers.is_empty()
                && (column > last_id || !counts)
        };
        let after = last_id + 1..header.len().max(last_id + 2);
        Ok(Self { ids, weight: weight.or_else(|| after.chain(0..last_id).find(may_weigh)) })
    }
}
