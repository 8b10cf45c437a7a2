//! Weights as people write them: `2.5`, `2,5`, `1,234.5`, `1 234,5`, `$80`.

use serde::{Deserialize, Serialize};

use crate::error::{Fault, quoted};
use crate::numeral::without_groups;

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// The first line on which a file shows each way to mark decimals. One weight cannot always say whether its comma
/// marks decimals or thousands, so the question is settled for the whole file at the end.
#[derive(Default, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Marks {
    point: Option<u64>,
    comma: Option<u64>,
    /// A weight like `1,234`, which has been read as 1.234.
    doubtful_comma: Option<u64>,
    /// The first line with each of [`CURRENCIES`].
    currencies: [Option<u64>; CURRENCIES.len()],
}

impl Marks {
    #[inline]
    pub(super) fn saw_point(&mut self, line: u64) {
        self.point.get_or_insert(line);
    }

    /// Takes in what a later part of the file showed.
    pub(super) fn extend(&mut self, later: Self) {
        self.point = self.point.or(later.point);
        self.comma = self.comma.or(later.comma);
        self.doubtful_comma = self.doubtful_comma.or(later.doubtful_comma);
        self.currencies = std::array::from_fn(|at| self.currencies[at].or(later.currencies[at]));
    }

    /// Reads the weight on `line`.
    pub(super) fn parse(&mut self, field: &[u8], line: u64) -> Result<f64, Fault> {
        if let Ok(value) = fast_float2::parse(field) {
            if field.contains(&b'.') {
                self.saw_point(line);
            }
            return Ok(value);
        }
        let mut text = String::from_utf8_lossy(field).replace('−', "-");
        if let Some(at) = CURRENCIES.iter().position(|&sign| text.contains(sign)) {
            self.currencies[at].get_or_insert(line);
            text = text.replacen(CURRENCIES[at], "", 1).trim().into();
        }
        let (value, evidence) = match (localised(&text, '.'), localised(&text, ',')) {
            (Some(value), Some(same)) if value == same => return Ok(value),
            (Some(_), Some(value)) => (value, &mut self.doubtful_comma),
            (Some(value), None) => (value, &mut self.point),
            (None, Some(value)) => (value, &mut self.comma),
            (None, None) => {
                return Err(Fault::at(line, format!("the weight {} is not a number", quoted(field))));
            }
        };
        evidence.get_or_insert(line);
        Ok(value)
    }

    /// Refuses a file whose weights may have been misread. `commas_expected` is the benefit of the doubt.
    pub(super) fn check(self, commas_expected: bool) -> Result<(), Fault> {
        if let [a, b, ..] = self.currencies.iter().flatten().copied().collect::<Vec<_>>()[..] {
            return Err(Fault::at(
                a.max(b),
                format!("this weight is in another currency than that on line {}", a.min(b)),
            ));
        }
        match (self.point, self.comma, self.doubtful_comma) {
            (Some(point), Some(comma), _) => Err(Fault::at(
                point.max(comma),
                format!(
                    "the weight on line {point} has a point and that on line {comma} a decimal comma; \
                     use one decimal mark, and no separator of thousands"
                ),
            )),
            (point, None, Some(line)) if point.is_some() || !commas_expected => Err(Fault::at(
                line,
                "the comma in this weight could mark decimals or thousands; \
                 use a decimal point, and no separator of thousands",
            )),
            _ => Ok(()),
        }
    }
}

/// The value of a key in a dictionary as NetworkX writes it: `{'colour': 'red', 'weight': np.float64(2.5)}`.
pub(super) fn in_attributes<'a>(dictionary: &'a [u8], key: &str) -> Option<&'a [u8]> {
    let dictionary = str::from_utf8(dictionary).ok()?;
    let (_, after) = dictionary
        .split_once(&format!("'{key}':"))
        .or_else(|| dictionary.split_once(&format!("\"{key}\":")))?;
    let value = after.split([',', '}']).next()?.trim();
    let bare = value.strip_suffix(')').and_then(|call| Some(call.split_once('(')?.1));
    Some(bare.unwrap_or(value).trim_matches(['\'', '"']).as_bytes())
}

/// The value of `text` if `mark` is the decimal mark, and any other punctuation parts groups of three digits.
fn localised(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let point = if text.contains(mark) { "." } else { "" };
    [&without_groups(whole)?, point, fraction].concat().parse().ok()
}
