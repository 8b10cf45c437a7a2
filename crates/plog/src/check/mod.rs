//! Resolves names and checks types. This file holds the scopes, and the definitions of a file.

mod call;
mod expression;
mod graph;
mod statement;

use std::mem;

use blastoff_source::{Problem, Span, closest};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Function, FunctionId, Program, StringId, Variable, VariableId};
use crate::syntax::{self, File, Name, TypeName};
use crate::types::Type;

/// Gives the program, or all that is wrong with it.
pub(crate) fn check<'s>(file: &File<'s>) -> Result<Program<'s>, Vec<Problem>> {
    let mut checker = Checker::new(file);
    checker.string("");
    let named_nodes = file.named_nodes.iter().map(|it| checker.node_pattern(&it.pattern, it.asked)).collect();
    let graphs = file.graphs.iter().map(|graph| checker.graph_scope(graph)).collect();
    let functions = file.functions.iter().map(|function| checker.function(function)).collect();
    let main = checker.main();
    let Checker { strings, deletes, edge_properties, problems, .. } = checker;
    let Some(main) = main.filter(|_| problems.is_empty()) else { return Err(problems) };
    let mut strings: Vec<_> = strings.into_iter().collect();
    strings.sort_unstable_by_key(|(_, id)| id.0);
    let strings = strings.into_iter().map(|(text, _)| text).collect();
    Ok(Program { strings, graphs, named_nodes, functions, main, deletes, edge_properties })
}

/// The definitions of one kind or one scope: the number and the place of each name.
#[derive(Default)]
struct Names<'s>(FxHashMap<&'s str, (usize, Span)>);

impl<'s> Names<'s> {
    /// Numbers the names in their order.
    fn of(names: impl Iterator<Item = Name<'s>>, noun: &str, problems: &mut Vec<Problem>) -> Self {
        let mut defined = Self::default();
        problems
            .extend(names.enumerate().filter_map(|(number, name)| defined.define(name, number, noun).err()));
        defined
    }

    fn define(&mut self, name: Name<'s>, number: usize, noun: &str) -> Result<(), Problem> {
        let (first, span) = *self.0.entry(name.text).or_insert((number, name.span));
        if first == number {
            return Ok(());
        }
        let problem = Problem::error(name.span, format!("there is already a {noun} `{}`", name.text));
        Err(problem.note(span, "it is declared here"))
    }

    fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).map(|&(number, _)| number)
    }

    fn all(&self) -> impl Iterator<Item = &'s str> {
        self.0.keys().copied()
    }
}

struct Checker<'f, 's> {
    file: &'f File<'s>,
    named_nodes: Names<'s>,
    graphs: Names<'s>,
    functions: Names<'s>,
    strings: FxHashMap<String, StringId>,
    deletes: bool,
    edge_properties: FxHashSet<&'s str>,
    problems: Vec<Problem>,

    /// What the function that is being checked returns.
    result: Type,
    /// Its variables so far.
    variables: Vec<Variable>,
    /// Those that can be seen, the innermost last.
    scopes: Vec<Names<'s>>,
}

impl<'f, 's> Checker<'f, 's> {
    fn new(file: &'f File<'s>) -> Self {
        let mut problems = Vec::new();
        Self {
            file,
            named_nodes: Names::of(file.named_nodes.iter().map(|it| it.name), "named node", &mut problems),
            graphs: Names::of(file.graphs.iter().map(|it| it.graph), "graph", &mut problems),
            functions: Names::of(file.functions.iter().map(|it| it.name), "function", &mut problems),
            strings: FxHashMap::default(),
            deletes: false,
            edge_properties: FxHashSet::default(),
            problems,
            result: Type::Void,
            variables: Vec::new(),
            scopes: Vec::new(),
        }
    }

    fn report(&mut self, problem: Problem) {
        self.problems.push(problem);
    }

    fn main(&mut self) -> Option<FunctionId> {
        let Some(main) = self.functions.get("main") else {
            let problem = Problem::error(self.file.end, "the program has no function `main`");
            self.report(problem.help("a program starts at `func main() { }`"));
            return None;
        };
        if let Some((ty, name)) = self.file.functions[main].parameters.first() {
            let problem = Problem::error(ty.span.to(name.span), "`main` takes no parameters");
            self.report(problem.help("`arg(0)` is the first argument on the command line"));
        }
        Some(FunctionId(main))
    }

    fn function(&mut self, function: &syntax::Function<'s>) -> Function<'s> {
        let Name { text: name, span } = function.name;
        if call::RESERVED.contains(&name) {
            self.report(Problem::error(span, format!("`{name}` is built in, and cannot be defined again")));
        }
        self.result = function.result.as_ref().map_or(Type::Void, |result| self.ty(result));
        let body = self.scoped(|checker| {
            for (ty, name) in &function.parameters {
                let ty = checker.ty(ty);
                checker.declare(*name, ty, "parameter");
            }
            checker.block(&function.body)
        });
        let (variables, parameter_count) = (mem::take(&mut self.variables), function.parameters.len());
        Function { name, span, variables, parameter_count, result: self.result.clone(), body }
    }

    fn ty(&mut self, name: &TypeName<'s>) -> Type {
        self.named_node(name);
        name.ty.clone()
    }

    /// The number of the named node that a type mentions.
    fn named_node(&mut self, ty: &TypeName<'s>) -> Option<usize> {
        let name = ty.named_node?;
        let number = self.named_nodes.get(name.text);
        if number.is_none() {
            self.report(undefined(name, "named node", self.named_nodes.all()));
        }
        number
    }

    fn string(&mut self, text: &str) -> StringId {
        let next = StringId(self.strings.len());
        *self.strings.entry(text.into()).or_insert(next)
    }

    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Names::default());
        let checked = check(self);
        self.scopes.pop();
        checked
    }

    fn declare(&mut self, name: Name<'s>, ty: Type, noun: &str) -> VariableId {
        let number = self.variables.len();
        self.variables.push(Variable { ty, is_assigned: false });
        let scope = self.scopes.last_mut().expect("variables are declared within a function");
        self.problems.extend(scope.define(name, number, noun).err());
        VariableId(number)
    }

    /// The variable that a name stands for here, and its type.
    fn variable(&self, name: Name<'s>) -> Option<(VariableId, &Type)> {
        let number = self.scopes.iter().rev().find_map(|scope| scope.get(name.text))?;
        Some((VariableId(number), &self.variables[number].ty))
    }
}

fn undefined<'a>(name: Name<'_>, noun: &str, known: impl Iterator<Item = &'a str>) -> Problem {
    let help = closest(name.text, known).map(|near| format!("did you mean `{near}`?"));
    Problem::error(name.span, format!("there is no {noun} `{}`", name.text)).maybe_help(help)
}
