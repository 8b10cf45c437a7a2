//! Which column of an edge list is which.

use super::header::position_of;
use super::headings::{self, Role};
use super::record::is_attributes;
use super::sample::{Holds, Row, counts_rows, number};
use crate::error::{Fault, quoted};
use crate::path::{Column, Declared, OrNone};

/// How many choices a doubt spells out.
const SHOWN_CHOICES: usize = 6;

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
        let direction = [Role::Kind, Role::IsDirected]
            .into_iter()
            .find_map(|wanted| Some((roles.iter().position(|&role| role == Some(wanted))?, wanted)));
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

    fn holds(&self, column: usize) -> Holds {
        Holds::of_column(self.rows, column)
    }

    /// The first columns that are not empty, and not declared to be something else.
    fn ends_by_position(&self, known: [Option<usize>; 2], weight: Option<usize>) -> [usize; 2] {
        let indent = self.rows.iter().map(Row::indent).min().unwrap_or(0);
        let mut free = (indent..).filter(|&column| !known.contains(&Some(column)) && weight != Some(column));
        known.map(|end| end.or_else(|| free.next()).unwrap_or_default())
    }

    fn ends_by_heading(
        &self,
        known: [Option<usize>; 2],
        roles: &[Option<Role>],
    ) -> Result<[usize; 2], Fault> {
        let with_role =
            |wanted| (0..roles.len()).filter(|&column| roles[column] == Some(wanted)).collect::<Vec<_>>();
        let unnamed: Vec<_> =
            (0..roles.len()).filter(|&column| roles[column].is_none() && self.may_be_end(column)).collect();
        let words: Vec<_> =
            unnamed.iter().copied().filter(|&column| self.holds(column) == Holds::Text).collect();
        let choices = [0, 1].map(|end| match (known[end], with_role(Role::End { end, is_weak: false })) {
            (Some(column), _) => vec![column],
            (None, strong) if !strong.is_empty() => strong,
            // In `a,b,start,end` the years are no better a choice than the names.
            (None, _) => match with_role(Role::End { end, is_weak: true }) {
                weak if words.len() >= 2 && weak.iter().all(|&column| self.holds(column) != Holds::Text) => {
                    Vec::new()
                }
                weak => weak,
            },
        });
        // Columns of names, with numbers after them, are the ends and what is known of each edge.
        let wanted = choices.iter().filter(|choice| choice.is_empty()).count();
        let beside_words = choices.iter().flatten().all(|&column| self.holds(column) == Holds::Text);
        let mut unnamed = if words.len() == wanted && beside_words && unnamed.starts_with(&words) {
            words
        } else {
            unnamed
        };
        if unnamed.len() < wanted {
            // In `id,parent` the `id` can only be a vertex.
            let is_left = |&column: &usize| {
                matches!(roles[column], None | Some(Role::Attribute)) && !known.contains(&Some(column))
            };
            unnamed = (0..roles.len())
                .filter(is_left)
                .filter(|&column| self.may_be_end(column) || roles.len() == 2)
                .collect();
        }
        let [sources, targets] =
            choices.map(|choice| if choice.is_empty() { unnamed.clone() } else { choice });
        let pairs = sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target]));
        let pairs =
            pairs.filter(|[source, target]| if wanted == 2 { source < target } else { source != target });
        match pairs.take(SHOWN_CHOICES).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(Fault::at(self.line, "the header leaves no two columns to be the ends of an edge")
                .answer("if they are the first two", "source=1,target=2")),
            ref several => {
                let doubt =
                    Fault::at(self.line, "the header does not say which columns are the ends of an edge");
                let doubt = several.iter().fold(doubt, |doubt, pair| {
                    let [source, target] = pair.map(|column| self.spelling(column));
                    doubt.answer(
                        format!("for edges from {source} to {target}"),
                        format!("source={source},target={target}"),
                    )
                });
                let may_be_table =
                    self.width > 2 && (1..self.width).all(|column| self.holds(column) != Holds::Text);
                Err(if may_be_table {
                    doubt.answer("if it is a matrix with headings", "format=table")
                } else {
                    doubt
                })
            }
        }
    }

    /// Whether a column holds what could be ids, and does not merely number the rows.
    fn may_be_end(&self, column: usize) -> bool {
        let is_unnamed = self.headings[column].is_empty();
        let is_first = self.rows.iter().all(|row| row.indent() == column);
        let numbers_rows = is_unnamed && is_first && self.holds(column) == Holds::WholeNumbers;
        let is_blank =
            self.rows.iter().all(|row| row.cell(column).is_empty()) && (is_unnamed || !self.rows.is_empty());
        !is_blank && !numbers_rows && self.holds(column) != Holds::Fractions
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
            self.rows.iter().map(|row| row.cell(column)).filter(|cell| Holds::of_cell(cell) != Holds::Nothing)
        };
        let is_amount = |cell: &&str| {
            let without_unit =
                cell.trim_end_matches(|last: char| last.is_alphabetic() || " %/".contains(last));
            number(cell).or_else(|| number(without_unit)).is_some() || is_attributes(cell.as_bytes())
        };
        let is_date =
            heading.to_lowercase().contains("time") && cells().all(|cell| number(cell) >= Some(TIMESTAMP));
        let numbers_rows =
            column < ends[0].max(ends[1]) && (heading.is_empty() || counts_rows(self.rows, column, 0..));
        2 * cells().filter(is_amount).count() > cells().count()
            && !headings::names_things(heading)
            && !is_date
            && !numbers_rows
    }
}
