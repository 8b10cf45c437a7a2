//! The colour of each vertex, and the key that explains them.

use std::cmp::Reverse;
use std::fmt;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::labels::{shortened, width_of};
use super::{LINE, MARGIN, WIDTH, extremes};
use crate::error::Fault;
use crate::write::attributes::{Attribute, Cell};
use crate::write::matrix::Number;
use crate::write::xml;

/// Red, green and blue, a byte for each.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Colour(u32);

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// For what has no colour of its own.
pub(super) const GREY: Colour = Colour(0x9aa1ac);

/// The colours of groups. The first few are the easiest to tell apart.
const PALETTE: [u32; 20] = [
    0x3b76c4, 0xf08a24, 0x2f9e6e, 0xd8434e, 0x8a5fc7, 0x22aec4, 0xe3b820, 0xe070b0, 0x94603e, 0x86b83a,
    0x27407f, 0xf2a58c, 0x1d6660, 0x93254f, 0xb9a2ea, 0x86bdf0, 0x7d7a1f, 0x7ad6b4, 0x55606e, 0xc9a877,
];

/// Evenly spaced shades, from the least value to the greatest. They darken all the way, so they print in grey.
const RAMP: [u32; 5] = [0xf3d56b, 0x7cc47f, 0x2b9aa0, 0x2f5f9e, 0x2c1e60];
const RAMP_STEPS: u32 = 32;

/// The shade that is a `fraction` of the way along the ramp.
fn shade(fraction: f64) -> Colour {
    let place = (fraction * f64::from(RAMP_STEPS)).round() / f64::from(RAMP_STEPS) * (RAMP.len() - 1) as f64;
    let below = (place as usize).min(RAMP.len() - 2);
    let [from, to] = [RAMP[below], RAMP[below + 1]].map(|stop| stop.to_be_bytes().map(f64::from));
    let mixed = |byte: usize| (from[byte] + (to[byte] - from[byte]) * (place - below as f64)).round() as u8;
    Colour(u32::from_be_bytes(std::array::from_fn(mixed)))
}

/// What the picture says of its colours.
enum Key {
    None,
    /// The names of groups.
    Groups(Vec<Swatch>),
    /// The values at the ends of the ramp.
    Ramp(f64, f64),
}

/// An entry of the key.
struct Swatch {
    colour: Colour,
    name: String,
    left: f64,
    line: u32,
}

pub(super) struct Colouring {
    /// One for each vertex.
    pub(super) colours: Vec<Colour>,
    key: Key,
}

impl Colouring {
    /// Floats are shades. Any other column puts the vertices in groups.
    pub(super) fn new(
        column: Option<&Attribute>,
        vertices: usize,
        are_communities: bool,
    ) -> Result<Self, Fault> {
        let Some(Attribute { cells, .. }) = column else {
            return Ok(Self { colours: vec![Colour(PALETTE[0]); vertices], key: Key::None });
        };
        let has_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_)));
        if !has_text && cells.iter().any(|cell| matches!(cell, Cell::Number(Number::Float(_)))) {
            return Ok(Self::shades(cells));
        }
        let name = |cell: &Cell| match cell {
            Cell::Empty => Ok(None),
            Cell::Number(number) => Ok(Some(number.to_string())),
            Cell::Text(text) => xml::check(text.as_bytes()).map(|text| Some(text.to_owned())),
        };
        Ok(Self::groups(
            &cells.iter().map(name).collect::<Result<Vec<_>, _>>()?,
            has_text,
            if are_communities { 1 } else { 2 },
        ))
    }

    fn shades(cells: &[Cell]) -> Self {
        let value = |cell: &Cell| match cell {
            Cell::Number(number) => Some(number.to_f64()).filter(|value| value.is_finite()),
            _ => None,
        };
        let (least, most) = extremes(cells.iter().filter_map(value));
        let fraction = |value: f64| if most > least { (value - least) / (most - least) } else { 0.5 };
        let colours = cells.iter().map(|cell| value(cell).map_or(GREY, |it| shade(fraction(it)))).collect();
        Self { colours, key: if most > least { Key::Ramp(least, most) } else { Key::None } }
    }

    /// The largest groups take the first colours. Past the palette the rest are grey if there is a key, which could
    /// not tell them apart. With none, colours are used again, on groups of the `least_count` of circles.
    fn groups(names: &[Option<String>], has_key: bool, least_count: usize) -> Self {
        let mut tally = FxHashMap::<&str, (Reverse<usize>, usize)>::default();
        for (vertex, name) in names.iter().enumerate() {
            let Some(name) = name else { continue };
            let (Reverse(count), _first) = tally.entry(name).or_insert((Reverse(0), vertex));
            *count += 1;
        }
        let mut groups: Vec<_> = tally.into_iter().collect();
        groups.sort_unstable_by_key(|&(_, order)| order);
        let coloured = groups.iter().enumerate().take_while(|&(rank, (_, (Reverse(count), _)))| {
            rank < PALETTE.len() || !has_key && *count >= least_count
        });
        let coloured: Vec<_> =
            coloured.map(|(rank, &(name, _))| (name, Colour(PALETTE[rank % PALETTE.len()]))).collect();
        let colour_of: FxHashMap<_, _> = coloured.iter().copied().collect();
        let colour = |name: &Option<String>| name.as_deref().and_then(|name| colour_of.get(name).copied());
        let colours = names.iter().map(|name| colour(name).unwrap_or(GREY)).collect();
        let others = (groups.len() > coloured.len()).then_some(("others", GREY));
        let key = if has_key { Key::Groups(swatches(coloured.into_iter().chain(others))) } else { Key::None };
        Self { colours, key }
    }

    pub(super) fn key_height(&self) -> f64 {
        match &self.key {
            Key::None => 0.0,
            Key::Groups(swatches) => {
                swatches.last().map_or(0.0, |last| LINE * f64::from(last.line + 1) + 8.0)
            }
            Key::Ramp(..) => LINE + 8.0,
        }
    }

    pub(super) fn write_key(&self, out: &mut impl Write, top: f64) -> io::Result<()> {
        writeln!(out, r#"<g class="key" transform="translate({MARGIN} {top:.0})">"#)?;
        match &self.key {
            Key::None => {}
            Key::Groups(swatches) => {
                for Swatch { colour, name, left, line } in swatches {
                    let y = LINE * f64::from(*line);
                    writeln!(
                        out,
                        r#"<rect x="{left:.0}" y="{y}" width="10" height="10" rx="5" fill="{colour}"/>"#
                    )?;
                    writeln!(
                        out,
                        r#"<text x="{:.0}" y="{}">{}</text>"#,
                        left + 14.0,
                        y + 9.0,
                        xml::escaped(name)
                    )?;
                }
            }
            Key::Ramp(least, most) => {
                let [least, most] = [*least, *most].map(to_three_figures);
                let left = (width_of(&least) * 12.0 + 6.0).ceil();
                writeln!(out, r#"<text y="9">{least}</text>"#)?;
                for step in 0..=RAMP_STEPS {
                    let (x, colour) =
                        (left + f64::from(5 * step), shade(f64::from(step) / f64::from(RAMP_STEPS)));
                    writeln!(out, r#"<rect x="{x}" width="6" height="10" fill="{colour}"/>"#)?;
                }
                writeln!(
                    out,
                    r#"<text x="{}" y="9">{most}</text>"#,
                    left + f64::from(5 * RAMP_STEPS) + 12.0
                )?;
            }
        }
        writeln!(out, "</g>")
    }
}

/// The entries of a key, set in lines.
fn swatches<'a>(groups: impl Iterator<Item = (&'a str, Colour)>) -> Vec<Swatch> {
    let (mut right, mut line) = (0.0, 0);
    let swatch = |(name, colour)| {
        let name = shortened(name);
        let width = 12.0 * width_of(&name) + 30.0;
        if right + width > WIDTH - 2.0 * MARGIN {
            (right, line) = (0.0, line + 1);
        }
        right += width;
        Swatch { colour, name, left: right - width, line }
    };
    groups.map(swatch).collect()
}

fn to_three_figures(value: f64) -> String {
    Number::Float(format!("{value:.2e}").parse().unwrap_or(value)).to_string()
}
