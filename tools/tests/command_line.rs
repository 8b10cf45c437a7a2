//! The tools as a shell sees them: their arguments, streams, signals and exit status.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

const JIT: &str = env!("CARGO_BIN_EXE_blastoff-jit");
const AOT: &str = env!("CARGO_BIN_EXE_blastoff-aot");
const OPT: &str = env!("CARGO_BIN_EXE_blastoff-opt");

fn start(tool: &str, arguments: &[&str]) -> Child {
    // A shell has the jobs that it starts in the background ignore SIGINT, and they hand that on.
    Command::new("env")
        .args(["--default-signal=INT", tool])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// The status, output and messages of a tool that is given `input`.
fn run(tool: &str, arguments: &[&str], input: &[u8]) -> (Option<i32>, String, String) {
    let mut child = start(tool, arguments);
    child.stdin.take().unwrap().write_all(input).unwrap();
    let done = child.wait_with_output().unwrap();
    let [output, messages] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code(), output, messages)
}

fn output(tool: &str, arguments: &[&str], input: &[u8]) -> String {
    let (status, output, messages) = run(tool, arguments, input);
    assert_eq!((status, messages.as_str()), (Some(0), ""));
    output
}

fn error(tool: &str, arguments: &[&str], input: &[u8]) -> String {
    let (status, _, messages) = run(tool, arguments, input);
    assert!(status == Some(1) && !messages.contains("internal error"), "{status:?}: {messages}");
    messages
}

#[test]
fn all_that_follows_the_program_is_its_arguments() {
    let echo = "for (i = 0; i < argc(); i++) print(arg(i) : '|');";
    let arguments = ["--threads", "-5", "--", "", "-e", "--help"];
    for (program, input) in [(&["run", "-O0", "-e", echo][..], ""), (&["run", "--threads", "1", "-"], echo)] {
        let printed = output(JIT, &[program, &arguments].concat(), input.as_bytes());
        assert_eq!(printed, "--threads|-5|--||-e|--help|");
    }
}

#[test]
fn a_mistaken_command_line_says_what_is_wrong() {
    assert!(error(JIT, &["run"], b"").contains("FILE"));
    assert!(error(JIT, &["run", "--threads", "0", "-e", ";"], b"").contains("positive whole number"));
    assert!(error(JIT, &["Cargo.toml"], b"").contains("'blastoff-jit run Cargo.toml'"));
    assert!(error(JIT, &["run", "graph.mtx", "rank.bl"], b"").contains("a program is expected"));
    let late = ["run", "-e", "read(arg(0));", "--threads", "1"];
    assert!(error(JIT, &late, b"").contains("`--threads` went to the program"));
    assert!(error(JIT, &["run", "--max-memory", "lots", "-e", ";"], b"").contains("as in 8G"));
    assert!(error(JIT, &["run", "absent.bl"], b"").contains("cannot read 'absent.bl'"));
    assert!(error(OPT, &["--emit=loop"], b"").contains("loops"));
    assert!(error(OPT, &["-canonicalise"], b"").contains("--canonicalize"));
}

#[test]
fn the_tools_describe_themselves() {
    for (tool, completions) in [(JIT, "completions"), (AOT, "completions"), (OPT, "--completions")] {
        assert!(output(tool, &["--version"], b"").trim_end().ends_with(env!("CARGO_PKG_VERSION")));
        assert!(output(tool, &["--help"], b"").contains("Examples:"));
        assert!(output(tool, &[completions, "bash"], b"").contains("--language"));
    }
}

#[test]
fn bash_completes_the_options_of_a_subcommand() {
    let script = r#"source <("$0" completions bash); COMP_WORDS=("${0##*/}" "$1" "$2"); COMP_CWORD=2
        $(complete -p "${0##*/}" | grep -o '_blastoff\w*') "${0##*/}" "$2" "$1"; echo "${COMPREPLY[@]}""#;
    assert_eq!(output("bash", &["-c", script, JIT, "run", "--max"], b""), "--max-memory\n");
    assert_eq!(output("bash", &["-c", script, AOT, "build", "--nat"], b""), "--native\n");
}

#[test]
fn a_file_may_be_saved_in_any_usual_way() {
    let text = "\u{feff}// é\r\nprint('a\r\nb');\r\n";
    let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide] {
        assert_eq!(output(JIT, &["run", "-"], bytes), "a\nb");
    }
    assert!(error(JIT, &["run", "-"], b"\n// \xe9\n").contains("line 2 is not UTF-8"));
}

#[test]
fn an_error_leaves_what_was_printed_and_marks_its_place() {
    let (status, output, messages) = run(JIT, &["run", "-e", "print('é'); v = [1; 2]; v[2 + argc()];"], b"");
    assert_eq!((status, output.as_str()), (Some(1), "é"));
    assert!(messages.contains("<command line>:1:25\n") && messages.contains(" ^^^^^^^^^^^^^"), "{messages}");
}

#[test]
fn memory_can_be_limited() {
    let program = "printM(nnz(argsort(random(1e6 : 1, 1))));";
    assert!(error(JIT, &["run", "--max-memory", "1M", "-e", program], b"").contains("memory"));
    assert_eq!(output(JIT, &["run", "--max-memory", "1.5GiB", "-e", program], b""), "999999\n");
}

#[test]
fn a_limit_on_address_space_gives_an_error_and_no_crash() {
    let limited = ["-c", r#"ulimit -v 250000 && exec "$0" run -"#, JIT];
    assert_eq!(output("sh", &limited, b"printM(sum(range(1000 + argc())));"), "499500\n");
    assert!(error("sh", &limited, b"printM(argsort(random(1e8 : 1, 1))[0]);").contains("out of memory"));
    assert!(error("sh", &limited, b"def f(n) { return f(n + 1) + 1; } f(0);").contains("too deep"));
    let long = "x = argc(); printM(x * 3 + 1);\n".repeat(300_000);
    assert!(error("sh", &limited, long.as_bytes()).contains("error: out of memory"));
}

#[test]
fn an_mlir_file_starts_at_the_entry_that_is_named() {
    let module = b"func.func @start() { return }\nfunc.func @half(%x: i64) { return }";
    assert_eq!(output(JIT, &["run", "--entry", "start", "-"], module), "");
    assert!(error(JIT, &["run", "-"], module).contains("no function @main"));
    assert!(error(JIT, &["run", "--entry", "half", "-"], module).contains("no arguments"));
}

#[test]
fn deep_source_runs_or_is_refused() {
    let ladder = |steps| {
        let tests: String = (0..steps).map(|i| format!("if (n == {i}) printM({i}); else ")).collect();
        format!("n = 900 + argc(); {tests};")
    };
    assert_eq!(output(JIT, &["run", "-"], ladder(950).as_bytes()), "900\n");
    assert!(error(JIT, &["run", "-"], ladder(5000).as_bytes()).contains("nested"));
    assert!(error(OPT, &[], format!("#a = {}", "[".repeat(1 << 20)).as_bytes()).contains("nested"));
}

/// Starts a program that prints for ever, and waits until it has begun.
fn endless() -> Child {
    let mut child = start(JIT, &["run", "-e", "for (i = 0; 1; i++) printM(i);"]);
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "0\n");
    child
}

#[test]
fn a_closed_pipe_ends_a_tool_quietly() {
    let mut printing = start(OPT, &[]);
    for child in [&mut endless(), &mut printing] {
        drop((child.stdout.take(), child.stdin.take()));
        assert_eq!(std::io::read_to_string(child.stderr.take().unwrap()).unwrap(), "");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn ctrl_c_ends_a_run() {
    let mut child = endless();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}

#[test]
fn a_failure_leaves_the_output_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.mlir");
    let arguments = ["-o", path.to_str().unwrap()];
    output(OPT, &arguments, b"x = 1;");
    error(OPT, &arguments, b"y = ;");
    assert!(fs::read_to_string(&path).unwrap().contains(r#"blastoff.store "x""#));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_output_keeps_its_permissions_and_an_executable_can_be_run() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("out"), folder.path().join("link"));
    let mode = || fs::metadata(&path).unwrap().permissions().mode() & 0o777;
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
    output(OPT, &["-o", path.to_str().unwrap()], b"x = 1;");
    assert_eq!(mode(), 0o660);

    symlink(&path, &link).unwrap();
    output(AOT, &["build", "-", "-o", link.to_str().unwrap()], b"x = 1;");
    assert_eq!((mode(), link.is_symlink()), (0o770, true));
}

#[test]
fn a_library_shows_each_warning_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("libtwo.so");
    let source = b"def f(A) { print(nnz(A)); } def g(A) { return A; }";
    let (status, _, messages) =
        run(AOT, &["build", "--emit=shared", "-", "-o", path.to_str().unwrap()], source);
    assert_eq!((status, messages.matches("warning:").count()), (Some(0), 1), "{messages}");
}
