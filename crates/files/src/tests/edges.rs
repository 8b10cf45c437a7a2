use super::*;

const ROADS: &str = "3x3 0>1=2.5 1>2=4";

#[test]
fn every_way_to_save_numbers_gives_the_same_edges() {
    for text in [
        "0 1 2.5\n1 2 4",
        "# Nodes: 3\n% asym\n\n0\t1\t2.5\n# mid\n1\t2\t4\n",
        "  0   1 \t 2.5  # note\r\n1 2 4\r\n\x1a",
        "0 1 2.5 1199145500\n1 2 4 1199145600\n",
        "from,to,paid\n0,1,$2.50\n1,2,$4.00\n",
        "from,to,km\n0,1,2.5\nfrom,to,km\n1,2,4\n",
        "# src dst time weight\n0 1 1700000000 2.5\n1 2 1700000060 4\n",
        "index,u,v,km\n0,0,1,2.5\n1,1,2,4\n",
        "\"from\" \"to\" \"km\"\n\"1\" \"a\" \"b\" 2.5\n\"2\" \"b\" \"c\" 4\n",
        "Start,End,Source,Target,Cost\n2001,2004,a,b,2.5\n2002,2005,b,c,4\n",
        "a, \"b, c\" , 2.5\n\"b, c\",d,4\n",
        "0 1 {'weight': np.float64(2.5)}\n1 2 {'weight': np.int64(4)}\n",
        "0\t\t1\t\t2.5\n1\t\t2\t\t4\n",
        "0, 1, 2.5\r1, 2, 4\r",
        "0,1,2.5\r1,2,4\n",
        "0|1|2.5\n1|2|4\n",
        "0;1;2,5\n1;2;4\n",
        "0 1 2,5\n1 2 4,0\n",
        "0,1,\"2,5\"\n1,2,4\n",
        "sep=;\n0;1;2.5\n1;2;4\n",
        "0.0,1.0,2.5\n1.000e+00,2.000e+00,4\n",
        "u v w\n0 1 2.5\n1 2 4\n",
        "From Node To Node Weight\n0 1 2.5\n1 2 4\n",
        "Roads, as of 2020\nvon\tnach\tkm\n0\t1\t2.5\n1\t2\t4\n",
        "\u{feff}Road lengths;;\r\n;;\r\nSource;Target;Weight\r\n0;1;2,5\r\n\"1\";\"2\";4\r\n;;\r\n",
        "Source,Target,Type,Id,Label,Weight\n0,1,Directed,7,\"a\nb\",2.5\n1,2,Directed,8,,4\n",
        "weight,TO,from\n2.5,1,0\n4,2,1\n",
        ",a,b,km\n0,0,1,2.5\n1,1,2,4\n",
        "Minutes,From,To\n2.5,0,1\n4,1,2\n",
        "From,To,Airline,Year,Minutes\n0,1,SAS,1999,2.5\n1,2,KLM,2001,4\n",
        ",0,1,2.5\n,1,2,4\n",
        "#from,to\n0,1,2.5\n#0,2,7\n# a, b\n1,2,4\n",
        "0 1 {'weight': 2.5}\n1 2 {'weight': 4}\n",
        "a b {'weight': 2.5}\nb c {'weight': 4}\n",
        "a b {'colour': 'red', 'weight': 2.5}\nb c {'weight': 4, 'year': 1999}\n",
    ] {
        assert_eq!(outcome(text, &VALUES), ROADS, "{text:?}");
        assert_eq!(outcome(text, &PATTERN), "3x3 0>1=1 1>2=1", "{text:?}");
    }
}

#[test]
fn every_encoding_gives_the_same_names() {
    let text =
        "from,to,Length (km)\r\nZürich,\"Basel, \"\"SBB\"\"\",2.5\r\n\"Basel, \"\"SBB\"\"\", Œuf #1 ,4\r\n";
    let windows: Vec<u8> = text.chars().map(|it| if it == 'Œ' { 0x8c } else { it as u8 }).collect();
    let marked = format!("\u{feff}{text}");
    let (head, tail) = text.as_bytes().split_at(30);
    for bytes in [
        text.as_bytes().to_vec(),
        windows,
        [gzip(text.as_bytes()), vec![0; 100_000]].concat(),
        utf16(&marked, u16::to_le_bytes),
        gzip(&utf16(&marked, u16::to_be_bytes)),
        [gzip(head), gzip(tail)].concat(),
    ] {
        assert_eq!(names_in(&bytes), "Zürich\nBasel, \"SBB\"\nŒuf #1\n");
        assert_eq!(outcome(&bytes, &VALUES), ROADS);
    }
}

#[test]
fn short_western_names_are_read_as_windows_1252() {
    for name in [
        "Müller",
        "José",
        "São Paulo",
        "Åland",
        "Málaga",
        "Genève",
        "Ørsted",
        "Œuf",
        "Besançon",
        "Añil",
        "Þór",
        "€ zone",
    ] {
        let text = format!("from,to\n{name},Bern\n");
        assert_eq!(names_in(encoding_rs::WINDOWS_1252.encode(&text).0), format!("{name}\nBern\n"));
    }
}

#[test]
fn an_encoding_is_told_from_where_the_ascii_ends() {
    let start = format!("from,to\n{}", "a,b\n".repeat(50_000));
    assert_eq!(names_in([start.as_bytes(), b"Z\xfcrich,a\n"].concat()), "a\nb\nZürich\n");
    assert_refused(
        ["ü,a\n".repeat(50_000).as_bytes(), b"Z\xfcrich,a\n"].concat(),
        50_001,
        "not text in UTF-8",
    );
}

#[test]
fn names_are_compared_in_composed_form() {
    let text = "from,to\nZu\u{308}rich,Bern\nBern,Zürich\n";
    assert_eq!(names_in(text), "Zürich\nBern\n");
    let names = Some("Bern\nZu\u{308}rich\n".as_bytes());
    assert_eq!(outcome(text, &ReadOptions { names, ..VALUES }), "2x2 1>0=1 0>1=1");
}

#[test]
fn above_words_only_usual_names_make_a_header() {
    for (text, names) in [
        ("a b\nb c\n", "a b c "),
        ("source a\na sink\n", "source a sink "),
        ("SRC DST\na b\n", "a b "),
        ("Our links\n\nto_id,from_id\na,b\n", "b a "),
        ("SOURCE_SUBREDDIT\tTARGET_SUBREDDIT\tPOST_ID\na\tb\tx1\n", "a b "),
        ("start_time,end_time,dst_ip,src_ip\n9:00,9:05,a,b\n", "b a "),
        ("Date,Payer,Payee\n2020-01-01,a,b\n", "a b "),
        ("from,to\n\"#rust\",#go\n", "#rust #go "),
        ("node1,node2\nAnn,Bob\n", "Ann Bob "),
        ("node1,node2\nnode2,node3\n", "node1 node2 node3 "),
        ("left,right,weight\na,b,1\n", "a b "),
        ("left,right,distance\na,b,1\n", "a b "),
        ("from to 12\nto be 7\n", "from to be "),
        ("a b\nb c\n1 2\n", "a b c 1 2 "),
        ("a 1\n1 2\n", "a 1 2 "),
        ("New York,Los Angeles\n", "New York Los Angeles "),
        ("Flights from A to B\nIn May\nfrom\tto\nNew York\tLos Angeles\n", "New York Los Angeles "),
        ("Smith, J\tLee, K\n", "Smith, J Lee, K "),
    ] {
        assert_eq!(names_in(text).replace('\n', " "), names, "{text:?}");
    }
}

#[test]
fn a_word_far_down_makes_names_of_all_ids_and_an_edge_of_the_first_row() {
    let text = format!("a b\n{}-1 a\n", "7 5\n".repeat(5000));
    assert_eq!(names_in(&text), "a\nb\n7\n5\n-1\n");
    let edges = triples(&load(&text, &VALUES).unwrap());
    assert_eq!((edges.len(), edges[0], edges[1], edges[5001]), (5002, (0, 1, 1.0), (2, 3, 1.0), (4, 0, 1.0)));
}

#[test]
fn numbers_are_listed_in_order_and_found_by_value() {
    let text = "900000000 007\n007.0 -2\n116374117927631468606 116374117927631468605\n-10 0.5\n";
    let names = names_in(text);
    assert_eq!(names, "-10\n-2\n0.5\n007\n900000000\n116374117927631468605\n116374117927631468606\n");
    assert_eq!(
        outcome(text, &ReadOptions { names: Some(names.as_bytes()), ..VALUES }),
        "7x7 4>3=1 3>1=1 6>5=1 0>2=1"
    );
}

#[test]
fn ids_may_have_separators_of_thousands() {
    assert_eq!(outcome("7,\"1,300\"\n1\u{a0}301,7\n", &VALUES), "1302x1302 7>1300=1 1301>7=1");
    assert_eq!(names_in("1.10 1.1\n"), "1.10\n1.1\n");
    assert_eq!(names_in("10.100.200.100 1\n"), "10.100.200.100\n1\n");
}

#[test]
fn given_names_fix_the_numbering() {
    let with = |names: &str| outcome("a b\nb c\n", &ReadOptions { names: Some(names.as_bytes()), ..VALUES });
    assert_eq!(with("c\nlone\nb\na"), "4x4 3>2=1 2>0=1");
    assert_eq!(with("a\nb\n"), "line 2: the vertex `c` is not among the names given");
    assert_eq!(with("a\nb\na\n"), "vertices 0 and 2 are both named `a`");
}

#[test]
fn only_a_column_of_weights_gives_weights() {
    assert_eq!(outcome("from,to,note\n0,1,old\n", &VALUES), "2x2 0>1=1");
    assert_eq!(outcome("from,to,time,post_id\n0,1,1700000000,7\n", &VALUES), "2x2 0>1=1");
    assert_eq!(outcome("from,to,year\n0,1,1999\n", &VALUES), "2x2 0>1=1");
    assert_eq!(outcome("line,from,to\n7,0,1\n8,1,0\n", &VALUES), "2x2 0>1=1 1>0=1");
    assert_eq!(outcome("from,to,cost,weight\n0,1,5,6\n", &VALUES), "2x2 0>1=6");
    assert_eq!(outcome("0 1 knows\n", &PATTERN), "2x2 0>1=1");
    assert_eq!(outcome("0;1;1.234,5\n1;0;1 000\n0;0;1,250\n", &VALUES), "2x2 0>1=1234.5 1>0=1000 0>0=1.25");
    assert_eq!(outcome("0,1,\"1,234.5\"\n1,0,−2\n", &VALUES), "2x2 0>1=1234.5 1>0=-2");
}

#[test]
fn a_list_may_have_no_edges() {
    assert_eq!(outcome("# nothing\n", &VALUES), "0x0");
    assert_eq!(outcome("source,target\n", &VALUES), "0x0");
    assert_eq!(outcome("", &VALUES), "the file is empty");
}

#[test]
fn faults_name_their_line() {
    for (text, line, cause) in [
        ("0 1\n1 2\n0\n1 3\n", 3, "needs a source and a target"),
        ("New York,La Paz\nNew York\nLa Paz,San Jose\n", 2, "needs a source and a target"),
        ("a,b\n,c\n", 2, "needs a source and a target"),
        ("0 1\n1 2\n2,3\n", 3, "`2,3`"),
        ("0 1 0.5\n1 0 heavy\n", 2, "`heavy` is not a number"),
        ("0 1\n1 -2\n", 2, "`-2` is no position"),
        ("0 1\n1 4000000000\n2 3\n", 2, "vertices(path)"),
        ("0 1\n1 99999999999999999999999\n", 2, "vertices(path)"),
        ("from,to,weight\n0,1,2\n1,2,3\n0,1,2,5\n", 4, "4 fields and the header has 3"),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)\n", 1, "quotes round a name"),
        ("New York La Paz {}\nLa Paz New York {}\n", 1, "quotes round a name"),
        ("0,1,$5\n1,2,€5\n", 2, "another currency"),
        ("0,1,\"1,234\"\n", 1, "decimals or thousands"),
        ("0;1;2,5\n1;0;1.234\n", 2, "one decimal mark"),
        ("a,b\nb,d\n\"e,f\ng,h\n", 3, "never closed"),
        ("a,b\nc,d\n\"e,f\ng\",h\n", 3, "line break"),
        ("a,b\nb,d\n\"e\"f,g\n", 3, "do not pair up"),
        ("from,to,note\na,b,\"open\nb,c,\"shut\"\n", 2, "do not pair up"),
        ("0 1\n1 \0\n", 2, "not text"),
    ] {
        assert_refused(text, line, cause);
    }
}

#[test]
fn limits_refuse_early() {
    assert_refused(format!("0 1\n{}", "7".repeat(3 << 20)), 2, "longer than");
    let tight = outcome("0 1\n".repeat(100_000), &ReadOptions { memory: 10_000, ..VALUES });
    assert!(tight.contains("out of memory"), "{tight}");
    let comment = format!("#{}\n", " ".repeat(2000));
    assert!(outcome(gzip(comment.repeat(500).as_bytes()).repeat(400), &VALUES).contains("expands more than"));
}

#[test]
fn damaged_and_foreign_files_are_named_for_what_they_are() {
    let packed = gzip(b"0 1\n1 2\n");
    assert_eq!(outcome(&packed[..packed.len() - 3], &VALUES), "the gzip data is cut short");
    assert!(outcome(b"\xff\xfe0\0 \x001", &VALUES).contains("UTF-16"));
    assert!(outcome(b"PK\x03\x04", &VALUES).contains("save it as CSV"));
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    for (file, text, name) in [
        ("g.txt", "digraph G {\n a -> b\n}\n", "DOT"),
        ("g.xml.gz", "<?xml version=\"1.0\"?>\n", "XML"),
        ("g.txt", "{\"nodes\": [], \"links\": []}\n", "JSON"),
        ("g.sif", "p53 pp mdm2\n", "SIF"),
    ] {
        let error = with_file(file, text, |path| read(path, &PATTERN)).unwrap_err();
        assert!(error.cause.starts_with(&format!("this file is {name},")), "{error}");
    }
    assert_eq!(names_in("c d\nd graph\np q\n"), "c\nd\ngraph\np\nq\n");
}

#[test]
fn a_reader_replays_a_pipe_and_the_next_reads_it_afresh() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    for (edge, names) in [(b"b a\n", b"b\na\n"), (b"c d\n", b"c\nd\n")] {
        std::thread::scope(|scope| {
            scope.spawn(|| std::fs::write(&path, edge).unwrap());
            let reader = Reader::default();
            assert_eq!(reader.vertices(&path, 1 << 20).unwrap(), names);
            assert_eq!(triples(&reader.read(&path, &VALUES).unwrap()), [(0, 1, 1.0)]);
        });
    }
}
