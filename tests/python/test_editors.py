"""`blastoff-lsp` through the client of pygls, and the TextMate grammar through the highlighter of babi."""

import asyncio
import random
import re
from collections.abc import Iterator
from pathlib import Path

import pytest
from babi.highlight import Grammars, highlight_line
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcMethodNotFound
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path
from running import BIN, ROOT


def units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def marked(text: str, where: lsp.Range) -> str:
    """The part of a line that an editor would mark."""
    line = re.split("\r\n|\r|\n", text)[where.start.line].encode("utf-16-le")
    return line[2 * where.start.character : 2 * where.end.character].decode("utf-16-le")


class Editor:
    """A client with one document, in whose text `‸` stands for the cursor."""

    def __init__(self, runner: asyncio.Runner, folder: Path) -> None:
        self.runner, self.folder, self.client = runner, folder, LanguageClient("tests", "1")
        self.uri, self.version = (folder / "main.bl").as_uri(), 0
        self.published: asyncio.Queue[lsp.PublishDiagnosticsParams] = asyncio.Queue()
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda it: self.published.put_nowait(it))
        self.wait(lambda: self.client.start_io(str(BIN / "blastoff-lsp"), "--stdio", cwd=folder))
        self.wait(lambda: self.client.initialize_async(lsp.InitializeParams(lsp.ClientCapabilities())))
        self.notify(self.client.initialized, lsp.InitializedParams())

    def wait(self, start):
        async def finish():
            return await asyncio.wait_for(start(), 120)

        return self.runner.run(finish())

    def notify(self, method, parameters) -> None:
        async def send():
            method(parameters)

        self.wait(send)

    def type(self, text: str) -> None:
        self.text, self.version = text.replace("‸", ""), self.version + 1
        lines = re.split("\r\n|\r|\n", text.partition("‸")[0])
        self.cursor = lsp.Position(len(lines) - 1, units(lines[-1]))
        if self.version == 1:
            item = lsp.TextDocumentItem(self.uri, "blastoff", self.version, self.text)
            self.notify(self.client.text_document_did_open, lsp.DidOpenTextDocumentParams(item))
        else:
            document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
            changes = [lsp.TextDocumentContentChangeWholeDocument(self.text)]
            self.notify(self.client.text_document_did_change, lsp.DidChangeTextDocumentParams(document, changes))

    def diagnostics(self, text: str) -> list[lsp.Diagnostic]:
        self.type(text)
        while (published := self.wait(self.published.get)).version != self.version:
            pass
        return list(published.diagnostics)

    def ask(self, text: str, method, parameters):
        self.type(text)
        document = lsp.TextDocumentIdentifier(self.uri)
        return self.wait(lambda: method(parameters(text_document=document, position=self.cursor)))

    def hover(self, text: str) -> lsp.Hover | None:
        return self.ask(text, self.client.text_document_hover_async, lsp.HoverParams)

    def completions(self, text: str) -> dict[str, lsp.CompletionItem]:
        return {it.label: it for it in self.ask(text, self.client.text_document_completion_async, lsp.CompletionParams)}

    def definition(self, text: str) -> lsp.Location | None:
        return self.ask(text, self.client.text_document_definition_async, lsp.DefinitionParams)


@pytest.fixture
def editor(tmp_path: Path) -> Iterator[Editor]:
    folder = tmp_path.resolve() / "graphes à moi #1"
    folder.mkdir()
    with asyncio.Runner() as runner:
        editor = Editor(runner, folder)
        yield editor
        editor.wait(lambda: editor.client.shutdown_async(None))
        editor.notify(editor.client.exit, None)
        assert editor.wait(editor.client._server.wait) == 0
        editor.wait(editor.client.stop)


def test_errors_come_and_go_as_one_types(editor: Editor) -> None:
    errors = editor.diagnostics("x = (1 + ;\ny = 2;\nz = 7 % 2;\n")
    assert [(it.severity, it.range.start.line) for it in errors] == [
        (lsp.DiagnosticSeverity.Error, line) for line in (0, 2)
    ]
    [error] = editor.diagnostics("x = Zeros(3);")
    assert error.message == "no function is called `Zeros`\nhelp: did you mean `Zero`?"
    assert editor.diagnostics("x = Zero(3);") == []


def test_closing_clears_the_errors(editor: Editor) -> None:
    assert editor.diagnostics("x = ;")
    closing = lsp.DidCloseTextDocumentParams(lsp.TextDocumentIdentifier(editor.uri))
    editor.notify(editor.client.text_document_did_close, closing)
    assert not editor.wait(editor.published.get).diagnostics


def test_a_warning_links_to_its_cause(editor: Editor) -> None:
    [warning] = editor.diagnostics("#maxplus;\nfor (i = 0; i < 3; i += 1) printM(i);")
    assert (warning.severity, marked(editor.text, warning.range)) == (lsp.DiagnosticSeverity.Warning, "+=")
    assert marked(editor.text, warning.related_information[0].location.range) == "#maxplus"


def test_a_costly_line_has_a_note(editor: Editor) -> None:
    [note] = editor.diagnostics("A = read(arg(0));\nP = A * A;\nwrite(arg(1), P);")
    assert (note.severity, note.range.start.line) == (lsp.DiagnosticSeverity.Information, 1)
    assert "n×n" in note.message
    assert editor.diagnostics("A = read(arg(0));\nP = A * A;\nwrite(arg(1), A .* P);") == []


def test_the_manual(editor: Editor) -> None:
    program = re.search(r"```blastoff.*?\n(.*?)```", (ROOT / "docs" / "editors.md").read_text(), re.DOTALL)[1]
    assert [(it.range.start.line + 1, "n×n" in it.message) for it in editor.diagnostics(program)] == [(3, True)]


def test_nothing_is_run(editor: Editor) -> None:
    assert editor.diagnostics("write('made.mtx', I(2)); print('Content-Length: 1'); while (1) {}") == []
    assert list(editor.folder.iterdir()) == []


@pytest.mark.parametrize(("start", "newline"), [("", "\n"), ("\ufeff", "\r\n"), ("", "\r")])
def test_columns_count_utf_16(editor: Editor, start: str, newline: str) -> None:
    text = f"{start}/* 𝔾é */ total = 1;{newline}s = '😀😀€' : tot‸al : wrong;"
    [error] = editor.diagnostics(text)
    assert marked(editor.text, error.range) == "wrong"
    assert marked(editor.text, editor.hover(text).range) == "total"
    definition = editor.definition(text).range
    assert (definition.start.line, marked(editor.text, definition)) == (0, "total")


def test_an_error_in_an_imported_file_is_marked_at_the_import(editor: Editor) -> None:
    (editor.folder / "fine.bl").write_text("")
    helpers = editor.folder / "helpers.bl"
    helpers.write_text("def f() { return '😀' : wrong; }")
    [error] = editor.diagnostics("import 'fine.bl';\nimport 'helpers.bl';")
    assert marked(editor.text, error.range) == "'helpers.bl'"
    place = error.related_information[0].location
    assert (place.uri, marked(helpers.read_text(), place.range)) == (helpers.as_uri(), "wrong")
    helpers.write_text("def f() { return 1; }")
    saving = lsp.DidSaveTextDocumentParams(lsp.TextDocumentIdentifier(helpers.as_uri()))
    editor.notify(editor.client.text_document_did_save, saving)
    assert not editor.wait(editor.published.get).diagnostics


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = wh‸ere(", ["where(M, X, Y)", "X where M is not 0"]),
        ("sum‸(1);", ["sum(A)", "caller's semiring"]),
        ("import 'graph'; ‸pageRank(A);", ["pageRank(A, damping)", "Damping is 0.85", "Brin and Page"]),
        ("#min‸plus;", ["#minplus", "`inf`"]),
        ("// Is A*B*C.\ndef sum(A, B) {}\nsu‸m(1, 2);", ["```blastoff\n// Is A*B*C.\nsum(A, B)\n```"]),
        ("sum = 1 : 2;\nx = su‸m;", ["sum = 1 : 2;"]),
        ("semiring s(ma‸x, min, 0, 1);", ["max(A, B)"]),
    ],
)
def test_hover(editor: Editor, text: str, expected: list[str]) -> None:
    shown = editor.hover(text).contents.value
    assert [part for part in expected if part not in shown] == [], shown


def test_every_name_of_the_library_has_a_manual(editor: Editor) -> None:
    items = editor.completions("import 'graph'; ‸") | editor.completions("#‸")
    named = {name: it for name, it in items.items() if it.kind != lsp.CompletionItemKind.Keyword}
    assert {"where", "Zero", "kTruss", "minplus"} <= named.keys()
    assert [name for name, it in named.items() if it.documentation.value.endswith("```")] == []


def test_completion_follows_the_scope(editor: Editor) -> None:
    def own(text: str) -> set[str]:
        return editor.completions(text).keys() - editor.completions("‸").keys()

    program = "top = 1;\ndef f(A, k) {{\n  lo, hi = f(A, k);\n  {}\n}}\n{}"
    assert own(program.format("x = l‸", "")) == {"f", "A", "k", "lo", "hi"}
    assert own(program.format("", "printM(‸")) == {"f", "top"}
    assert own("top = 1;\ndef f(A) {\n  n = 1;\n  ‸") == {"f", "A", "n"}
    assert "pageRank" in own("import 'graph';\nx = pa‸")
    assert {"while", "readGraph"} <= editor.completions("‸").keys()
    assert {it.kind for it in editor.completions("#‸").values()} == {lsp.CompletionItemKind.EnumMember}
    assert "mine" in editor.completions("semiring mine(max, min, 0, 1); #m‸;")
    for text in "// a‸", "x = 1; /* a‸ */", "x = 'a‸';", 'x = "‸':
        assert editor.completions(text) == {}


def test_definitions(editor: Editor) -> None:
    helpers = editor.folder / "helpers.bl"
    helpers.write_text("\ndef twice(x) { return x : x; }")

    def place(text: str) -> tuple[str, int, int]:
        found = editor.definition(text)
        return found.uri, found.range.start.line, found.range.start.character

    assert place("x = 1;\ndef f(x) { x = 2; return ‸x; }") == (editor.uri, 1, 6)
    assert place("def f(x) {}\nx = 1; x = 2;\nf(‸x);") == (editor.uri, 1, 0)
    assert place("‸f(1;\ndef f(x) {") == (editor.uri, 1, 4)
    assert place("#‸s;\nsemiring s(max, min, 0, 1);") == (editor.uri, 1, 9)
    assert place("import 'helpers.bl'; tw‸ice(1);") == (helpers.as_uri(), 1, 4)
    assert place("import 'hel‸pers.bl';") == (helpers.as_uri(), 0, 0)
    assert editor.definition("unkn‸own(1);") is None
    library = editor.definition("import 'graph'; kTr‸uss(A, 3);")
    assert marked(Path(to_fs_path(library.uri)).read_text(), library.range) == "kTruss"


def test_half_typed_programs_are_answered(editor: Editor) -> None:
    generator = random.Random(1)
    programs = [path.read_text() for path in sorted((ROOT / "examples").glob("*.bl"))]
    texts = ["(" * 5000 + "‸", "{" * 5000 + "‸", "import '';‸", "import '.';‸", "\0‸", "def‸", "semiring s(‸"]
    for _ in range(40):
        program = generator.choice(programs)
        cut = generator.randrange(len(program))
        resumed = generator.choice([len(program), cut + generator.randrange(20)])
        texts.append(program[:cut] + generator.choice(["", "'", "😀", "/*", "#", "\\"]) + "‸" + program[resumed:])
    for text in texts:
        hover = editor.hover(text)
        assert hover is None or re.fullmatch(r"#?\w+", marked(editor.text, hover.range)), text
        editor.completions(text)
        editor.definition(text)
        assert not any("internal error" in it.message for it in editor.diagnostics(text)), text


def test_questions_that_make_no_sense(editor: Editor) -> None:
    editor.type("x = 1;")
    for uri in editor.uri, "untitled:never-opened":
        beyond = lsp.HoverParams(lsp.TextDocumentIdentifier(uri), lsp.Position(70, 70))
        assert editor.wait(lambda beyond=beyond: editor.client.text_document_hover_async(beyond)) is None
    with pytest.raises(JsonRpcMethodNotFound):
        editor.wait(lambda: editor.client.workspace_symbol_async(lsp.WorkspaceSymbolParams("x")))


def scopes(text: str, folder: Path) -> list[tuple[str, str]]:
    """Each piece of a text that is not blank, with the innermost scope that the grammar gives it."""
    (folder / "source.blastoff.json").write_bytes((ROOT / "tools/editors/vscode/blastoff.tmLanguage.json").read_bytes())
    compiler = Grammars(str(folder)).compiler_for_scope("source.blastoff")
    state, pieces = compiler.root_state, []
    for line in text.splitlines(keepends=True):
        state, regions = highlight_line(compiler, state, line, first_line=False)
        pieces += [(line[it.start : it.end].strip(), it.scope[-1].removesuffix(".blastoff")) for it in regions]
    return [piece for piece in pieces if piece[0]]


def test_the_grammar(tmp_path: Path) -> None:
    text = 'def f(A) { #minplus; return 2.*A^T .<= inf; } // it\'s\n/* a\n*/ import = 1.5e-3 : g("\\n");\n'
    expected = {
        "def": "storage.type.function",
        "f": "entity.name.function",
        "#minplus": "entity.name.type.semiring",
        "return": "keyword.control",
        "2": "constant.numeric",
        ".*": "keyword.operator",
        "T": "keyword.operator.transpose",
        ".<=": "keyword.operator",
        "inf": "constant.language",
        "// it's": "comment.line.double-slash",
        "a": "comment.block",
        "import": "variable.other",
        "1.5e-3": "constant.numeric",
        "g": "entity.name.function.call",
        "\\n": "constant.character.escape",
    }
    assert expected.items() <= dict(scopes(text, tmp_path)).items()


def test_the_grammar_leaves_only_punctuation_of_the_library_plain(tmp_path: Path) -> None:
    library = "".join(path.read_text() for path in (ROOT / "crates/lang/library").rglob("*.bl"))
    plain = "".join(piece for piece, scope in scopes(library, tmp_path) if scope == "source")
    assert set(plain) == set("()[]{},; ")
