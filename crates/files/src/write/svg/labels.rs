//! The names of the largest vertices, each placed where it covers no other.

use std::io::{self, Write};

use super::{Circle, WIDTH};
use crate::write::xml;

/// Up to so many vertices, each is labelled if there is room.
const ALL_LABELLED: usize = 80;
/// How many are tried in a larger graph.
const LARGEST_LABELLED: usize = 24;
const MOST_LETTERS: usize = 32;

/// A name, cut short if it is long.
pub(super) fn shortened(name: &str) -> String {
    match name.chars().count() > MOST_LETTERS {
        true => name.chars().take(MOST_LETTERS - 1).chain(['…']).collect(),
        false => name.to_owned(),
    }
}

/// About the width of a text, as a multiple of the size of its font. Which font that is, only the viewer knows.
pub(super) fn width_of(text: &str) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | '\'' => 0.34,
        'm' | 'w' | 'M' | 'W' => 0.9,
        // East Asian scripts, and pictographs.
        '\u{2e80}'.. => 1.0,
        _ if letter.is_uppercase() => 0.7,
        _ => 0.61,
    };
    text.chars().map(width).sum()
}

/// A rectangle, by its centre and half its sides.
#[derive(Clone, Copy)]
struct Area {
    x: f64,
    y: f64,
    half_width: f64,
    half_height: f64,
}

impl Area {
    fn overlaps(&self, other: &Self) -> bool {
        (self.x - other.x).abs() < self.half_width + other.half_width
            && (self.y - other.y).abs() < self.half_height + other.half_height
    }

    fn is_within(&self, height: f64) -> bool {
        (self.half_width..=WIDTH - self.half_width).contains(&self.x)
            && (self.half_height..=height - self.half_height).contains(&self.y)
    }
}

/// How many of the `ranking` to label. In a large graph, a vertex that only ties with one that is left out is left out.
pub(super) fn count(ranking: &[usize], sizes: &[f64]) -> usize {
    match ranking.len() {
        all @ ..=ALL_LABELLED => all,
        _ => ranking.partition_point(|&vertex| sizes[vertex] > sizes[ranking[LARGEST_LABELLED]]),
    }
}

/// Labels the `chosen` vertices in their order. Each takes the side of its circle where it hides the least of
/// the other labelled circles, and is left out if it would cover a label on every side.
pub(super) fn write(
    out: &mut impl Write,
    circles: &[Circle],
    names: &[String],
    chosen: &[usize],
    height: f64,
) -> io::Result<()> {
    let largest = chosen.first().map_or(1.0, |&vertex| circles[vertex].radius);
    let hidden_area = |label: &Area| -> u64 {
        let hidden = chosen.iter().map(|&vertex| circles[vertex]).filter(|&Circle { x, y, radius }| {
            label.overlaps(&Area { x, y, half_width: 0.8 * radius, half_height: 0.8 * radius })
        });
        hidden.map(|circle| (circle.radius * circle.radius).ceil() as u64).sum()
    };

    // Each text is drawn over a white outline of itself, so that it can be read across edges.
    writeln!(
        out,
        r##"<g class="labels" text-anchor="middle" stroke="#fff" stroke-width="3.5" stroke-opacity="0.92" stroke-linejoin="round" paint-order="stroke">"##
    )?;
    let mut taken: Vec<Area> = Vec::new();
    for &vertex in chosen {
        let (Circle { x, y, radius }, text) = (circles[vertex], shortened(&names[vertex]));
        let font = (9.0 + 6.0 * radius / largest).round();
        let (half_width, half_height) = (font * width_of(&text) / 2.0 + 1.0, 0.55 * font);
        let (across, down) = (radius + half_width + 1.0, radius + half_height);
        let sides = [(0.0, -down), (0.0, down), (across, 0.0), (-across, 0.0)];
        let places = sides.into_iter().map(|(dx, dy)| Area { x: x + dx, y: y + dy, half_width, half_height });
        let free =
            places.filter(|place| place.is_within(height) && !taken.iter().any(|it| it.overlaps(place)));
        let Some(place) = free.min_by_key(hidden_area) else { continue };
        taken.push(place);
        let (x, baseline, text) = (place.x, place.y + 0.35 * font, xml::escaped(&text));
        writeln!(out, r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{font}">{text}</text>"#)?;
    }
    writeln!(out, "</g>")
}
