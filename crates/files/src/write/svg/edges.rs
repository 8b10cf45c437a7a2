//! The lines of a picture. Heavier edges are wider, and all are fainter where there are many.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::colours::{Colour, GREY};
use super::{Circle, extremes, thousands};
use crate::write::matrix::{Entry, Matrix};

/// More lines would only make the file slow to open.
const MOST_LINES: usize = 100_000;
/// With more lines than this, arrows cannot be told apart.
const MOST_WITH_ARROWS: usize = 1000;
/// Lines of one path do not darken each other where they cross, so each style's are dealt among several.
const PATHS_PER_STYLE: usize = 24;
/// The number of widths beyond the thinnest.
const WIDER_STEPS: f64 = 4.0;

/// The edges between two vertices.
struct Line {
    from: usize,
    to: usize,
    weight: f64,
    is_one_way: bool,
}

pub(super) struct Edges {
    lines: Vec<Line>,
    /// How many lines the graph has, drawn or not.
    count: usize,
    has_arrows: bool,
}

impl Edges {
    /// Self-loops are left out. Values are weights only if a missing edge is 0, and not if they are lengths.
    pub(super) fn new<I: Iterator<Item = Entry> + Clone>(matrix: &Matrix<I>, is_directed: bool) -> Self {
        let edges = matrix.listed().filter(|(from, to, value)| from != to && value.to_f64().is_finite());
        let line = |(from, to, value): Entry| {
            let weight = if matrix.zero == 0.0 { value.to_f64().abs() } else { 1.0 };
            Line { from: from as usize, to: to as usize, weight, is_one_way: true }
        };
        let ends = |line: &Line| (line.from.min(line.to), line.from.max(line.to));
        let mut lines: Vec<_> = edges.map(line).collect();
        lines.sort_by_key(ends);
        lines.dedup_by(|back, forth| {
            let is_pair = ends(back) == ends(forth);
            if is_pair {
                (forth.weight, forth.is_one_way) = (forth.weight.max(back.weight), false);
            }
            is_pair
        });
        let count = lines.len();
        if count > MOST_LINES {
            // Equal weights go by a hash, so that no part of the graph loses more than its share.
            let lot =
                |line: &Line| ((line.from as u64) << 32 | line.to as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            lines.sort_by(|a, b| b.weight.total_cmp(&a.weight).then(lot(a).cmp(&lot(b))));
            lines.truncate(MOST_LINES);
        }
        Self { lines, count, has_arrows: is_directed && count <= MOST_WITH_ARROWS }
    }

    /// What to say if some are left out.
    pub(super) fn caption(&self) -> Option<String> {
        let [drawn, all] = [self.lines.len(), self.count].map(|count| thousands(count as u64));
        (drawn != all).then(|| format!("{drawn} of the {all} edges are drawn, the heaviest first."))
    }

    /// An edge between two vertices of one colour has that colour, and any other is grey.
    pub(super) fn write(
        &self,
        out: &mut impl Write,
        circles: &[Circle],
        colours: &[Colour],
    ) -> io::Result<()> {
        let (lightest, heaviest) = extremes(self.lines.iter().map(|line| line.weight));
        let mut paths = BTreeMap::<_, Vec<&Line>>::new();
        for (number, line) in self.lines.iter().enumerate() {
            let colour = if colours[line.from] == colours[line.to] { colours[line.from] } else { GREY };
            let heft =
                if heaviest > lightest { (line.weight - lightest) / (heaviest - lightest) } else { 0.0 };
            let layer = number % (1 + self.lines.len() / 500).min(PATHS_PER_STYLE);
            let step = (WIDER_STEPS * heft.sqrt()).round() as u8;
            paths.entry((colour != GREY, layer, step, colour)).or_default().push(line);
        }

        // The ink is spread thinner as the lines grow in total length.
        let length = |line: &Line| {
            let (from, to) = (circles[line.from], circles[line.to]);
            (from.x - to.x).hypot(from.y - to.y)
        };
        let faintness = (self.lines.iter().map(length).sum::<f64>() / 30_000.0).max(1.0);
        let (thinnest, opacity) = (faintness.powf(-0.2), 0.65 * faintness.powf(-0.3));
        writeln!(
            out,
            r#"<g class="edges" fill="none" stroke-linecap="round" stroke-opacity="{opacity:.3}">"#
        )?;
        for ((_, _, step, colour), lines) in paths {
            let width = thinnest * (1.0 + 0.8 * f64::from(step));
            write!(out, r#"<path stroke="{colour}" stroke-width="{width:.2}" d=""#)?;
            for line in lines {
                let (from, to) = (circles[line.from], circles[line.to]);
                write!(out, "M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y)?;
                if self.has_arrows && line.is_one_way {
                    write_arrowhead(out, from, to, 4.0 + 1.5 * width)?;
                }
            }
            writeln!(out, r#""/>"#)?;
        }
        writeln!(out, "</g>")
    }
}

/// Two barbs of about this `length`, which meet at the rim of the circle that an edge leads to.
fn write_arrowhead(out: &mut impl Write, from: Circle, to: Circle, length: f64) -> io::Result<()> {
    let back = (from.y - to.y).atan2(from.x - to.x);
    let tip = (to.x + (to.radius + 1.0) * back.cos(), to.y + (to.radius + 1.0) * back.sin());
    let [left, right] =
        [back - 0.45, back + 0.45].map(|angle| (tip.0 + length * angle.cos(), tip.1 + length * angle.sin()));
    write!(out, "M{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}", left.0, left.1, tip.0, tip.1, right.0, right.1)
}
