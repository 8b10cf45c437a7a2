//! Which functions a library offers, and for what types.

use std::str::FromStr;

use blastoff_driver::{Callable, ElementKind, Form, Parameter, closest};

/// The type of a parameter of which nothing is said.
const MATRIX: Parameter = Parameter { form: Form::Matrix, element: ElementKind::F64, background: 0 };

/// A value of `--export`.
#[derive(Clone)]
pub(crate) struct Request {
    name: String,
    types: Option<Vec<Parameter>>,
}

impl FromStr for Request {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((name, list)) = text.split_once('(') else {
            return Ok(Self { name: text.trim().into(), types: None });
        };
        let list = list.trim_end().strip_suffix(')').ok_or("the types must end with `)`")?;
        let types = list.trim().split_terminator(',').map(parse_type).collect::<Result<_, _>>()?;
        Ok(Self { name: name.trim().into(), types: Some(types) })
    }
}

fn parse_type(text: &str) -> Result<Parameter, String> {
    let words: Vec<_> = text.split_whitespace().collect();
    let (element, words) = match &words[..] {
        ["int", rest @ ..] => (ElementKind::Integer, rest),
        ["float", rest @ ..] | rest => (ElementKind::F64, rest),
    };
    let (form, background) = match *words {
        ["number"] => (Form::Number, "0"),
        ["column"] => (Form::Column, "0"),
        ["matrix"] => (Form::Matrix, "0"),
        ["column", "else", background] => (Form::Column, background),
        ["matrix", "else", background] => (Form::Matrix, background),
        _ => {
            return Err(format!(
                "`{}` is no type such as `number`, `int column` or `matrix else inf`",
                text.trim()
            ));
        }
    };
    let word = match element {
        ElementKind::Integer => background.parse::<i64>().ok().map(|integer| integer as u64),
        // Adding 0 takes -0 to 0.
        _ => background
            .parse::<f64>()
            .ok()
            .filter(|float| !float.is_nan())
            .map(|float| (float + 0.0).to_bits()),
    };
    Ok(Parameter {
        form,
        element,
        background: word.ok_or(format!("`{background}` cannot be a background of this type"))?,
    })
}

/// A function that a library offers.
pub(crate) struct Export {
    pub(crate) name: String,
    pub(crate) parameters: Vec<String>,
    pub(crate) types: Vec<Parameter>,
    pub(crate) results: usize,
}

impl Export {
    /// The functions that were asked for, or else all of the user's own.
    pub(crate) fn choose(requests: &[Request], callables: &[Callable]) -> Result<Vec<Self>, String> {
        if requests.is_empty() {
            return Ok(callables.iter().filter(|it| !it.is_library).map(|it| Self::new(it, None)).collect());
        }
        let choose = |(position, Request { name, types }): (usize, &Request)| {
            if requests[..position].iter().any(|earlier| earlier.name == *name) {
                return Err(format!("`{name}` is exported twice"));
            }
            let mut namesakes = callables.iter().filter(|it| it.name == *name);
            let Some(first) = namesakes.clone().next() else {
                let meant = closest(name, callables.iter().map(|it| it.name.as_str()));
                let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                return Err(format!("there is no function `{name}` to export{hint}"));
            };
            let fits = |it: &&Callable| types.as_ref().is_none_or(|types| types.len() == it.parameters.len());
            let callable = namesakes.find(fits).ok_or_else(|| {
                format!(
                    "--export needs one type for each parameter of `{name}({})`",
                    first.parameters.join(", ")
                )
            })?;
            Ok(Self::new(callable, types.clone()))
        };
        requests.iter().enumerate().map(choose).collect()
    }

    fn new(Callable { name, parameters, results, .. }: &Callable, types: Option<Vec<Parameter>>) -> Self {
        let types = types.unwrap_or_else(|| vec![MATRIX; parameters.len()]);
        Self { name: name.clone(), parameters: parameters.clone(), types, results: *results }
    }
}
