//! A picture of a graph whose vertices have been given positions. The library's `draw` finds those.
//!
//! | Column | Meaning |
//! |---|---|
//! | `x`, `y` | The position, in any unit, with y upwards. |
//! | `size` | The area of the circle is in proportion to it. The largest circles are labelled. |
//! | `colour` | Integers or texts name groups, and floats are shades. |
//! | `members` | Each circle is a community of so many vertices. |

mod colours;
mod edges;
mod labels;

use std::io::{self, Write};

use self::colours::Colouring;
use self::edges::Edges;
use super::attributes::{Attribute, Cell};
use super::matrix::{Entry, Matrix, Number};
use super::xml;
use crate::error::{Fault, quoted};

const HEADINGS: [&str; 5] = ["x", "y", "size", "colour", "members"];

/// The width of the picture in pixels, and the most height of its graph.
const WIDTH: f64 = 960.0;
const LEAST_HEIGHT: f64 = 200.0;
const MARGIN: f64 = 48.0;
/// The fraction of the picture that circles cover, unless that would make one larger than [`MOST_RADIUS`].
const COVERAGE: f64 = 0.06;
const MOST_RADIUS: f64 = 28.0;
/// The height of a line of the caption or of the key.
const LINE: f64 = 20.0;

/// A vertex, in pixels.
#[derive(Clone, Copy)]
struct Circle {
    x: f64,
    y: f64,
    radius: f64,
}

/// All that is drawn. Its texts are ones that XML can hold, and are not yet escaped.
pub(super) struct Picture {
    circles: Vec<Circle>,
    names: Vec<String>,
    /// The vertices by falling size.
    ranking: Vec<usize>,
    /// How many of the first of those to label.
    labelled: usize,
    colouring: Colouring,
    edges: Edges,
    /// The height of the graph, below which are the key and the caption.
    height: f64,
    caption: Vec<String>,
}

impl Picture {
    /// An edge that goes one way has an arrow, unless the path says that the graph is not `directed`.
    pub(super) fn new<I: Iterator<Item = Entry> + Clone>(
        matrix: &Matrix<I>,
        names: Option<&[&[u8]]>,
        attributes: &[Attribute],
        directed: Option<bool>,
    ) -> Result<Self, Fault> {
        if let Some(stray) = attributes.iter().find(|it| !HEADINGS.contains(&it.heading.as_str())) {
            let stray = quoted(&stray.heading);
            return Err(Fault::new(format!(
                "a picture has no column {stray}, but only: {}",
                HEADINGS.join(", ")
            )));
        }
        let column = |heading| attributes.iter().find(|it| it.heading == heading);
        let (Some(x), Some(y)) = (column("x"), column("y")) else {
            return Err(Fault::new(
                "a picture needs columns `x` and `y`, which `write` finds only for a path that the program spells out \
                 to its `.svg`; for any other path, call `draw(path, A)` after `import 'graph';`",
            ));
        };
        let count = matrix.rows as usize;
        let sizes = column("size").map_or(Ok(vec![1.0; count]), |it| numbers(it, 0.0))?;
        let members = column("members").map(|it| numbers(it, 1.0)).transpose()?;
        let (circles, height) = fit(&numbers(x, f64::MIN)?, &numbers(y, f64::MIN)?, &sizes);
        let mut ranking: Vec<_> = (0..count).collect();
        ranking.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));

        let name = |vertex: usize| {
            let own =
                names.map_or(Ok(vertex.to_string()), |names| xml::check(names[vertex]).map(String::from))?;
            Ok(match members.as_ref().map(|members| members[vertex] as u64) {
                Some(members @ 2..) => format!("{own} +{}", thousands(members - 1)),
                _ => own,
            })
        };
        let names = (0..count).map(name).collect::<Result<_, Fault>>()?;
        let edges = Edges::new(matrix, directed != Some(false));
        let communities = members.as_ref().map(|members| {
            format!(
                "The largest communities, with {} vertices in all, and the heaviest edges between them. \
                 Each is named after its largest vertex.",
                thousands(members.iter().sum::<f64>() as u64)
            )
        });
        let caption = communities.into_iter().chain(edges.caption()).collect();
        let colouring = Colouring::new(column("colour"), count, members.is_some())?;
        let labelled = labels::count(&ranking, &sizes);
        Ok(Self { circles, names, ranking, labelled, colouring, edges, height, caption })
    }

    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let caption_top = self.height + self.colouring.key_height();
        let height = (caption_top + LINE * self.caption.len() as f64).ceil();
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1f2430">"##
        )?;
        writeln!(out, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        self.edges.write(out, &self.circles, &self.colouring.colours)?;
        self.write_circles(out)?;
        labels::write(out, &self.circles, &self.names, &self.ranking[..self.labelled], self.height)?;
        self.colouring.write_key(out, self.height)?;
        for (line, text) in self.caption.iter().enumerate() {
            writeln!(
                out,
                r#"<text x="{MARGIN}" y="{:.0}">{text}</text>"#,
                caption_top + LINE * line as f64 + 8.0
            )?;
        }
        writeln!(out, "</svg>")
    }

    /// The largest are on top. A browser shows a circle's title when it is pointed at.
    fn write_circles(&self, out: &mut impl Write) -> io::Result<()> {
        let least = self.ranking.last().map_or(0.0, |&vertex| self.circles[vertex].radius);
        writeln!(
            out,
            r##"<g class="vertices" stroke="#fff" stroke-width="{:.2}">"##,
            (least / 5.0).min(1.0)
        )?;
        for &vertex in self.ranking.iter().rev() {
            let Circle { x, y, radius } = self.circles[vertex];
            let (colour, name) = (self.colouring.colours[vertex], xml::escaped(&self.names[vertex]));
            writeln!(
                out,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"><title>{name}</title></circle>"#
            )?;
        }
        writeln!(out, "</g>")
    }
}

/// The cells of a column, each of which must be a finite number and no less than `least`.
fn numbers(Attribute { heading, cells }: &Attribute, least: f64) -> Result<Vec<f64>, Fault> {
    let number = |(row, cell): (usize, &Cell)| match cell {
        Cell::Number(number) if (least..=f64::MAX).contains(&number.to_f64()) => Ok(number.to_f64()),
        _ => {
            let bound = if least > f64::MIN { format!(" of at least {least}") } else { String::new() };
            Err(Fault::new(format!(
                "the column `{heading}` needs a finite number{bound}, and row {row} has none"
            )))
        }
    };
    cells.iter().enumerate().map(number).collect()
}

/// The least and the greatest of some numbers.
fn extremes(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::MAX, f64::MIN), |(least, most), it| (least.min(it), most.max(it)))
}

/// The circles, scaled alike on both axes to fill the picture, and the height that they take.
fn fit(xs: &[f64], ys: &[f64], sizes: &[f64]) -> (Vec<Circle>, f64) {
    // Halves cannot overflow when they are added or subtracted.
    let [(centre_x, reach_x), (centre_y, reach_y)] = [xs, ys].map(|axis| {
        let (least, most) = extremes(axis.iter().map(|it| it / 2.0));
        (least + most, (most - least).max(0.0))
    });
    // A few vertices need no more than a part of the picture.
    let room = (WIDTH / 2.0 - MARGIN).min(60.0 * (xs.len() as f64).sqrt());
    let reach = reach_x.max(reach_y).max(f64::MIN_POSITIVE);
    let height = (2.0 * (reach_y / reach * room + MARGIN)).max(LEAST_HEIGHT);

    let largest = extremes(sizes.iter().copied()).1;
    let share = |size: f64| if largest > 0.0 { size / largest } else { 1.0 };
    let area = COVERAGE * 2.0 * room * height / std::f64::consts::PI;
    let most = (area / sizes.iter().map(|&size| share(size)).sum::<f64>()).sqrt().min(MOST_RADIUS);
    let least = (0.45 * (area / xs.len() as f64).sqrt()).clamp(0.8, 4.0);
    let circle = |((x, y), &size): ((&f64, &f64), &f64)| Circle {
        x: WIDTH / 2.0 + (x - centre_x) / reach * room,
        y: height / 2.0 - (y - centre_y) / reach * room,
        radius: (most * share(size).sqrt()).max(least),
    };
    (xs.iter().zip(ys).zip(sizes).map(circle).collect(), height)
}

/// A count with commas between its thousands.
fn thousands(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", thousands(count / 1000), count % 1000) }
}

impl Number {
    fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }
}
