//! Respells MLIR of 2021 and 2022 so that MLIR 22 can parse it.
//!
//! No old spelling means anything else today, so this needs no flag and leaves today's text as it is. What
//! it does not recognise is left for the parser to complain of.

mod encoding;
mod forms;
mod names;
mod tokens;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use self::tokens::Tokens;

/// The text in today's spelling. Every line keeps its number, and every op that begins a line its column.
///
/// ```
/// let old = "%sum = addf %a, %b : f64 // addf";
/// assert_eq!(blastoff_prepare::upgrade(old), "%sum = arith.addf %a, %b : f64 // addf");
/// ```
pub fn upgrade(text: &str) -> Cow<'_, str> {
    let (aliases, constants, pointees) = Default::default();
    let mut upgrade = Upgrade { tokens: Tokens::of(text), aliases, constants, pointees };
    let places = 0..upgrade.tokens.count();
    // A form may copy or move types and names, so those are respelt first, and inner loops before outer.
    for place in places.clone() {
        upgrade.spelling(place);
    }
    let mut loops = Vec::new();
    for place in places {
        upgrade.note_constant(place);
        if upgrade.tokens.at(place) == "scf.parallel" {
            loops.push(place);
        } else {
            upgrade.form(place);
        }
    }
    for place in loops.into_iter().rev() {
        upgrade.form(place);
    }
    upgrade.tokens.into_text()
}

struct Upgrade<'t> {
    tokens: Tokens<'t>,
    /// Where the definition of each `#attribute` and `!type` begins.
    aliases: FxHashMap<&'t str, usize>,
    /// The names that stand for small whole numbers just now.
    constants: FxHashMap<&'t str, usize>,
    /// What the typed pointer at each place pointed to.
    pointees: FxHashMap<usize, String>,
}

impl Upgrade<'_> {
    /// Respells the name, type or attribute that begins at `place`.
    fn spelling(&mut self, place: usize) -> Option<()> {
        match self.tokens.at(place) {
            "#sparse_tensor.encoding" => self.encoding(place),
            "!llvm.ptr" => self.pointer(place),
            "offset" => self.strides(place),
            alias if alias.starts_with(['#', '!']) => {
                let mut definition = self.tokens.expect(place + 1, "=")? + 1;
                if self.tokens.at(definition) == "type" {
                    self.tokens.respell(definition, "    ");
                    definition += 1;
                }
                self.aliases.insert(alias, self.resolve(definition));
                Some(())
            }
            _ => self.name(place),
        }
    }

    /// Where the type or attribute at `place` is spelt out.
    fn resolve(&self, place: usize) -> usize {
        self.aliases.get(self.tokens.at(place)).copied().unwrap_or(place)
    }

    fn pointer(&mut self, place: usize) -> Option<()> {
        let inside = self.tokens.inside(place + 1, "<")?;
        let mut parameters = self.tokens.items(inside.clone()).into_iter();
        // A lone number is an address space, as it is today.
        let pointee =
            parameters.next().filter(|first| self.tokens.at(first.start).parse::<u32>().is_err())?;
        let pointee = match self.tokens.at(pointee.start) {
            "ptr" | "!llvm.ptr" => "!llvm.ptr".to_owned(),
            "array" | "struct" => format!("!llvm.{}", self.tokens.spelling(pointee)),
            _ => self.tokens.spelling(pointee),
        };
        self.pointees.insert(place, pointee);
        let space = parameters.next().map(|space| format!("<{}>", self.tokens.spelling(space)));
        let written = place + 1..inside.end + 1;
        let width = self.tokens.spelling(written.clone()).len();
        self.tokens.replace(written, space.unwrap_or_else(|| " ".repeat(width)));
        Some(())
    }

    /// The layout of `memref<?xf64, offset: ?, strides: [1]>`.
    fn strides(&mut self, place: usize) -> Option<()> {
        for (distance, token) in [(1, ":"), (3, ","), (4, "strides"), (5, ":")] {
            self.tokens.expect(place + distance, token)?;
        }
        let list = self.tokens.inside(place + 6, "[")?;
        let (strides, offset) = (self.tokens.spelling(list.clone()), self.tokens.at(place + 2));
        self.tokens.replace(place..list.end + 1, format!("strided<[{strides}], offset: {offset}>"));
        Some(())
    }

    fn name(&mut self, place: usize) -> Option<()> {
        let (written, next) = (self.tokens.at(place), self.tokens.at(place + 1));
        let quote = if written.starts_with("\"std.") || written == "\"builtin.func\"" { "\"" } else { "" };
        let full = written.strip_prefix(quote)?.strip_suffix(quote)?;
        let name = full.strip_prefix("std.").unwrap_or(full);
        let modern = match name {
            "return" if name != full => "func.return".to_owned(),
            "constant" if next.starts_with('@') => return None,
            _ => names::modern(name)?,
        };
        // A bare word could also be the name of an attribute, a keyword or a dimension of a map.
        let is_op = match name {
            _ if !quote.is_empty() => next == "(",
            _ if full.contains('.') => next != "=",
            "func" => next.starts_with('@') || matches!(next, "private" | "public" | "nested"),
            "constant" => self.follows_results(place),
            _ if self.follows_op_name(place) => false,
            _ => next.starts_with(['%', '@', '^']) || self.follows_results(place),
        };
        is_op.then(|| self.tokens.respell(place, format!("{quote}{modern}{quote}")))
    }

    /// Whether `%name =` or `%name:2 =` comes just before `place`.
    fn follows_results(&self, place: usize) -> bool {
        let before = |distance| self.tokens.before(place, distance);
        before(1) == "=" && (before(2).starts_with('%') || before(3) == ":" && before(4).starts_with('%'))
    }

    /// Whether a name such as `memref.atomic_rmw` comes just before `place`, on its line.
    fn follows_op_name(&self, place: usize) -> bool {
        let before = self.tokens.before(place, 1);
        before.starts_with(char::is_alphabetic) && before.contains('.') && !self.tokens.begins_line(place)
    }

    fn note_constant(&mut self, place: usize) {
        let name = self.tokens.at(place);
        if name.starts_with('%') && self.tokens.at(place + 1) == "=" {
            let is_constant = self.tokens.at(place + 2).rsplit('.').next() == Some("constant");
            match self.tokens.at(place + 3).parse() {
                Ok(number) if is_constant => self.constants.insert(name, number),
                _ => self.constants.remove(name),
            };
        } else if matches!(name, "func" | "builtin.func" | "func.func") {
            self.constants.clear();
        }
    }
}

#[cfg(test)]
mod tests;
