//! Calls of the program's functions and of the library's, and the format of `print`.

use blastoff_source::{Problem, Span, count};

use super::expression::WRONG;
use super::{Checker, undefined};
use crate::program::{Expression, ExpressionKind as Kind, FunctionId, Library};
use crate::syntax::{self, Name};
use crate::types::Type;

/// The functions that a program may not define. Its own version of any other replaces the library's.
pub(super) const RESERVED: [&str; 4] = ["print", "append", "remove", "length"];

const LIBRARY: [(&str, Library); 7] = [
    ("append", Library::Append),
    ("remove", Library::Remove),
    ("length", Library::Length),
    ("load", Library::Load),
    ("name", Library::Name),
    ("arg", Library::Arg),
    ("clock", Library::Clock),
];

impl<'s> Checker<'_, 's> {
    pub(super) fn call(
        &mut self,
        name: Name<'s>,
        written: &[syntax::Expression<'s>],
        span: Span,
    ) -> (Kind<'s>, Type) {
        if name.text == "print" {
            return self.print(written, span);
        }
        let arguments: Vec<_> = written.iter().map(|argument| self.value(argument)).collect();
        if let Some(number) = self.functions.get(name.text) {
            let function = &self.file.functions[number];
            let parameters: Vec<_> = function.parameters.iter().map(|(ty, _)| ty.ty.clone()).collect();
            self.pass(name, &arguments, &parameters, span);
            let result = function.result.as_ref().map_or(Type::Void, |result| result.ty.clone());
            (Kind::Call(FunctionId(number), arguments), result)
        } else if let Some((_, function)) = LIBRARY.into_iter().find(|&(it, _)| it == name.text) {
            let (parameters, result) = signature(function, &arguments);
            self.pass(name, &arguments, &parameters, span);
            if let Some(list) = arguments.last().filter(|last| !last.ty.is_list())
                && arguments.len() == parameters.len()
                && matches!(function, Library::Append | Library::Remove | Library::Length)
            {
                self.refuse(list, "a list as its last argument", &format!("`{}`", name.text));
            }
            (Kind::Library(function, arguments), result)
        } else {
            let known = self.functions.all().chain(RESERVED).chain(LIBRARY.map(|(name, _)| name));
            self.report(undefined(name, "function", known));
            WRONG
        }
    }

    fn pass(&mut self, function: Name<'s>, arguments: &[Expression<'s>], parameters: &[Type], span: Span) {
        let user = format!("`{}`", function.text);
        if arguments.len() == parameters.len() {
            return arguments
                .iter()
                .zip(parameters)
                .for_each(|(argument, ty)| self.require(argument, ty, &user));
        }
        let wanted = count(parameters.len(), "argument", "arguments");
        self.report(Problem::error(span, format!("{user} takes {wanted}, but is given {}", arguments.len())));
    }

    fn print(&mut self, written: &[syntax::Expression<'s>], span: Span) -> (Kind<'s>, Type) {
        let values: Vec<_> = written.iter().skip(1).map(|value| self.value(value)).collect();
        let Some(syntax::Expression { kind: syntax::ExpressionKind::String(format), span }) = written.first()
        else {
            let span = written.first().map_or(span, |first| first.span);
            let problem = Problem::error(span, "the first argument of `print` must be a string literal");
            self.report(problem.help(r#"it is the format, as in `print("%d %s\n", n, s)`"#));
            return WRONG;
        };
        let (texts, holes) = split_format(format);
        if holes.len() == values.len() {
            for (value, (hole, ty)) in values.iter().zip(holes) {
                self.require(value, ty, &format!("the format's `{hole}`"));
            }
        } else {
            let wanted = count(holes.len(), "value", "values");
            let message = format!("this format takes {wanted}, but `print` is given {}", values.len());
            let help = "`%b` takes a `bool`, `%d` an `int`, and `%s` a `string`";
            self.report(Problem::error(*span, message).help(help));
        }
        (Kind::Print(texts, values), Type::Void)
    }
}

/// The parameters and the result of a library function. Those of lists suit the list that they are given.
fn signature(function: Library, arguments: &[Expression<'_>]) -> (Vec<Type>, Type) {
    let item = match arguments.last().map(|list| &list.ty) {
        Some(Type::List(item)) => Type::clone(item),
        _ => Type::Unknown,
    };
    match function {
        Library::Append | Library::Remove => (vec![item, Type::Unknown], Type::Void),
        Library::Length => (vec![Type::Unknown], Type::Int),
        Library::Load => (vec![Type::Graph, Type::String, Type::String], Type::Void),
        Library::Name => (vec![Type::Node], Type::String),
        Library::Arg => (vec![Type::Int], Type::String),
        Library::Clock => (vec![], Type::Int),
    }
}

/// A place for a value in a format, and the type that it takes.
type Hole = (&'static str, Type);

static HOLES: [Hole; 3] = [("%b", Type::Bool), ("%d", Type::Int), ("%s", Type::String)];

/// The holes of a format, and the texts before, between and after them.
fn split_format(format: &str) -> (Vec<String>, Vec<&'static Hole>) {
    let (mut texts, mut holes, mut start) = (Vec::new(), Vec::new(), 0);
    for (at, _) in format.match_indices('%') {
        if let Some(hole) = HOLES.iter().find(|(hole, _)| format[at..].starts_with(hole)) {
            texts.push(format[start..at].to_owned());
            holes.push(hole);
            start = at + hole.0.len();
        }
    }
    texts.push(format[start..].to_owned());
    (texts, holes)
}
