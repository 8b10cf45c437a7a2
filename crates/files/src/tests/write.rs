use super::*;
use crate::{Attribute, Cell, Matrix, Number};

const INF: f64 = f64::INFINITY;

type Stored = std::vec::IntoIter<(u64, u64, Number)>;

fn matrix(
    (rows, columns): (u64, u64),
    background: f64,
    zero: f64,
    stored: &[(u64, u64, f64)],
) -> Matrix<Stored> {
    let stored: Vec<_> =
        stored.iter().map(|&(row, column, value)| (row, column, Number::Float(value))).collect();
    Matrix {
        rows,
        columns,
        background: Number::Float(background),
        zero,
        meaning: crate::Meaning::Values,
        stored: stored.into_iter(),
    }
}

/// What the file holds afterwards, or the cause of a refusal, which must leave the file alone.
fn written(name: &str, matrix: &Matrix<Stored>, names: Option<&str>) -> String {
    written_with(name, matrix, names, &[])
}

fn written_with(name: &str, matrix: &Matrix<Stored>, names: Option<&str>, columns: &[Attribute]) -> String {
    let file = name.split('?').next().unwrap();
    with_file(file, "old", |path| {
        let outcome = crate::write(&path.with_file_name(name), matrix, names.map(str::as_bytes), columns);
        let text = std::fs::read_to_string(path).unwrap();
        assert_eq!(outcome.is_err(), text == "old");
        outcome.map_or_else(|error| error.cause, |()| text)
    })
}

#[test]
fn a_file_depends_on_the_values_and_not_on_the_storage() {
    for (zero, wanted) in [(0.0, "1x3 0>1=5 0>2=inf"), (INF, "1x3 0>0=0 0>1=5")] {
        let over_zero = written("g.mtx", &matrix((1, 3), 0.0, zero, &[(0, 1, 5.0), (0, 2, INF)]), None);
        let over_inf = written("g.mtx", &matrix((1, 3), INF, zero, &[(0, 0, 0.0), (0, 1, 5.0)]), None);
        assert_eq!(over_zero, over_inf);
        assert_eq!(outcome(over_zero, &VALUES), wanted);
    }
}

#[test]
fn numbers_are_written_exactly() {
    let mut random = fastrand::Rng::with_seed(2);
    let stored: Vec<_> =
        (0..2000).map(|row| (row, 0, f64::from_bits(random.u64(1..INF.to_bits())))).collect();
    let text = written("g.mtx", &matrix((2000, 1), 0.0, 0.0, &stored), None);
    assert_eq!(triples(&load(text, &VALUES).unwrap()), stored);

    let stored = vec![(0, 0, Number::Integer(i64::MAX))].into_iter();
    let integers = Matrix {
        rows: 1,
        columns: 1,
        background: Number::Integer(0),
        zero: 0.0,
        meaning: crate::Meaning::Values,
        stored,
    };
    let wanted = "%%MatrixMarket matrix coordinate integer general\n1 1 1\n1 1 9223372036854775807\n";
    assert_eq!(written("g.mtx", &integers, None), wanted);
}

#[test]
fn awkward_names_come_back_from_a_spreadsheet() {
    let names = "=1+1\n'=x\n'tis\n#tag\na,b;c\td\nsay \"hi\"\n-5\n@home\nsource\ntarget\n";
    let stored: Vec<_> = (0..9).map(|vertex| (vertex, vertex + 1, 0.5)).collect();
    for name in ["g.csv", "g.TSV"] {
        let text = written(name, &matrix((10, 10), 0.0, 0.0, &stored), Some(names));
        assert!(text.contains("\"'=1+1\"") && text.contains("\"'@home\""), "{text}");
        assert_eq!(names_in(&text), names);
        assert_eq!(triples(&load(&text, &VALUES).unwrap()), stored);
    }
}

#[test]
fn a_column_is_a_table_of_all_vertices() {
    let ranks = matrix((2, 1), 0.0, 0.0, &[(1, 0, 0.25)]);
    assert_eq!(written("r.csv", &ranks, Some("a\nb\n")), "vertex,value\n\"a\",0\n\"b\",0.25\n");
    assert_eq!(written("r.tsv", &ranks, None), "vertex\tvalue\n0\t0\n1\t0.25\n");
}

#[test]
fn dot_shows_every_vertex_and_escapes_its_name() {
    assert_eq!(
        written("g.dot", &matrix((2, 2), 0.0, 0.0, &[(1, 0, 1.0)]), None),
        "digraph {\n  0;\n  1;\n  1 -> 0;\n}\n"
    );
    let text = written("g.dot", &matrix((2, 2), INF, INF, &[(0, 1, 0.0)]), Some("a\"\\\nR&D\n"));
    assert!(text.contains(r#"  "a\"\\" -> "R&amp;D" [label="0"];"#), "{text}");
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let square = matrix((2, 2), 0.0, 0.0, &[]);
    assert!(written("g.xlsx", &square, None).contains(".mtx, .csv, .tsv, .dot"));
    assert!(written("g.csv", &square, Some("a\n")).contains("there is 1 name for the 2 rows"));
    assert!(written("g.dot", &square, Some("a\na\n")).contains("both named"));
    assert!(written("g.dot", &matrix((2, 3), 0.0, 0.0, &[]), None).contains("square"));
    assert!(
        written("g.mtx", &matrix((1 << 20, 1 << 20), INF, 0.0, &[]), None).contains("entries that are inf")
    );
}

#[test]
fn a_path_declares_the_format() {
    let (graph, names) = (matrix((3, 3), INF, INF, &[(0, 1, 1.0), (0, 2, 1.0)]), Some("a\nb\nc\n"));
    assert_eq!(written("g.out?format=adjacency", &graph, names), "\"a\" \"b\" \"c\"\n\"b\"\n\"c\"\n");
    assert_eq!(written("g.csv?format=table", &graph, None), "vertex,0,1,2\n0,,1,1\n1,,,\n2,,,\n");
    assert_eq!(written("g.out?format=tsv", &graph, None), "source\ttarget\tweight\n0\t1\t1\n0\t2\t1\n");
    assert!(
        written("g.adjlist", &matrix((2, 2), 0.0, 0.0, &[(0, 1, 2.0)]), None).contains("holds no weights")
    );
    assert!(written("g.csv?header=no", &graph, None).contains("takes no `header`"));
}

#[test]
fn the_comment_in_an_mtx_claims_no_value_for_what_is_not_listed() {
    let text = written("g.mtx", &matrix((2, 2), INF, INF, &[(0, 1, 0.0)]), None);
    assert_eq!(
        text.lines().nth(1),
        Some("% Each entry that is listed is an edge, even a 0. There are no other edges.")
    );
}

fn attribute(heading: &str, cells: [Cell; 2]) -> Attribute {
    Attribute { heading: heading.into(), cells: cells.into() }
}

#[test]
fn columns_make_a_table_in_which_text_stays_text() {
    let graph = matrix((2, 2), 0.0, 0.0, &[(0, 1, 1.0)]);
    let rank = attribute("rank", [Cell::Number(Number::Float(0.25)), Cell::Empty]);
    let note = attribute("=a, b", [Cell::Text("@x".into()), Cell::Number(Number::Integer(-3))]);
    assert_eq!(
        written_with("t.csv", &graph, Some("a\nb\n"), &[rank.clone(), note]),
        "vertex,rank,\"'=a, b\"\n\"a\",0.25,\"'@x\"\n\"b\",,-3\n"
    );
    for (name, columns, cause) in [
        ("t.mtx", vec![rank.clone()], "can hold columns"),
        ("t.csv", vec![rank.clone(), rank.clone()], "both called `rank`"),
        ("t.csv", vec![Attribute { heading: "vertex".into(), ..rank.clone() }], "`vertex`"),
        ("t.gexf", vec![Attribute { heading: "a\nb\n".into(), ..rank.clone() }], "one line"),
        ("t.gexf", vec![Attribute { cells: Vec::new(), ..rank.clone() }], "has 0 rows, and the matrix 2"),
        ("t.gexf", vec![attribute("bell", [Cell::Text("\x07".into()), Cell::Empty])], "XML cannot hold"),
        ("t.graphml?directed=no", vec![], "symmetric"),
    ] {
        assert!(written_with(name, &graph, None, &columns).contains(cause), "{cause}");
    }
}

#[test]
fn graphml_and_gexf_give_back_the_matrix_and_its_names() {
    let names = "<b>&amp;\n\"a\"\t'b'\n ü \n";
    let directed = [(0, 1, -INF), (1, 0, 0.0), (2, 2, 1e-300)];
    for name in ["g.graphml", "g.gexf"] {
        let text = written(name, &matrix((3, 3), INF, INF, &directed), Some(names));
        assert_eq!(names_in(&text), names);
        assert_eq!(triples(&load(&text, &VALUES).unwrap()), directed);

        let symmetric = matrix((3, 3), 0.0, 0.0, &[(0, 2, 1.0), (1, 1, 1.0), (2, 0, 1.0)]);
        let text = written(name, &symmetric, None);
        assert!(text.contains("\"undirected\"") && !text.contains("weight"), "{text}");
        assert_eq!(outcome(text, &VALUES), "3x3 0>2=1 1>1=1");
        let text = written(&format!("{name}?directed=yes"), &symmetric, None);
        assert_eq!(outcome(text, &VALUES), "3x3 0>2=1 1>1=1 2>0=1");
    }
}
