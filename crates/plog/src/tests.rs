//! Tests that no input crashes the front end. What it emits and says is tested under `tests/`.

use blastoff_ir::{Context, Diagnostic};
use blastoff_source::{NESTING_LIMIT, Source, Sources, Style};

use crate::compile;
use crate::lexer::{self, KEYWORDS, SYMBOLS};

/// Compiles, and checks that the module is valid or that the errors can be shown.
fn try_compile(context: &Context, text: &str) -> Result<(), Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.plg", text));
    let outcome =
        compile(context, &sources, file).map(|module| assert_eq!(module.verify(), Ok(()), "for {text}"));
    if let Err(errors) = &outcome {
        assert!(!errors.is_empty(), "for {text}");
        for error in errors {
            assert!(sources.render(error, Style::Plain).contains("--> test.plg:"), "{error} for {text}");
        }
    }
    outcome
}

/// A program with every construct, for the fuzzer to damage.
const SEED: &str = r#"
    node hub = y in x to-> y to-> z where size = -2;
    graph G { a, b where size = 1, rank = 2; a to-> b; del b to-> a; del c; }
    graph H { }
    func pick(graph g, node list among, string s) return node list {
        node list found;
        for node:hub n in n s-> m in among { append(n, found); if length(found) > 2 { return found; } }
        for edge e in x e-> y where weight = 3 in g { e.weight = -e.weight / 2 * (1 + INF); }
        found = list node [g:(a), NIL(node)];
    }
    func main() {
        node n, m; edge e; int i; bool b; string s; int list list t;
        load(H, arg(0), "to");
        while i <= 3 and !b or t != NIL(int list list) { i = n.size = i - 1; G { n s-> m; del n, s; } }
        e = G:(n to-> b2);
        for edge f in n f-> y in list edge [e] { remove(n, pick(G, list node [m], name(n))); }
        for node x in n to-> x to-> y in G { { print("%d %b %s\n", clock(), x == m, s); } }
        if b { return; } else if i >= 2 { b = true; } else { for int list row in t { b = false; } }
    }"#;

#[test]
fn damaged_programs_give_errors_or_valid_modules() {
    let (context, mut random) = (blastoff_dialects::context(), fastrand::Rng::with_seed(8));
    assert_eq!(try_compile(&context, SEED), Ok(()));
    let file = Sources::default().add(Source::new("", ""));
    let tokens = lexer::tokens(file, SEED).unwrap();
    let words: Vec<_> = tokens.iter().map(|token| &SEED[token.span.range()]).collect();
    let names: Vec<_> = words.iter().filter(|word| word.starts_with(char::is_alphabetic)).copied().collect();
    let strays = ["\"", "\"\\", "\"\\é\"", "\"%\"", "/*", "*/", "é", "\0", "\n", "99999999999999999999"];
    let spares = [&words[..], KEYWORDS, SYMBOLS, &strays].concat();

    let mut accepted = 0;
    for _ in 0..3000 {
        let mut words = words.clone();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..words.len());
            match random.u8(..8) {
                0 => words.truncate(at + 1),
                1 => words[at] = "",
                2 => words.insert(at, spares[random.usize(..spares.len())]),
                3 => words[at] = spares[random.usize(..spares.len())],
                // Another name gets past the parser, to the checks and the lowering.
                _ if names.contains(&words[at]) => words[at] = names[random.usize(..names.len())],
                _ => words.swap(at, at.saturating_sub(1)),
            }
        }
        accepted += usize::from(try_compile(&context, &words.join(" ")).is_ok());
    }
    assert!((30..1500).contains(&accepted), "{accepted} were accepted");
}

/// Each way to nest: what begins the body of `main`, what opens a level, what is innermost, what closes a level,
/// and what ends the body.
const NESTINGS: &[[&str; 5]] = &[
    ["", "(", "1", ")", ";"],
    ["", "!", "true", "", ";"],
    ["", "- ", "1", "", ";"],
    ["", "", "1", " + 1", ";"],
    ["", "true and (", "true", ")", ";"],
    ["", "length(list int [", "1", "])", ";"],
    ["int", "", "", " list", " x;"],
    ["", "{", "", "}", ""],
    ["", "if true { ", "return;", "}", ""],
    ["", "if false { } else ", "{ }", "", ""],
];

#[test]
fn nesting_works_far_and_is_an_error_beyond_its_limit() {
    let test = || {
        let context = blastoff_dialects::context();
        for [start, open, middle, close, end] in NESTINGS {
            let program = |depth| {
                format!("func main() {{ {start}{}{middle}{}{end} }}", open.repeat(depth), close.repeat(depth))
            };
            assert_eq!(try_compile(&context, &program(NESTING_LIMIT / 5)), Ok(()), "{}", program(2));
            let errors = try_compile(&context, &program(100 * NESTING_LIMIT)).err().unwrap_or_default();
            assert!(errors.first().is_some_and(|it| it.message.contains("nested")), "{}", program(2));
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}
