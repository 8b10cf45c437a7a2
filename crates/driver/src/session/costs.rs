//! What may make a program slow, found without running it.

use blastoff_ir::{Diagnostic, Module, Severity};
use blastoff_passes::{Explain, Level, Options};
use blastoff_source::{Source, Style};

use super::{Failed, Session};
use crate::Language;

impl Session {
    /// A note for each costly place of a program, in the order of the source. Its message says what is stored or visited
    /// and how large that can be, and its hint is a cheaper wording. Errors and warnings stay in the session.
    ///
    /// ```
    /// use blastoff_driver::{Language, Options, Session, Source};
    ///
    /// let source = Source::new("square.bl", "A = read(arg(0));\nprintM(A * A);");
    /// let notes = Session::new(Options::default()).costs(source, Language::Blastoff).unwrap();
    /// assert!(notes[0].to_string().starts_with("square.bl:2:10: note: the product on line 2 can have n×n entries"));
    /// ```
    pub fn costs(&mut self, source: Source, language: Language) -> Result<Vec<Diagnostic>, Failed> {
        self.guard(|session| {
            let module = session.parse(source, language)?;
            session.costs_of_module(module)
        })
    }

    /// As [`costs`](Self::costs), for a module that has not been optimised.
    pub fn costs_of_module(&mut self, mut module: Module) -> Result<Vec<Diagnostic>, Failed> {
        let usual = self.options;
        self.options = Options { explain: Explain::Costs, ..usual };
        let outcome = self.lower(&mut module, Level::Fused);
        self.options = usual;
        self.sort_diagnostics();
        let notes = self.diagnostics.extract_if(.., |it| it.severity == Severity::Note).collect();
        outcome.map(|()| notes)
    }

    /// Puts the diagnostics so far in the order of their files and lines, with the remarks last. A note is kept once,
    /// however many versions of its line were compiled.
    pub fn sort_diagnostics(&mut self) {
        self.diagnostics.sort_by_cached_key(|it| {
            let line = it.span.as_ref().map(|span| (span.file.clone(), span.line));
            let within_line = (it.severity == Severity::Note).then(|| it.span.clone());
            (it.severity == Severity::Remark, line, within_line)
        });
        self.diagnostics.dedup_by(|a, b| {
            [a.severity, b.severity] == [Severity::Note; 2] && (a.span == b.span || a.message == b.message)
        });
    }

    /// Takes the diagnostics so far, as the answer to a user who asks why a program is slow.
    pub fn take_explanation(&mut self, style: Style) -> String {
        self.sort_diagnostics();
        let is_costly = self.diagnostics.iter().any(|it| it.severity == Severity::Note);
        let opening = if is_costly { "" } else { "nothing in this program is known to be costly\n" };
        opening.to_owned() + &self.take_messages(style)
    }

    /// One diagnostic as the text that a user should see, with no newline at its end.
    pub fn render(&self, diagnostic: &Diagnostic, style: Style) -> String {
        self.sources.render(diagnostic, style)
    }

    /// Makes a file's text known, so that messages about a module that was built from it can quote its lines.
    pub fn quote_from(&mut self, source: Source) {
        self.sources.add(source);
    }
}
