//! Seeded random files. Set `FUZZ_SEEDS` to try more of them.

use std::fmt::Write;

use fastrand::Rng;

use super::*;

fn seeds(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let count = std::env::var("FUZZ_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Edges among vertices that are numbered by first appearance.
fn random_edges(random: &mut Rng, count: usize) -> Vec<(u64, u64, f64)> {
    let mut seen = 0;
    let mut vertex = |random: &mut Rng| {
        let vertex = random.u64(0..=seen);
        seen = seen.max(vertex + 1);
        vertex
    };
    (0..count).map(|_| (vertex(random), vertex(random), f64::from(random.i32(-400..400)) / 4.0)).collect()
}

/// `edges` as an edge list in a random dialect, and the line of each.
fn random_list(random: &mut Rng, edges: &[(u64, u64, f64)]) -> (String, Vec<u64>) {
    let separator = random.choice([" ", "\t", ",", ", ", ";", "  "]).unwrap();
    let newline = random.choice(["\n", "\r\n", "\r"]).unwrap();
    let (before, after) =
        random.choice([("", ""), ("\"", "\""), ("v", ""), ("\"a long, long name 𝄞", "\"")]).unwrap();
    let extra = random.choice([None, Some("1999"), Some("\"two\nlines\""), Some("5\"")]).unwrap();
    let (mut text, mut lines, mut line) = (String::new(), Vec::new(), 1);
    // Without a header, a first edge whose names do not come again would be in doubt.
    if random.bool() || !edges.iter().skip(1).any(|edge| edge.0 == 0 || edge.1 == 0) {
        write!(
            text,
            "{}{newline}",
            ["Source", "Target", "Weight", "Note"][..3 + usize::from(extra.is_some())].join(separator)
        )
        .unwrap();
        line += 1;
    }
    for (source, target, weight) in edges {
        if random.u8(..20) == 0 {
            write!(text, "{}{newline}", random.choice(["", "# a \" b", "% 1 2"]).unwrap()).unwrap();
            line += 1;
        }
        let weight = weight.to_string().replace('.', if separator == ";" { "," } else { "." });
        let fields = [format!("{before}{source}{after}"), format!("{before}{target}{after}"), weight];
        let row = fields.iter().map(String::as_str).chain(extra).collect::<Vec<_>>().join(separator);
        write!(text, "{row}{newline}").unwrap();
        lines.push(line);
        line += 1 + row.matches('\n').count() as u64;
    }
    (text, lines)
}

fn market(edges: &[(u64, u64, f64)]) -> String {
    let entries = edges.iter().map(|(row, column, value)| format!("{} {} {value}\n", row + 1, column + 1));
    format!(
        "%%MatrixMarket matrix coordinate real general\n9999 9999 {}\n{}",
        edges.len(),
        entries.collect::<String>()
    )
}

#[test]
fn any_dialect_gives_back_its_edges_across_many_blocks() {
    for (seed, mut random) in seeds(150) {
        let count = random.usize(1..4000);
        let edges = random_edges(&mut random, count);
        let text = if seed % 5 == 0 { market(&edges) } else { random_list(&mut random, &edges).0 };
        let bytes = match random.u8(..4) {
            0 => gzip(text.as_bytes()),
            1 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            _ => text.into_bytes(),
        };
        assert!(load(&bytes, &VALUES).is_ok_and(|entries| triples(&entries) == edges), "seed {seed}");
        let names = names_in(&bytes);
        let named = load(&bytes, &ReadOptions { names: Some(names.as_bytes()), ..VALUES });
        assert!(named.is_ok_and(|entries| triples(&entries) == edges), "seed {seed}");
    }
}

#[test]
fn the_first_bad_row_is_reported_by_its_line() {
    for (seed, mut random) in seeds(100) {
        let mut edges = random_edges(&mut random, 3000);
        let bad = [random.usize(1..3000), random.usize(1..3000)];
        bad.iter().for_each(|&row| edges[row].2 = 12345.0);
        let (text, lines) = random_list(&mut random, &edges);
        let error = load(text.replace("12345", "heavy"), &VALUES).unwrap_err();
        assert_eq!(error.line, Some(lines[bad[0].min(bad[1])]), "seed {seed}: {error}");
    }
}

#[test]
fn damage_gives_an_error_or_entries_within_the_shape() {
    const PIECES: &[&str] = &[
        "\"",
        "\n",
        "\r",
        ",",
        ";",
        "\t",
        " ",
        "#",
        "%",
        "-",
        ".",
        "e+",
        "0",
        "4294967296",
        "99999999999999999999",
        "é",
        "'",
        "nan",
        "sep=",
        "from",
        "to",
        "weight",
        "array",
        "skew-symmetric",
        "pattern",
        "\u{feff}",
    ];
    for (seed, mut random) in seeds(4000) {
        let count = random.usize(..8);
        let edges = random_edges(&mut random, count);
        let text = if random.bool() { market(&edges) } else { random_list(&mut random, &edges).0 };
        let mut bytes = match random.u8(..12) {
            0 => gzip(text.as_bytes()),
            1 => utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            _ => text.into_bytes(),
        };
        for _ in 0..random.usize(1..5) {
            let start = random.usize(..=bytes.len());
            let end = (start + random.usize(..3) * random.usize(..6)).min(bytes.len());
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1 => drop(bytes.splice(start..end, [random.u8(..)])),
                _ => drop(bytes.splice(start..end, random.choice(PIECES).unwrap().bytes())),
            }
        }
        with_file("graph", &bytes, |path| {
            let names = vertices(path, 1 << 20).ok();
            assert!(names.iter().all(|names| str::from_utf8(names).is_ok()), "seed {seed}");
            for options in [VALUES, PATTERN, ReadOptions { names: names.as_deref(), ..VALUES }] {
                match read(path, &options) {
                    Ok(entries) => {
                        let inside = |&(row, column, _): &_| row < entries.rows && column < entries.columns;
                        assert!(triples(&entries).iter().all(inside), "seed {seed}");
                    }
                    Err(error) => {
                        assert!(!error.cause.contains("not among the names"), "seed {seed}: {error}")
                    }
                }
            }
        });
    }
}
