//! MLIR text as a list of tokens that can be respelt.
//!
//! Spaces, newlines and comments stay where they are, and no token holds a newline. So whatever is done to
//! the tokens, every line keeps its number.

use std::borrow::Cow;
use std::ops::Range;

struct Token<'t> {
    /// The spaces and comments before it.
    gap: &'t str,
    /// How it was written.
    written: &'t str,
    /// How it will be written, if that differs.
    respelt: Option<String>,
    /// For an opening bracket, the token that closes it.
    closer: Option<usize>,
}

/// The tokens of a text. The last is empty, and so is any that is asked for beyond it.
pub(super) struct Tokens<'t> {
    text: &'t str,
    tokens: Vec<Token<'t>>,
}

impl<'t> Tokens<'t> {
    pub(super) fn of(text: &'t str) -> Self {
        let (mut tokens, mut open, mut rest) = (Vec::<Token<'t>>::new(), Vec::<usize>::new(), text);
        loop {
            let (gap, after) = rest.split_at(gap_length(rest));
            let (written, after) = after.split_at(token_length(after));
            let place = tokens.len();
            match written {
                "(" | "[" | "{" | "<" => open.push(place),
                ")" | "]" | "}" | ">" => {
                    // A `<` that is still open at any other closer was a comparison.
                    while written != ">" && open.pop_if(|top| tokens[*top].written == "<").is_some() {}
                    let pairs = |top: &mut usize| {
                        matches!(
                            (tokens[*top].written, written),
                            ("(", ")") | ("[", "]") | ("{", "}") | ("<", ">")
                        )
                    };
                    if let Some(opener) = open.pop_if(pairs) {
                        tokens[opener].closer = Some(place);
                    }
                }
                _ => {}
            }
            tokens.push(Token { gap, written, respelt: None, closer: None });
            if written.is_empty() {
                return Self { text, tokens };
            }
            rest = after;
        }
    }

    pub(super) fn count(&self) -> usize {
        self.tokens.len()
    }

    /// A token as it was written.
    pub(super) fn at(&self, place: usize) -> &'t str {
        self.tokens.get(place).map_or("", |token| token.written)
    }

    /// The token so many places earlier, as it was written.
    pub(super) fn before(&self, place: usize, distance: usize) -> &'t str {
        place.checked_sub(distance).map_or("", |place| self.at(place))
    }

    pub(super) fn begins_line(&self, place: usize) -> bool {
        self.tokens.get(place).is_some_and(|token| token.gap.contains('\n'))
    }

    /// `place`, if this token is there.
    pub(super) fn expect(&self, place: usize, token: &str) -> Option<usize> {
        (self.at(place) == token).then_some(place)
    }

    /// The tokens between the bracket at `place`, which must be `opener`, and its closer.
    pub(super) fn inside(&self, place: usize, opener: &str) -> Option<Range<usize>> {
        Some(place + 1..self.tokens[self.expect(place, opener)?].closer?)
    }

    /// The place after a token, or after all that it brackets.
    fn skip(&self, place: usize) -> usize {
        self.tokens.get(place).and_then(|token| token.closer).unwrap_or(place) + 1
    }

    /// The places in a range that no bracket within it encloses.
    pub(super) fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let places = std::iter::successors(Some(range.start), |&place| Some(self.skip(place)));
        places.take_while(move |&place| place < range.end)
    }

    /// The parts of a range between its commas.
    pub(super) fn items(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let commas = self.outermost(range.clone()).filter(|&place| self.at(place) == ",");
        let mut start = range.start;
        let items = commas.chain([range.end]).map(|end| std::mem::replace(&mut start, end + 1)..end);
        items.filter(|item| !item.is_empty()).collect()
    }

    /// The tokens of the type or attribute that begins at `place`: a name, and perhaps `<...>`.
    pub(super) fn term(&self, place: usize) -> Range<usize> {
        place..self.inside(place + 1, "<").map_or(place + 1, |inside| inside.end + 1)
    }

    /// How a range will be written, on one line.
    pub(super) fn spelling(&self, range: Range<usize>) -> String {
        let mut line = String::new();
        for token in self.tokens.iter().take(range.end).skip(range.start) {
            if !token.gap.is_empty() && !line.is_empty() {
                line.push(' ');
            }
            line.push_str(token.respelt.as_deref().unwrap_or(token.written));
        }
        line
    }

    /// Puts one line of text in place of a token.
    pub(super) fn respell(&mut self, place: usize, text: impl Into<String>) {
        if let Some(token) = self.tokens.get_mut(place) {
            token.respelt = Some(text.into());
        }
    }

    /// Puts one line of text in place of a range, where its first token stood.
    pub(super) fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        range.clone().for_each(|place| self.respell(place, ""));
        if !range.is_empty() {
            self.respell(range.start, text);
        }
    }

    /// Adds text after a token.
    pub(super) fn append(&mut self, place: usize, text: &str) {
        self.respell(place, self.spelling(place..place + 1) + text);
    }

    pub(super) fn into_text(self) -> Cow<'t, str> {
        if self.tokens.iter().all(|token| token.respelt.is_none()) {
            return Cow::Borrowed(self.text);
        }
        let mut text = String::with_capacity(self.text.len() * 9 / 8);
        for token in &self.tokens {
            text.extend([token.gap, token.respelt.as_deref().unwrap_or(token.written)]);
        }
        Cow::Owned(text)
    }
}

fn gap_length(text: &str) -> usize {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
    }
    text.len() - rest.len()
}

fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let name = |dashes: bool| {
        let belongs =
            |byte: &u8| byte.is_ascii_alphanumeric() || b"_$.".contains(byte) || dashes && *byte == b'-';
        1 + bytes[1..].iter().take_while(|byte| belongs(byte)).count()
    };
    match bytes {
        [] => 0,
        [b'-', b'>', ..] => 2,
        [b'"', ..] => string_length(text),
        [b'%' | b'^' | b'#' | b'!', ..] => name(true),
        [first, ..] if first.is_ascii_alphanumeric() || b"_@".contains(first) => name(false),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

/// A string that is not closed ends with its line.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (place, character) in text.char_indices().skip(1) {
        match character {
            '\n' => return place,
            '"' if !is_escaped => return place + 1,
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    text.len()
}
