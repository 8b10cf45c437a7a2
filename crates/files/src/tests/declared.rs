//! What a path declares, what a file says of itself, and the doubts that are left.

use std::collections::BTreeMap;

use super::*;

/// The graph in `text` under a path that ends in `declared`: its edges by name with repeats summed, and then any
/// lone vertices. It must be the same whether the vertices are numbered by the reader or by `vertices`.
pub(super) fn graph(text: &str, declared: &str) -> Result<String, Error> {
    with_file("g", text, |file| {
        let path = file.with_file_name(format!("g{}{declared}", if declared.is_empty() { "" } else { "?" }));
        let unnamed = read(&path, &VALUES)?;
        let text = vertices(&path, VALUES.memory)?;
        let entries = read(&path, &ReadOptions { names: Some(&text), ..VALUES })?;
        assert_eq!((triples(&unnamed).len(), unnamed.symmetry), (triples(&entries).len(), entries.symmetry));
        let mut sums = BTreeMap::new();
        for (row, column, value) in triples(&entries) {
            *sums.entry((row, column)).or_insert(0.0) += value;
            if entries.symmetry.implies_entries() && row != column {
                *sums.entry((column, row)).or_insert(0.0) += value;
            }
        }
        let names: Vec<_> = str::from_utf8(&text).unwrap().lines().collect();
        let edges = sums
            .iter()
            .map(|(&(row, column), sum)| format!("{}>{}={sum}", names[row as usize], names[column as usize]));
        let lone = (0..)
            .zip(&names)
            .filter(|(vertex, _)| sums.keys().all(|ends| ends.0 != *vertex && ends.1 != *vertex));
        Ok(edges.chain(lone.map(|(_, name)| name.to_string())).collect::<Vec<_>>().join(" "))
    })
}

#[test]
fn what_a_file_says_of_itself_is_obeyed() {
    for (text, wanted) in [
        (
            "Source,Target,Type,Weight\nAnn,Bob,Undirected,3\nBob,Cy,Directed,2\n",
            "Ann>Bob=3 Bob>Ann=3 Bob>Cy=2",
        ),
        ("Source,Target,Type\n\"A n\",Bob,undirected\nBob,Bob,Undirected\n", "A n>Bob=1 Bob>A n=1 Bob>Bob=1"),
        ("Source,Target,Type\na,b,Undirected\nb,a,Undirected\nb,c,Directed\n", "a>b=1 b>a=1 b>c=1"),
        ("node1,node2,directed\nAnn,Bob,false\nBob,Cy,true\n", "Ann>Bob=1 Bob>Ann=1 Bob>Cy=1"),
        ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", "1>2=1 2>1=1 2>3=1 3>2=1"),
        ("% asym posweighted\n1 2 5\n", "1>2=5"),
        ("% bip unweighted\n1 1\n", "source:1>target:1=1 target:1>source:1=1"),
        ("# Undirected graph: towns\n# Nodes: 2 Edges: 1\n0\t1\n", "0>1=1 1>0=1"),
        ("# Undirected graph\n0 1 2\n1 0 2\n", "0>1=2 1>0=2"),
        ("# Undirected graph\n0 1\n1 0\n1 2\n", "0>1=2 1>0=2 1>2=1 2>1=1"),
        ("# FromNodeId\tToNodeId\nAnn\tBob\nCy\tDi\n", "Ann>Bob=1 Cy>Di=1"),
        ("# target source\n0 1\n", "1>0=1"),
        ("# karate club\n0 1\n", "0>1=1"),
        ("date,debtor,creditor\n2024-01-05,Ann,Bob\n", "Ann>Bob=1"),
        ("id,parent\n2,1\n3,1\n", "2>1=1 3>1=1"),
        ("row,col,data\n1,2,5\n", "1>2=5"),
        ("from,to,created_at\n1,2,1700000000\n", "1>2=1"),
        ("# Unweighted, undirected\n1 2\n", "1>2=1 2>1=1"),
        ("# Directed graph\n# undirected edges were replaced by arcs\n1 2\n", "1>2=1"),
        ("from,to,type,Edge Type\na,b,road,Undirected\n", "a>b=1 b>a=1"),
        ("from,to\n02139,10001\n", "02139>10001=1"),
        ("from,to\nNA,ZA\n", "NA>ZA=1"),
        // We quote the ids that are names.
        ("source,target,weight\n\"007\",\"7\",1\n\"7\",\"NA\",2\n", "007>7=1 7>NA=2"),
    ] {
        assert_eq!(graph(text, "").unwrap_or_else(|error| error.to_string()), wanted, "{text:?}");
    }
}

#[test]
fn what_a_path_declares_outranks_the_file() {
    for (text, declared, wanted) in [
        ("Boss,Worker\nAnn,Bob\n", "source=worker,target=Boss", "Bob>Ann=1"),
        ("Boss,Worker\nAnn,Bob\n", "source=2,header=yes", "Bob>Ann=1"),
        ("a,\"km, by road\",b\n1,7,2\n", "weight=km, by road", "1>2=7"),
        ("from,to\nto,be\n", "header=no", "from>to=1 to>be=1"),
        ("from,to,km\na,b,2\nb,b,5\n", "directed=no", "a>b=2 b>a=2 b>b=5"),
        ("Source,Target,Type\na,b,Undirected\n", "directed=yes", "a>b=1"),
        ("% bip\n1 2\n", "bipartite=no,directed=yes", "1>2=1"),
        ("0 1 {'km': 4, 'weight': 9}\n", "weight=km", "0>1=4"),
        ("c a note\n0 1\n", "comments=c", "0>1=1"),
        ("10 2\n2 1\n", "ids=text", "10>2=1 2>1=1"),
        ("a b c\nb\nd\n", "format=adjacency", "a>b=1 a>c=1 d"),
        ("\"a\" \"b\"\n\"a\" 0 2\n\"b\" NA 0\n", "format=table", "a>a=0 a>b=2 b>b=0"),
        (",x,y\na,1,\n", "format=table,bipartite=yes", "source:a>target:x=1 target:y"),
        (
            "%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 5\n",
            "bipartite=yes,weight=none",
            "row:1>column:2=1 column:1",
        ),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", "directed=no", "1>2=5 2>1=5"),
    ] {
        assert_eq!(graph(text, declared).unwrap_or_else(|error| error.to_string()), wanted, "{text:?}");
    }
}

/// Each doubt names its line, and each path that it offers gives the graph beside it, or `-` if that is not checked.
#[test]
fn a_doubt_is_refused_with_the_paths_that_settle_it() {
    for (text, line, readings) in [
        (
            "Boss,Worker\nAnn,Bob\n",
            1,
            &[("header=yes", "Ann>Bob=1"), ("header=no", "Boss>Worker=1 Ann>Bob=1")][..],
        ),
        (
            "Staff list\nBoss,Worker\nAnn,Bob\n",
            2,
            &[("header=yes", "Ann>Bob=1"), ("header=no", "Boss>Worker=1 Ann>Bob=1")],
        ),
        ("Von;Nach;km\nBern;Nach;98\n", 1, &[("header=yes", "Bern>Nach=98")]),
        ("0,1\nann,bob\n", 1, &[("header=yes", "ann>bob=1")]),
        ("0,1\n5,7\n7,9\n", 1, &[("header=yes", "5>7=1 7>9=1"), ("header=no", "0>1=1 5>7=1 7>9=1")]),
        ("0,1,2\n0,1,0.5\n1,2,3.0\n2,0,1.0\n", 1, &[("header=yes", "0>1=0.5 1>2=3 2>0=1")]),
        ("0 1 2\n1 2 NaN\n", 2, &[("missing=1", "0>1=2 1>2=1"), ("weight=none", "0>1=1 1>2=1")]),
        ("a b {'weight': nan}\n", 1, &[("missing=1", "a>b=1")]),
        ("u v\nv w\n", 1, &[("header=yes", "v>w=1"), ("header=no", "u>v=1 v>w=1")]),
        ("3 2\n1 2\n2 3\n", 1, &[("header=yes", "1>2=1 2>3=1"), ("header=no", "1>2=1 2>3=1 3>2=1")]),
        ("3 3 1\n1 3 5\n", 1, &[("header=yes", "1>3=5")]),
        ("3 1\n1 2 5\n", 1, &[("header=yes", "1>2=5")]),
        ("2\n1\n0 1\n", 1, &[("header=yes", "0>1=1")]),
        ("head,rel,tail\na,knows,b\n", 1, &[("header=yes", "-")]),
        ("id,x,y,z\n1,5,6,7\n2,6,7,8\n", 1, &[("source=x,target=z", "5>7=6 6>8=7")]),
        ("from,to,to\n0,1,2\n", 1, &[("source=from,target=to", "0>1=1"), ("source=from,target=3", "0>2=1")]),
        (
            "from,to\n5,6,7\n9,6,8\n",
            1,
            &[("source=2,target=3", "6>7=1 6>8=1"), ("source=1,target=2", "5>6=7 9>6=8")],
        ),
        ("from,to,cost,length\na,b,1,9\n", 1, &[("weight=length", "a>b=9"), ("weight=none", "a>b=1")]),
        ("userId,movieId\n1,1\n", 1, &[("bipartite=yes", "userId:1>movieId:1=1"), ("bipartite=no", "1>1=1")]),
        ("from,to\n42,7\n0042,7\n", 3, &[("ids=text", "42>7=1 0042>7=1"), ("ids=numbers", "42>7=2")]),
        ("x,y\n1,2\n2,NA\n", 3, &[("ids=text", "1>2=1 2>NA=1")]),
        ("from,to\na,b\n1.23457E+17,b\n", 3, &[("ids=text", "a>b=1 1.23457E+17>b=1")]),
        ("from,to,km\na,b,12\nb,c,NA\n", 3, &[("missing=1", "a>b=12 b>c=1"), ("weight=none", "a>b=1 b>c=1")]),
        (
            "0 1 3\n1 2 4\n2 0\n",
            3,
            &[("format=adjacency", "0>1=1 0>3=1 1>2=1 1>4=1 2>0=1"), ("missing=1", "0>1=3 1>2=4 2>0=1")],
        ),
        ("0,1,2\n1,2,\n", 2, &[("format=adjacency", "0>1=1 0>2=1 1>2=1"), ("missing=1", "0>1=2 1>2=1")]),
        ("a knows b\nb likes a\n", 1, &[("source=1,target=3", "a>b=1 b>a=1")]),
        ("a -> b\nb -> c\n", 1, &[("source=1,target=3", "a>b=1 b>c=1")]),
        (",a,b\na,0,1\nb,1,0\n", 1, &[("format=table", "a>a=0 a>b=1 b>a=1 b>b=0")]),
        (
            "0 1 0\n0 0 1\n1 0 0\n",
            1,
            &[("format=table,header=no", "-"), ("format=edges", "0>0=1 0>1=0 1>0=0")],
        ),
        ("from,to\na,b\n#N/A,c\n", 3, &[("comments=#", "a>b=1"), ("comments=none", "a>b=1 #N/A>c=1")]),
        ("from,to\n1,2\n#N/A,3\n", 3, &[("comments=#", "1>2=1")]),
        ("#rust #go\n#go #c\n", 1, &[("comments=none", "#rust>#go=1 #go>#c=1")]),
        ("# Nodes: 9 Edges: 14\n0 1\n", 2, &[("partial=yes", "0>1=1")]),
    ] {
        let doubt = graph(text, "").expect_err(text);
        assert_eq!(doubt.line, Some(line), "{text:?}: {doubt}");
        for (declared, wanted) in readings {
            assert!(
                doubt.readings.iter().any(|(_, path)| path.ends_with(&format!("/g?{declared}'"))),
                "{text:?}: {doubt}"
            );
            let found = graph(text, declared).unwrap_or_else(|error| error.to_string());
            assert!(*wanted == "-" || found == *wanted, "{text:?} with {declared}: {found}");
        }
    }
}

#[test]
fn a_first_row_is_an_edge_however_late_its_id_comes_again() {
    let text = format!("Di,Ed\n{}Bob,Ed\n", "Ann,Bob\n".repeat(5000));
    assert_eq!(graph(&text, "").unwrap(), "Di>Ed=1 Ann>Bob=5000 Bob>Ed=1");
}

#[test]
fn a_table_without_headings_is_numbered_across_blocks() {
    let row = |row: usize| {
        (0..300).map(|column| if column == (row + 1) % 300 { "1" } else { "0" }).collect::<Vec<_>>().join(" ")
            + "\n"
    };
    let text: String = (0..300).map(row).collect();
    let entries =
        with_file("g", text, |file| read(&file.with_file_name("g?format=table"), &PATTERN)).unwrap();
    assert!(triples(&entries).into_iter().eq((0..300).map(|row| (row, (row + 1) % 300, 1.0))));
}

#[test]
fn an_offered_path_keeps_what_was_declared() {
    let doubt = graph("Boss,Worker\nAnn,Bob\n", "directed=no").unwrap_err();
    assert!(doubt.readings[0].1.ends_with("g?directed=no,header=yes'"), "{doubt}");
}

#[test]
fn a_wrong_declaration_lists_what_would_be_right() {
    let cause = |declared| graph("from,to,fee\na,b,1\n", declared).unwrap_err().cause;
    assert_eq!(cause("weight=fea"), "there is no heading `fea`; the headings are `from`, `to`, `fee`");
    assert!(cause("wieght=fee").contains("the keys are source, target, weight, missing"));
    assert_eq!(cause("target=4"), "there is no column 4, but only 3");
    assert_eq!(cause("header=perhaps"), "`header` must be `yes` or `no`, not `perhaps`");
    assert_eq!(cause("ids=numbers"), "the id `a` is not a number");
}

#[test]
fn a_file_under_the_whole_name_is_that_file() {
    assert_eq!(
        with_file("g?header=yes", "0 1\n", |path| read(path, &VALUES)).map(|it| triples(&it)),
        Ok(vec![(0, 1, 1.0)])
    );
}

#[test]
fn utf_16_without_a_mark_must_be_declared() {
    with_file("g", utf16("é b\nb c\n", u16::to_le_bytes), |file| {
        assert!(vertices(file, 1 << 20).unwrap_err().readings[0].1.ends_with("g?encoding=utf-16le'"));
        assert_eq!(
            vertices(&file.with_file_name("g?encoding=utf-16le"), 1 << 20).unwrap(),
            "é\nb\nc\n".as_bytes()
        );
    });
}

#[test]
fn the_likely_reading_of_a_doubt_is_offered() {
    for (text, offered) in [
        ("id,parent_id,depth\n2,1,1\n3,1,1\n4,2,2\n", "source=id,target=parent_id"),
        ("start_station,end_station,origin\nA,B,web\nB,C,app\n", "source=start_station,target=end_station"),
        ("Ann\tknows\tBob\nAnn\tlikes\tCy\nDi\tknows\tEd\n", "source=1,target=3"),
        ("2B,410,AER,2965,KZN\n2B,410,KZN,2966,AER\n", "source=3,target=5"),
        ("userid,bookid,rating\n1,1,4\n", "bipartite=yes"),
        ("user,item,rating\n1,1,4\n", "bipartite=yes"),
        ("# The links that were undirected in the survey are listed first\n1 2\n", "directed=no"),
        ("1,0.1,0.2\n0.1,1,0.3\n0.2,0.3,1\n", "format=table"),
    ] {
        let outcome = graph(text, "").unwrap_or_else(|error| error.to_string());
        assert!(outcome.contains(offered), "{text:?}: {outcome}");
    }
}

#[test]
fn a_file_in_two_encodings_is_refused() {
    let error =
        with_file("g", b"from,to\nZ\xc3\xbcrich,Bern\nBern,Z\xfcrich\n", |file| vertices(file, u64::MAX));
    assert!(error.unwrap_err().to_string().contains("line 3"));
}
