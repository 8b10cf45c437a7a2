use super::*;
use crate::Symmetry;

fn market(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

#[test]
fn each_kind_gives_its_entries_unmirrored() {
    for (kind, body, wanted, symmetry) in [
        (
            "coordinate real general",
            "2 3 3\n1 2 0\n2 3 -4.5\n1 2 6d-1\n",
            "2x3 0>1=0 1>2=-4.5 0>1=0.6",
            Symmetry::General,
        ),
        ("coordinate pattern symmetric", "2 2 2\n1 1\n2 1\n", "2x2 0>0=1 1>0=1", Symmetry::Symmetric),
        ("coordinate integer skew-symmetric", "2 2 1\n2 1 +5\n", "2x2 1>0=5", Symmetry::Skew),
        ("coordinate real general", "0 0 0\n", "0x0", Symmetry::General),
        ("array real general", "2 2\n1\n0\n.25\n5.\n", "2x2 0>0=1 1>0=0 0>1=0.25 1>1=5", Symmetry::General),
        ("array integer symmetric", "2 2\n1\n2\n3\n", "2x2 0>0=1 1>0=2 1>1=3", Symmetry::Symmetric),
        ("array real skew-symmetric", "3 3\n1\n2\ninf\n", "3x3 1>0=1 2>0=2 2>1=inf", Symmetry::Skew),
        ("array real general", "0 9000000000000\n", "0x9000000000000", Symmetry::General),
    ] {
        assert_eq!(outcome(market(kind, body), &VALUES), wanted);
        assert_eq!(load(market(kind, body), &VALUES).unwrap().symmetry, symmetry);
    }
}

#[test]
fn spacing_case_and_comments_are_free() {
    let text = "\u{feff}\r\n%MatrixMarket MATRIX Coordinate Integer General\r\n% a\r\n\r\n  2 3  2\r\n\r\n 1 3 +4 % b\r\n2\t1  -6";
    assert_eq!(outcome(text, &VALUES), "2x3 0>2=4 1>0=-6");
}

#[test]
fn a_pattern_is_the_listed_entries_or_the_non_zeros_of_an_array() {
    assert_eq!(
        outcome(market("coordinate real general", "2 2 2\n1 2 0\n2 1 7\n"), &PATTERN),
        "2x2 0>1=1 1>0=1"
    );
    assert_eq!(outcome(market("array real general", "2 2\n0\n7\n0\n0\n"), &PATTERN), "2x2 1>0=1");
}

#[test]
fn coordinates_widen_with_the_shape() {
    let text = market("coordinate pattern general", "5000000000 2 1\n4294967297 2\n");
    assert_eq!(outcome(text, &VALUES), "5000000000x2 4294967296>1=1");
}

#[test]
fn faults_name_their_line() {
    for (kind, body, line, cause) in [
        ("coordinate complex general", "1 1 1\n1 1 2 3\n", 1, "complex"),
        ("coordinate real", "1 1 0\n", 1, "expected a banner"),
        ("coordinate real general", "% only\n", 3, "cut short"),
        ("coordinate real general", "2 2\n", 2, "rows columns entries"),
        ("coordinate real symmetric", "2 3 0\n", 2, "square"),
        (
            "coordinate pattern general",
            "5 5 90000000000\n1 2\n",
            3,
            "promises 90000000000 entries, and it has 1",
        ),
        ("coordinate pattern general", "5 5 1\n1 2\n\n2 3\n", 5, "more entries than the 1"),
        ("coordinate pattern general", "2 2 2\n1 2\n0 1\n", 4, "counts from 1"),
        ("coordinate pattern general", "2 2 1\n1 3\n", 3, "column `3`"),
        ("coordinate pattern general", "2 2 1\n1 2 7\n", 3, "expected `row column`"),
        ("coordinate real general", "2 2 1\n1 2\n", 3, "expected `row column value`"),
        ("coordinate real general", "2 2 1\n1 2 2,5\n", 3, "`2,5` is not a number"),
        ("coordinate integer general", "2 2 1\n1 2 2.5\n", 3, "integers"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 3\n", 3, "diagonal"),
        ("array real general", "4000000000 4000000000\n1\n", 3, "cut short"),
    ] {
        assert_refused(market(kind, body), line, cause);
    }
}

#[test]
fn a_vector_is_a_column() {
    assert_eq!(
        outcome("%%MatrixMarket vector coordinate real general\n3 1\n2 4.5\n", &VALUES),
        "3x1 1>0=4.5"
    );
    assert_eq!(outcome("%%MatrixMarket vector array integer general\n2\n7\n8\n", &VALUES), "2x1 0>0=7 1>0=8");
    assert_refused("%%MatrixMarket vector coordinate real general\n3 1\n2 1 4.5\n", 3, "`position value`");
}

#[test]
fn a_file_named_mtx_needs_its_banner() {
    let error = with_file("g.MTX", "3 3 1\n1 2\n", |path| read(path, &VALUES)).unwrap_err();
    assert!(error.to_string().contains("g.MTX, line 1: a Matrix Market file starts with"), "{error}");
}

#[test]
fn vertices_are_named_as_the_file_numbers_them() {
    let text = market("coordinate pattern general", "3 3 1\n1 2\n");
    assert_eq!(names_in(&text), "1\n2\n3\n");
    assert_eq!(outcome(&text, &ReadOptions { names: Some(b"a\nb\nc\n"), ..VALUES }), "3x3 0>1=1");
    assert_eq!(
        outcome(&text, &ReadOptions { names: Some(b"a\n"), ..VALUES }),
        "there is 1 name for its 3 vertices"
    );
}
