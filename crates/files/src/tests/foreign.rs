//! Other tools' formats. `tests/python/test_formats.py` tries them on what those tools write.

use super::declared::graph;
use super::*;

fn graphml(keys: &str, direction: &str, body: &str) -> String {
    format!("<graphml>{keys}\n<graph {direction}>\n{body}</graph></graphml>")
}

/// A directed graph of the vertices `a` and `b`.
fn gml(edges: &str) -> String {
    format!("graph [ directed 1\nnode [ id 1 label \"a\" ] node [ id 2 label \"b\" ]\n{edges} ]")
}

const DIRECTED: &str = r#"edgedefault="directed""#;
const A_TO_B: &str = r#"<node id="a"/><node id="b"/><edge source="a" target="b"/>"#;

#[track_caller]
fn assert_reads(cases: &[(&str, &str, &str)]) {
    for (text, declared, wanted) in cases {
        assert_eq!(graph(text, declared).unwrap_or_else(|error| error.to_string()), *wanted, "{text}");
    }
}

#[test]
fn graphml_gives_its_graph() {
    let weight = r#"<key id="w" for="edge" attr.name="weight"><default>2</default></key>"#;
    let name = r#"<key id="k" for="node" attr.name="name" attr.type="string"/>"#;
    let named = |ids: [&str; 2], names: [&str; 2]| {
        let node = |at: usize| format!(r#"<node id="{}"><data key="k">{}</data></node>"#, ids[at], names[at]);
        graphml(name, DIRECTED, &(node(0) + &node(1)))
    };
    let yed = r#"<key id="g" for="node" yfiles.type="nodegraphics"/>"#;
    let group = r#"<node id="n0"><data key="g"><y:Shape><y:NodeLabel>Head
office<y:Model/></y:NodeLabel></y:Shape></data><graph><node id="n0::n0"><data key="g"><y:NodeLabel>Ann</y:NodeLabel>
        </data></node><edge source="n0::n0" target="n0"/></graph></node>"#;
    let mixed = r#"<edge source="b" target="a" directed="false"><data key="w"> 0.5 </data></edge>
        <node id="a"/><node id="b"/><node id="c"/><edge source="b" target="c"/>"#;
    assert_reads(&[
        (&graphml(weight, DIRECTED, mixed), "", "a>b=0.5 b>a=0.5 b>c=2"),
        (&graphml(weight, DIRECTED, mixed), "weight=none,directed=yes", "b>a=1 b>c=1"),
        (&named(["n0", "n1"], ["R&amp;D &#252;", "<![CDATA[<b>]]>"]), "", "R&D ü <b>"),
        (&named(["n0", "n1"], ["x", "y"]), "label=none", "n0 n1"),
        (&named(["n0", "n1"], ["x", "x"]), "", "n0 n1"),
        (&named(["n0", "n1"], ["x", "x"]), "label=name", "x (n0) x (n1)"),
        (&named(["ann", "bob"], ["x", "y"]), "", "ann bob"),
        (&graphml(yed, DIRECTED, group), "", "Ann>Head office=1"),
        (&graphml("", DIRECTED, r#"<node id="10"/><node id="9"/>"#), "", "9 10"),
    ]);
}

#[test]
fn gexf_gives_its_graph() {
    let text = r#"<!-- by hand --><gexf><graph><attributes class="edge"><attribute id="0" title="km"/></attributes>
        <nodes><node id="0" label="Ann"><nodes><node id="1" label="Bob"/></nodes></node><node id="c"/></nodes>
        <edges><edge source="0" target="1" weight="3"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
        <edge source="1" target="c" type="directed"/></edges></graph></gexf>"#;
    assert_reads(&[
        (text, "", "Ann>Bob=3 Bob>Ann=3 Bob>c=1"),
        (text, "weight=km,missing=9,label=none", "0>1=7 1>0=7 1>c=9"),
    ]);
}

#[test]
fn gml_gives_its_graph() {
    let labels = r#"Creator "x" # a comment
        graph [ node [ id 7 label "Texas A&M; &#252;&amp;" graphics [ id 9 ] ] node [ id 8 ]
        edge [ source 7 target 8 ] ]"#;
    assert_reads(&[
        (labels, "", "Texas A&M; ü&>8=1 8>Texas A&M; ü&=1"),
        (
            &gml("edge [ source 1 target 2 value 3 weight +INF ] edge [ source 2 target 1 ]"),
            "",
            "a>b=inf b>a=1",
        ),
        (&gml("edge [ source 1 target 2 weight NP.FLOAT64(2.5) ]"), "", "a>b=2.5"),
        (&gml("edge [ source 1 target 2 Length 3 year 1999 ]"), "", "a>b=3"),
        (&gml("edge [ source 1 target 2 directed 0 year 1999 ]"), "", "a>b=1 b>a=1"),
    ]);
}

#[test]
fn pajek_gives_its_graph() {
    let project =
        "*Network x\n*Vertices 2\n*Arcs :1 \"likes\"\n1 2 c Blue\n*Partition p\n*Vertices 2\n1\n2\n";
    assert_reads(&[
        (
            "A title\n*vertices 3\n1 \"a \"b\"\" 0.1\n3 c box\n*edges\n1 3 2\n",
            "format=net",
            "a \"b\">c=2 c>a \"b\"=2 2",
        ),
        ("*Vertices 3\n*Arcslist\n1 2 3\n*Edgeslist\n2 3\n", "", "1>2=1 1>3=1 2>3=1 3>2=1"),
        ("*Vertices 2\n*Matrix\n0 5\n0\n-1\n", "", "1>2=5 2>2=-1"),
        ("*Vertices 3 1\n*Matrix\n0 4\n", "", "1>3=4 3>1=4 2"),
        (project, "", "1>2=1"),
    ]);
}

#[test]
fn dimacs_and_metis_give_their_graphs() {
    assert_reads(&[
        ("c flow\np max 2 1\nn 1 s\nn 2 t\na 1 2 7\n", "", "1>2=7"),
        ("p min 2 1\na 1 2 0 4 9\n", "weight=cost", "1>2=9"),
        ("p edge 3 1\ne 1 2\n", "", "1>2=1 2>1=1 3"),
        ("p edge 2 2\ne 1 2\ne 2 1\n", "", "1>2=1 2>1=1"),
        ("p tw 2 1\n1 2\n", "", "1>2=1 2>1=1"),
        ("% mesh\n4 1\n\n3\n% comment\n2", "format=metis", "2>3=1 3>2=1 1 4"),
        ("2 1 111 2\n9 8 7 2 5\n9 8 7 1 5\n\n", "format=metis", "1>2=5 2>1=5"),
    ]);
}

/// Each refusal names its line, and a path that it offers gives the graph beside it.
#[test]
fn a_doubt_or_a_fault_is_refused_with_its_cause() {
    let entity = format!(
        "<!DOCTYPE graphml [<!ENTITY who SYSTEM \"names.txt\">]>{}",
        graphml("", DIRECTED, r#"<node id="n0"><data key="name">&who;</data></node>"#)
    );
    let whole = graphml("", DIRECTED, A_TO_B);
    let nested = graphml("", DIRECTED, &"<data>".repeat(300));
    let two = gml("edge [ source 1 target 2 cost 3 length 4 ]");
    let sparse = gml("edge [ source 1 target 2 cost 3 ]\nedge [ source 2 target 1 ]");
    for (text, line, cause, reading) in [
        (&*entity, 3, "`&who;` is not one of XML's own", None),
        (&whole[..whole.len() - 18], 3, "cut short", None),
        (&whole.replace("</graph>", "</graf>"), 3, "not well-formed", None),
        (&whole.replace(r#"id="b""#, r#"id="a""#), 3, "has the id `a` too", None),
        (&whole.replace(r#"id="b""#, r#"id="c""#), 3, "`b`, which is no vertex's id", None),
        (&whole.replace("</graph>", "</graph><graph/>"), 3, "a second graph", None),
        (&graphml("", DIRECTED, "<hyperedge/>"), 3, "hyperedge", None),
        (&nested, 3, "256 deep", None),
        (&graphml("", "", A_TO_B), 3, "whether it is directed", Some(("directed=no", "a>b=1 b>a=1"))),
        (&two, 0, "several attributes", Some(("weight=length", "a>b=4"))),
        (&sparse, 4, "no weight", Some(("missing=1", "a>b=3 b>a=1"))),
        (&gml("edge [ source 1 target 2 weight NAN ]"), 3, "no weight", Some(("weight=none", "a>b=1"))),
        (&gml("edge [ source 1 target 2"), 3, "cut short", None),
        (&gml("edge [ source 1 ]"), 3, "this edge has no `target`", None),
        ("*Vertices 2\n*Arcs\n1 3\n", 3, "a vertex from 1 to 2, found `3`", None),
        ("*Vertices 2\n*Arcs\n1 2 1,5\n", 3, "`1,5` is not a number", Some(("weight=none", "1>2=1"))),
        ("*Vertices 2\n*Matrix\n0 1\n", 3, "cut short after 2 cells", None),
        ("*Vertices 4000000000\n1 a\n", 1, "out of memory", None),
        ("p sp 2 2\na 1 2 7\n", 2, "promises 2 edges, and it has 1", Some(("partial=yes", "1>2=7"))),
        ("p min 2 1\na 1 2 0 4 9\n", 1, "`capacity`", Some(("weight=capacity", "1>2=4"))),
        ("p cnf 2 1\n1 -2 0\n", 1, "a formula", None),
    ] {
        let error = graph(text, "").expect_err(text);
        assert!(error.line.unwrap_or(0) == line && error.cause.contains(cause), "{text}: {error}");
        if let Some((declared, wanted)) = reading {
            assert!(
                error.readings.iter().any(|(_, path)| path.ends_with(&format!("?{declared}'"))),
                "{error}"
            );
            assert_eq!(graph(text, declared).unwrap(), wanted);
        }
    }
    for (text, declared, cause) in [
        ("3 2\n2\n1 3\n", "format=metis", "cut short"),
        ("2 1\n2\n\n", "format=metis", "at both its ends"),
        ("2 1\n2\n1\n1\n", "format=metis", "this is one more"),
        (&two, "weight=km", "no edge has the attribute `km`; they have `cost`, `length`"),
        (&gml(""), "label=city", "no vertex has the attribute `city`; they have `id`, `label`"),
        (&two, "header=yes", "GML takes no `header`"),
    ] {
        let error = graph(text, declared).expect_err(text);
        assert!(error.cause.contains(cause), "{text}: {error}");
    }
}

#[test]
fn given_names_number_the_vertices() {
    let text = graphml("", DIRECTED, A_TO_B);
    let under = |names: &str| outcome(&text, &ReadOptions { names: Some(names.as_bytes()), ..VALUES });
    assert_eq!(under("c\nb\na\n"), "3x3 2>1=1");
    assert_eq!(under("a\n"), "the vertex `b` is not among the names given");
}

#[test]
fn a_document_may_be_one_long_line_in_the_encoding_that_it_states() {
    let count = 70_000;
    let edges: String = (0..count).map(|_| r#"<edge source="a" target="b"/>"#).collect();
    let text = graphml("", DIRECTED, &(edges + A_TO_B)).replace('\n', "");
    assert_eq!(graph(&text, "").unwrap(), format!("a>b={}", count + 1));

    let text =
        format!("<?xml version='1.0' encoding='ISO-8859-7'?>{}", graphml("", DIRECTED, "<node id='λ'/>"));
    assert_eq!(names_in(encoding_rs::ISO_8859_7.encode(&text).0), "λ\n");
}

#[test]
fn an_ldbc_data_set_is_read_by_either_of_its_files() {
    with_file("g.e", "10 4000000000000 0.5\n", |edges| {
        let [listed, properties] = ["v.gz", "properties"].map(|extension| edges.with_extension(extension));
        std::fs::write(&listed, gzip(b"7\n10\n4000000000000\n")).unwrap();
        for path in [edges, &listed] {
            assert_eq!(vertices(path, 1 << 20).unwrap(), b"7\n10\n4000000000000\n");
            let entries = read(path, &VALUES).unwrap();
            assert_eq!((entries.rows, entries.symmetry), (3, crate::Symmetry::General));
            assert_eq!(triples(&entries), [(1, 2, 0.5)]);
        }
        assert_eq!(
            vertices(&edges.with_extension("e?format=edges"), 1 << 20).unwrap(),
            b"10\n4000000000000\n"
        );
        std::fs::write(properties, "# g\ngraph.g.directed = false\n").unwrap();
        assert_eq!(read(edges, &VALUES).unwrap().symmetry, crate::Symmetry::Symmetric);

        std::fs::write(&listed, "7\n7\n").unwrap();
        let error = read(edges, &VALUES).unwrap_err();
        assert!(error.file.ends_with("g.v.gz") && error.line == Some(2), "{error}");
    });
}

/// A download that was broken off is refused, wherever that was.
#[test]
fn no_part_of_a_document_passes_for_the_whole() {
    let gexf = r#"<gexf><graph><nodes><node id="a"/></nodes><edges><edge source="a" target="a"/></edges></graph></gexf>"#;
    let documents = [graphml("", DIRECTED, A_TO_B), gexf.into(), gml("edge [ source 1 target 2 ]")];
    for (text, format) in documents.iter().zip(["graphml", "gexf", "gml"]) {
        let format = format!("format={format}");
        assert!(graph(text, &format).is_ok());
        assert!((0..text.len()).all(|length| graph(&text[..length], &format).is_err()), "{format}");
    }
}
