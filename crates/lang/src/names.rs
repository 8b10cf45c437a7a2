//! What the name of a function or of a semiring means where it stands.

use blastoff_dialects::blastoff::{BUILT_IN_SEMIRINGS, CALLERS_SEMIRING};
use blastoff_dialects::intrinsics::INTRINSICS;
use blastoff_source::{Problem, closest, count};

use crate::ast::{Name, Operator};
use crate::imports::graph_library;
use crate::program::{FunctionId, Program, Scope, SemiringId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Function(FunctionId),
    Intrinsic(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Semiring {
    /// `#_`.
    Callers,
    BuiltIn(&'static str),
    Declared(SemiringId),
}

/// What newcomers from other languages call our functions and operators.
const FOREIGN: &[(&[&str], &str)] = &[
    (&["eye", "identity"], "the identity matrix is `I(n)`"),
    (&["size", "shape", "len", "length", "rows"], "`|A|` is the size of A, and `|A|[0]` its number of rows"),
    (&["transpose"], "a transpose is `A^T`"),
    (&["inv", "inverse"], "an inverse is `A^-1`"),
    (&["power"], "a matrix power is `A^k`, and an entry-wise one `pow(A, k)`"),
    (&["println", "printf", "disp"], "`printM(A)` prints a matrix, and `print(text)` prints text"),
    (&["all"], "a condition is true when all its entries are above 0, so `if (A)` asks that"),
];

/// What is likely meant by a call of a library function with a number of arguments that it does not take.
fn misuse(name: &str, given: usize) -> Option<&'static str> {
    Some(match (name, given) {
        ("print", 2..) => "join text with `:`, as in `'n = ' : str(n)`",
        ("max", 1) => "it compares two matrices entry by entry; a column's greatest entry is `rowMax(v^T)`",
        ("min", 1) => "it compares two matrices entry by entry; a column's least entry is `rowMin(v^T)`",
        ("sum", 2) => "`+%A` sums each row, and `plusColumnReduce(A)` each column",
        ("where", 1) => {
            "`find(A)` lists the entries that are not 0, and `rangeFromVector(v)` their positions"
        }
        ("range", 3) => "it takes no step; write `a .+ step .* range(n)`",
        _ => return None,
    })
}

impl Program {
    /// What a call of `name` with so many arguments runs.
    pub(crate) fn callee(&self, scope: Scope, name: &str, arguments: usize) -> Option<Callee> {
        self.candidates(scope, name).find(|&(_, arity)| arity == arguments).map(|(callee, _)| callee)
    }

    /// How many results a call gives.
    pub(crate) fn results_of(&self, callee: Callee) -> usize {
        if let Callee::Function(id) = callee { self[id].results } else { 1 }
    }

    /// As [`Self::callee`], with an error that says what else was perhaps meant.
    pub(crate) fn resolve_call(
        &self,
        scope: Scope,
        name: &Name,
        arguments: usize,
    ) -> Result<Callee, Problem> {
        self.callee(scope, &name.text, arguments).ok_or_else(|| {
            match self.candidates(scope, &name.text).next() {
                Some((nearest, _)) => self.wrong_arity(scope, name, nearest, arguments),
                None => self.unknown_function(scope, name),
            }
        })
    }

    /// All that `name` may call, with the number of arguments for each.
    ///
    /// The nearest scope that defines it hides the others, whatever their arities, but the prelude and the
    /// intrinsics are one library.
    fn candidates(&self, scope: Scope, name: &str) -> impl Iterator<Item = (Callee, usize)> {
        let nearest = self.visible(scope).iter().find_map(|names| names.functions.get(name));
        let functions = nearest.map_or(&[][..], Vec::as_slice);
        let hidden = functions.iter().any(|&id| self.scope_of(id.into()) != Scope::Prelude);
        let intrinsics = INTRINSICS.iter().filter(move |(known, _)| !hidden && *known == name);
        let functions = functions.iter().map(|&id| (Callee::Function(id), self[id].parameters.len()));
        functions.chain(
            intrinsics.flat_map(|(name, arities)| arities.clone().map(|n| (Callee::Intrinsic(name), n))),
        )
    }

    fn wrong_arity(&self, scope: Scope, name: &Name, nearest: Callee, given: usize) -> Problem {
        let mut arities: Vec<_> = self.candidates(scope, &name.text).map(|(_, arity)| arity).collect();
        arities.sort_unstable();
        arities.dedup();
        let most = count(arities.pop().unwrap_or_default(), "argument", "arguments");
        let takes: String = match arities[..] {
            [least, _, _, .., last] if last - least + 1 == arities.len() => format!("{least} to {most}"),
            _ => arities.iter().map(|arity| format!("{arity} or ")).chain([most]).collect(),
        };
        let problem =
            Problem::error(name.span, format!("`{}` takes {takes}, but is given {given}", name.text));
        match nearest {
            Callee::Function(id) if self.scope_of(id.into()) == Scope::Program => {
                problem.note(self[id].name.span, "it is defined here")
            }
            _ if let Some(help) = misuse(&name.text, given) => problem.help(help),
            Callee::Function(id) => {
                let parameters: Vec<_> = self[id].parameters.iter().map(|it| it.text.as_str()).collect();
                problem.help(format!("it is called as `{}({})`", name.text, parameters.join(", ")))
            }
            Callee::Intrinsic(_) => problem,
        }
    }

    pub(crate) fn unknown_function(&self, scope: Scope, name: &Name) -> Problem {
        let text = name.text.as_str();
        let defined = self.visible(scope).iter().flat_map(|names| names.functions.keys()).map(String::as_str);
        let known = defined.chain(INTRINSICS.iter().map(|&(name, _)| name)).filter(|it| !it.starts_with('_'));
        let import = "in the algorithm library: add `import 'graph';`";
        let help = graph_library()
            .any(|it| it == text)
            .then(|| format!("it is {import}"))
            .or_else(|| FOREIGN.iter().find(|(names, _)| names.contains(&text)).map(|&(_, help)| help.into()))
            .or_else(|| closest(text, known).map(|meant| format!("did you mean `{meant}`?")))
            .or_else(|| closest(text, graph_library()).map(|meant| format!("`{meant}` is {import}")));
        Problem::error(name.span, format!("no function is called `{text}`")).maybe_help(help)
    }

    pub(crate) fn is_function(&self, scope: Scope, name: &str) -> bool {
        self.candidates(scope, name).next().is_some()
    }

    /// The semiring that `#name;` chooses.
    pub(crate) fn resolve_semiring(&self, scope: Scope, name: &Name) -> Result<Semiring, Problem> {
        let text = name.text.as_str();
        if text == CALLERS_SEMIRING {
            return Ok(Semiring::Callers);
        }
        let declared = || self.visible(scope).iter().map(|names| &names.semirings);
        let own = declared().find_map(|semirings| semirings.get(text)).copied().map(Semiring::Declared);
        own.or_else(|| BUILT_IN_SEMIRINGS.into_iter().find(|&it| it == text).map(Semiring::BuiltIn))
            .ok_or_else(|| {
                let known = declared().flat_map(|semirings| semirings.keys()).map(String::as_str);
                let help = match closest(text, known.chain(BUILT_IN_SEMIRINGS)) {
                    Some(meant) => format!("did you mean `#{meant}`?"),
                    None => format!("the built-in ones are {}", BUILT_IN_SEMIRINGS.join(", ")),
                };
                Problem::error(name.span, format!("no semiring is called `{text}`")).help(help)
            })
    }
}

/// The prelude's function that converts the base of a power whose exponent is a negative literal.
pub(crate) const FLOAT: &str = "float";

/// The prelude's function that gives what a lone `:` stands for, from a matrix and an axis.
pub(crate) const EVERY_INDEX: &str = "_everyIndex";

/// The prelude's functions, with their arities, that the lowering calls if kernels cannot compute a semiring.
pub(crate) const SEMIRING_LOOPS: [(&str, usize); 6] = [
    ("_entrywise", 3),
    ("_reduceRows", 2),
    ("_total", 1),
    ("_product", 2),
    ("_gather", 4),
    ("_runningSums", 1),
];

impl Operator {
    /// The prelude's function of two arguments that this operator stands for, if it has no op of its own.
    pub(crate) fn function(self) -> Option<&'static str> {
        match self {
            Self::Power => Some("_power"),
            Self::Convolve => Some("_convolve"),
            Self::Binary(_) | Self::And | Self::Or => None,
        }
    }
}
