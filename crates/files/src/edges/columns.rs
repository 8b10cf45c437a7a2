//! Which column of an edge list is which.

use super::doubts::{COMPARED_PAIRS, SHOWN_CHOICES, pairs_among, with_likeliest_ends};
use super::header::position_of;
use super::headings::{self, Role};
use super::record::is_attributes;
use super::sample::{CellKind, Row, counts_rows, number};
use crate::error::{Fault, quoted};
use crate::path::{Column, Declared, OrNone};

/// From this many seconds after 1970, a `time` is a date and no duration.
const TIMESTAMP: f64 = 1e8;

/// Which column is which.
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    /// A doubt about the weight matters only to a reader who asks for weights.
    pub(super) weight: Result<Option<usize>, Fault>,
    /// The key of the weight, if its column holds NetworkX's dictionaries.
    pub(super) weight_key: String,
    /// The column that tells each row's direction, with its role.
    pub(super) direction: Option<(usize, Role)>,
}

/// The rows of a sample, under the headings that they have.
pub(super) struct Table<'a> {
    /// None, or one for each column.
    pub(super) headings: &'a [String],
    pub(super) rows: &'a [Row],
    pub(super) width: usize,
    /// The line of the header, or else of the first row.
    pub(super) line: u64,
}

impl Table<'_> {
    pub(super) fn columns(&self, declared: &Declared) -> Result<Columns, Fault> {
        let mut roles = headings::roles(self.headings);
        let attributes = self
            .rows
            .first()
            .and_then(|row| row.cells.iter().position(|cell| is_attributes(cell.as_bytes())));
        let (weight, weight_key) = match (&declared.weight, attributes) {
            (Some(OrNone::Is(Column::Heading(key))), Some(column)) => (Some(Some(column)), key.clone()),
            (Some(OrNone::Is(column)), _) => (Some(Some(self.position(column)?)), "weight".into()),
            (none, _) => (none.as_ref().map(|_| None), "weight".into()),
        };
        let [source, target] =
            declared.ends.each_ref().map(|end| end.as_ref().map(|end| self.position(end)).transpose());
        let known = [source?, target?];
        if known[0].is_some() && known[0] == known[1] {
            return Err(Fault::new("the source and the target are declared to be one column"));
        }
        // What is declared to be one thing is nothing else.
        for column in known.into_iter().flatten().chain(weight.flatten()) {
            roles.get_mut(column).into_iter().for_each(|role| *role = Some(Role::Attribute));
        }
        let ends = match self.headings {
            [] => self.ends_by_position(known, weight.flatten()),
            _ => self.ends_by_heading(known, &roles)?,
        };
        let weight = match (weight, self.headings) {
            (Some(declared), _) => Ok(declared),
            (None, []) => Ok(Some(ends[0].max(ends[1]) + 1).filter(|&column| column < self.width)),
            (None, _) => self.weight_by_heading(ends, &roles),
        };
        let tells_direction =
            |column: usize| self.rows.iter().any(|row| row.cell(column).to_lowercase().ends_with("directed"));
        let directions = roles.iter().enumerate().filter_map(|(column, &role)| Some((column, role?)));
        let direction = directions
            .filter(|(_, role)| matches!(role, Role::Kind | Role::IsDirected))
            .min_by_key(|&(column, role)| (!tells_direction(column), role == Role::Kind));
        Ok(Columns {
            ends,
            weight,
            weight_key,
            direction: direction.filter(|(column, _)| !ends.contains(column)),
        })
    }

    /// The column that a path points at.
    fn position(&self, column: &Column) -> Result<usize, Fault> {
        let cause = match column {
            &Column::Position(position) if position < self.width || self.rows.is_empty() => {
                return Ok(position);
            }
            Column::Position(position) => {
                format!("there is no column {}, but only {}", position + 1, self.width)
            }
            Column::Heading(heading) => match position_of(heading, self.headings) {
                Some(position) => return Ok(position),
                None if self.headings.is_empty() => format!("there is no header to hold {}", quoted(heading)),
                None => {
                    let known: Vec<_> =
                        self.headings.iter().filter(|name| !name.is_empty()).map(quoted).collect();
                    format!("there is no heading {}; the headings are {}", quoted(heading), known.join(", "))
                }
            },
        };
        Err(Fault::at(self.line, cause))
    }

    /// How a path would point at a column: by its heading, if that is safe to paste and names no other.
    fn spelling(&self, column: usize) -> String {
        let is_safe = |name: &&String| {
            name.chars().all(|letter| letter.is_alphanumeric() || " _-.()/".contains(letter))
                && name.contains(char::is_alphabetic)
                && !name.eq_ignore_ascii_case("none")
                && position_of(name, self.headings) == Some(column)
        };
        self.headings.get(column).filter(is_safe).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    fn holds(&self, column: usize) -> CellKind {
        CellKind::of_column(self.rows, column)
    }

    /// The first columns that are not empty, and not declared to be something else.
    fn ends_by_position(&self, known: [Option<usize>; 2], weight: Option<usize>) -> [usize; 2] {
        let indent = self.rows.iter().map(Row::indent).min().unwrap_or(0);
        let mut free = (indent..).filter(|&column| !known.contains(&Some(column)) && weight != Some(column));
        known.map(|end| end.or_else(|| free.next()).unwrap_or_default())
    }

    /// The ends, if the header leaves only one pair of columns to be them.
    fn ends_by_heading(
        &self,
        known: [Option<usize>; 2],
        roles: &[Option<Role>],
    ) -> Result<[usize; 2], Fault> {
        let unnamed = self.unnamed_ends(known, roles);
        let named = self.named_ends(known, roles, &unnamed);
        let wanted = named.iter().filter(|columns| columns.is_empty()).count();
        // Columns of names, with numbers after them, are the ends and what is known of each edge.
        let is_text = |column: &usize| self.holds(*column) == CellKind::Text;
        let words: Vec<_> = unnamed.iter().copied().filter(is_text).collect();
        let are_all_words =
            words.len() == wanted && unnamed.starts_with(&words) && named.iter().flatten().all(is_text);
        let others = if are_all_words { &words } else { &unnamed };
        let [sources, targets] = named.each_ref().map(|named| if named.is_empty() { others } else { named });
        let pairs = sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target]));
        let mut pairs: Vec<_> = pairs
            .filter(|[source, target]| if wanted == 2 { source < target } else { source != target })
            .take(COMPARED_PAIRS)
            .collect();
        match pairs[..] {
            [only] => return Ok(only),
            [] => {
                return Err(Fault::at(
                    self.line,
                    "the header leaves no two columns to be the ends of an edge",
                )
                .answer("if they are the first two", "source=1,target=2"));
            }
            // A usual heading without its partner may mean something else, as the `Source` of a record does.
            _ if wanted == 1 && known == [None; 2] => pairs.extend(pairs_among(&unnamed)),
            _ => {}
        }
        let doubt = Fault::at(self.line, "the header does not say which columns are the ends of an edge");
        let doubt = with_likeliest_ends(doubt, self.rows, pairs, |column| self.spelling(column));
        let may_be_table =
            self.width > 2 && (1..self.width).all(|column| self.holds(column) != CellKind::Text);
        Err(if may_be_table {
            doubt.answer("if it is a matrix with headings", "format=table")
        } else {
            doubt
        })
    }

    /// For each end, the column that is declared to be it, or else those whose headings say so.
    fn named_ends(
        &self,
        known: [Option<usize>; 2],
        roles: &[Option<Role>],
        unnamed: &[usize],
    ) -> [Vec<usize>; 2] {
        let headed = |end, is_weak| {
            (0..roles.len()).filter(move |&column| roles[column] == Some(Role::End { end, is_weak }))
        };
        let has_strong_pair = (0..2).all(|end| known[end].is_some() || headed(end, false).next().is_some());
        // In `a,b,start,end` the years are no better a choice than the names.
        let has_names = unnamed.iter().filter(|&&column| self.holds(column) == CellKind::Text).count() >= 2;
        let counts =
            |&column: &usize| !has_strong_pair && (!has_names || self.holds(column) == CellKind::Text);
        [0, 1].map(|end| match known[end] {
            Some(column) => vec![column],
            None => headed(end, false).chain(headed(end, true).filter(counts)).collect(),
        })
    }

    /// The columns that could be an end although their headings do not say so.
    ///
    /// An `id` usually numbers the edges. It is a vertex in `id,parent`, where nothing else could be, and may be one
    /// in `id,parent_id,depth`, where just one other column refers to such ids.
    fn unnamed_ends(&self, known: [Option<usize>; 2], roles: &[Option<Role>]) -> Vec<usize> {
        let free = || (0..roles.len()).filter(|&column| !known.contains(&Some(column)));
        let plain: Vec<_> =
            free().filter(|&column| roles[column].is_none() && self.may_be_end(column)).collect();
        let is_reference = |&&column: &&usize| headings::stem_before_id(&self.headings[column]).is_some();
        let is_referred_to = plain.iter().filter(is_reference).count() == 1;
        let named =
            known.iter().flatten().count() + roles.iter().flatten().filter_map(|role| role.end()).count();
        let is_left = |&column: &usize| match roles[column] {
            _ if plain.contains(&column) => true,
            Some(Role::Attribute) if is_referred_to && self.headings[column].eq_ignore_ascii_case("id") => {
                true
            }
            None | Some(Role::Attribute) => {
                plain.len() + named < 2 && (roles.len() == 2 || self.may_be_end(column))
            }
            _ => false,
        };
        free().filter(is_left).collect()
    }

    /// Whether a column holds what could be ids, and does not merely number the rows.
    fn may_be_end(&self, column: usize) -> bool {
        let is_unnamed = self.headings[column].is_empty();
        let is_first = self.rows.iter().all(|row| row.indent() == column);
        let numbers_rows = is_unnamed && is_first && self.holds(column) == CellKind::WholeNumbers;
        let is_blank =
            self.rows.iter().all(|row| row.cell(column).is_empty()) && (is_unnamed || !self.rows.is_empty());
        !is_blank && !numbers_rows && self.holds(column) != CellKind::Fractions
    }

    fn weight_by_heading(&self, ends: [usize; 2], roles: &[Option<Role>]) -> Result<Option<usize>, Fault> {
        let among = |test: &dyn Fn(usize) -> bool| -> Vec<_> {
            (0..roles.len()).filter(|column| !ends.contains(column) && test(*column)).collect()
        };
        let ranks = [
            among(&|column| roles[column] == Some(Role::Weight)),
            among(&|column| roles[column] == Some(Role::Quantity)),
            among(&|column| roles[column].is_none() && self.may_be_weight(column, ends)),
        ];
        match ranks.iter().find(|columns| !columns.is_empty()).map_or(&[][..], Vec::as_slice) {
            [] => Ok(None),
            &[only] => Ok(Some(only)),
            several => {
                let doubt = Fault::at(self.line, "the header does not say which column is the weight");
                let names = several.iter().take(SHOWN_CHOICES).map(|&column| self.spelling(column));
                let doubt = names.fold(doubt, |doubt, name| {
                    doubt.answer(format!("if it is {name}"), format!("weight={name}"))
                });
                Err(doubt.answer("if each edge weighs 1", "weight=none"))
            }
        }
    }

    /// Whether a column without a usual heading holds amounts. If some cannot be read, that is then an error.
    fn may_be_weight(&self, column: usize, ends: [usize; 2]) -> bool {
        let heading = &self.headings[column];
        let cells = || {
            self.rows
                .iter()
                .map(|row| row.cell(column))
                .filter(|cell| CellKind::of_cell(cell) != CellKind::Nothing)
        };
        let is_amount = |cell: &&str| {
            let without_unit =
                cell.trim_end_matches(|last: char| last.is_alphabetic() || " %/".contains(last));
            number(cell).or_else(|| number(without_unit)).is_some() || is_attributes(cell.as_bytes())
        };
        let is_date = headings::may_be_date(heading) && cells().all(|cell| number(cell) >= Some(TIMESTAMP));
        let numbers_rows =
            column < ends[0].min(ends[1]) && (heading.is_empty() || counts_rows(self.rows, column, 0..));
        2 * cells().filter(is_amount).count() > cells().count()
            && !headings::names_things(heading)
            && !is_date
            && !numbers_rows
    }
}
