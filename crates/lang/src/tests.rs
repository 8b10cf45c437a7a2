//! Tests that no input crashes the front end. What it emits and says is tested in `tests/filecheck/front-end`.

use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Context, Diagnostic, Module};
use blastoff_source::{NESTING_LIMIT, Source, Sources, Style};

use crate::program::Program;
use crate::{check, compile, lexer};

/// Compiles, and checks that the module is valid or that the errors can be shown.
fn try_compile(context: &Context, text: &str) -> Result<Module, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let main = sources.add(Source::new("test.bl", text));
    let outcome = compile(context, &mut sources, main);
    match &outcome {
        Ok(module) => assert_eq!(module.verify(), Ok(()), "for {text}"),
        Err(errors) => {
            assert!(!errors.is_empty());
            for error in errors {
                assert!(sources.render(error, Style::Plain).contains("--> test.bl:"), "{error} for {text}");
            }
        }
    }
    outcome
}

#[test]
fn every_function_of_the_libraries_passes_the_checks() {
    let mut sources = Sources::default();
    let main = sources.add(Source::new("test.bl", "import 'graph';"));
    let (program, mut problems) = Program::load(&mut sources, main);
    problems.extend(check::check(&program, program.definitions()).1);
    let messages: Vec<_> = problems.into_iter().map(|it| sources.diagnostic(it).to_string()).collect();
    assert_eq!(messages, [""; 0]);
}

/// Each way to nest: what begins the program, what opens a level, what is innermost, and what closes a level.
const NESTINGS: &[[&str; 4]] = &[
    ["", "(", "1", ")"],
    ["", "[", "1", "]"],
    ["", "| ", "1", " |"],
    ["", "abs(", "1", ")"],
    ["", "!", "1", ""],
    ["", "x = ", "1", ""],
    ["", "2^", "1", ""],
    ["2^", "- ", "1", ""],
    ["", "", "1", "^T"],
    ["", "", "1", "[0]"],
    ["", "1 && (", "1", ")"],
    ["", "{", "", "}"],
    ["", "if (1) ", "", ""],
    ["", "if (0) ; else ", "", ""],
    ["", "while (0) ", "", ""],
];

#[test]
fn nesting_works_up_to_its_limit_and_is_an_error_beyond() {
    let test = || {
        let context = blastoff_dialects::context();
        for [start, open, middle, close] in NESTINGS {
            let program = |depth| format!("{start}{}{middle}{};", open.repeat(depth), close.repeat(depth));
            assert!(try_compile(&context, &program(NESTING_LIMIT / 2 - 5)).is_ok(), "{}", program(2));
            let errors = try_compile(&context, &program(100 * NESTING_LIMIT)).err().unwrap_or_default();
            assert!(errors.first().is_some_and(|it| it.message.contains("nested")), "{}", program(2));
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_long_chain_of_operators_is_not_nesting() {
    let context = blastoff_dialects::context();
    for (link, op) in [(" + 1", blastoff::BINARY), (" && 1", blastoff::AND), (" * 2 - 1", blastoff::BINARY)] {
        let module = try_compile(&context, &format!("1{};", link.repeat(20_000))).unwrap();
        assert!(module.op().find_all(|it| it.name() == op).len() >= 20_000);
    }
}

const CORPUS: &[&str] = &[
    include_str!("../../../tests/run/language/control.bl"),
    include_str!("../../../tests/run/language/functions.bl"),
    include_str!("../../../tests/run/language/literals.bl"),
    include_str!("../../../tests/run/language/operators.bl"),
    include_str!("../../../tests/run/language/own-semiring.bl"),
    include_str!("../../../tests/run/language/selection.bl"),
];

const ODDITIES: &[&str] = &[
    "'", "\"", "\\", "\"\\é\"", "é", "\0", "\r", "\t", "\n", "/*", "#", "#_", ".", "_x", "1e", "->", "++",
    "||",
];

/// The tokens of a program, each with the blanks before it.
fn pieces(text: &str) -> Vec<&str> {
    let file = Sources::default().add(Source::new("", text));
    let ends = lexer::tokens(file, text).into_iter().map(|token| token.span.range().end);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end)..end])).collect()
}

#[test]
fn a_mutated_program_gives_valid_ir_or_a_marked_error() {
    let context = blastoff_dialects::context();
    let corpus: Vec<_> = CORPUS.iter().map(|text| pieces(text)).collect();
    let all = corpus.concat();
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..5000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut program = random.choice(&corpus).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let [at, other] = [(); 2].map(|()| random.usize(..program.len()));
            match random.u8(..7) {
                0 => program[at] = "",
                1 => program.swap(at, other),
                2 => program.truncate(at + 1),
                3 => program.insert(at, random.choice(&all).unwrap()),
                4 => program.insert(at, random.choice(ODDITIES).unwrap()),
                _ => program[at] = random.choice(&all).unwrap(),
            }
        }
        *if try_compile(&context, &program.concat()).is_ok() { &mut accepted } else { &mut refused } += 1;
    }
    assert!(accepted > 50 && refused > 50, "{accepted} were accepted and {refused} refused");
}
