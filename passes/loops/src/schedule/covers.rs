//! Covers as the drivers of loops, and as text.

use std::iter::Peekable;

use blastoff_abi::plan::Cover;

/// What a loop walks to visit a cover. It leaves out the sides that are better probed: complements, and whatever stands
/// beside a stored row and is not one. A side that does not vary along the loop stays, as it can spare the whole walk.
pub(super) fn driver<T: Clone + PartialEq>(
    cover: &Cover<T>,
    varies: &impl Fn(&T) -> bool,
    is_row: &impl Fn(&T) -> bool,
) -> Cover<T> {
    match cover {
        Cover::Outside(leaf) if varies(leaf) => Cover::All,
        Cover::Either(sides) => Cover::either(sides.iter().map(|side| driver(side, varies, is_row))),
        Cover::Both(sides) => {
            let is_walkable = |side: &&Cover<T>| {
                !cover.is_bounded_by(is_row) || side.is_bounded_by(is_row) || !side.mentions(varies)
            };
            Cover::both(sides.iter().filter(is_walkable).map(|side| driver(side, varies, is_row)))
        }
        other => other.clone(),
    }
}

/// A cover as in `a & (b | c) & !d`.
pub(super) fn write<T>(cover: &Cover<T>, name: &impl Fn(&T) -> String) -> String {
    let side = |side: &Cover<T>| match side {
        Cover::Both(_) | Cover::Either(_) => format!("({})", write(side, name)),
        _ => write(side, name),
    };
    match cover {
        Cover::Nothing => "none".to_owned(),
        Cover::All => "all".to_owned(),
        Cover::Of(leaf) => name(leaf),
        Cover::Outside(leaf) => format!("!{}", name(leaf)),
        Cover::Both(sides) => sides.iter().map(side).collect::<Vec<_>>().join(" & "),
        Cover::Either(sides) => sides.iter().map(side).collect::<Vec<_>>().join(" | "),
    }
}

/// The opposite of [`write`], if the text is a cover and `leaf` knows all its names.
pub(super) fn parse<T: Clone + PartialEq>(text: &str, leaf: &impl Fn(&str) -> Option<T>) -> Option<Cover<T>> {
    const MOST_TOKENS: usize = 1000;

    let spaced = "()&|!".chars().fold(text.to_owned(), |text, sign| text.replace(sign, &format!(" {sign} ")));
    let tokens = spaced.split_whitespace();
    let mut tokens = (tokens.clone().count() <= MOST_TOKENS).then(|| tokens.peekable())?;
    parse_joined(&mut tokens, "|", leaf).filter(|_| tokens.next().is_none())
}

fn parse_joined<'t, T: Clone + PartialEq>(
    tokens: &mut Peekable<impl Iterator<Item = &'t str>>,
    sign: &str,
    leaf: &impl Fn(&str) -> Option<T>,
) -> Option<Cover<T>> {
    let mut sides = Vec::new();
    while sides.is_empty() || tokens.next_if_eq(&sign).is_some() {
        sides.push(match sign {
            "|" => parse_joined(tokens, "&", leaf)?,
            _ => match tokens.next()? {
                "(" => parse_joined(tokens, "|", leaf).filter(|_| tokens.next() == Some(")"))?,
                "!" => Cover::Outside(leaf(tokens.next()?)?),
                "all" => Cover::All,
                "none" => Cover::Nothing,
                name => Cover::Of(leaf(name)?),
            },
        });
    }
    Some(if sign == "|" { Cover::either(sides) } else { Cover::both(sides) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cover(text: &str) -> Option<Cover<String>> {
        parse(text, &|name| name.chars().all(char::is_alphabetic).then(|| name.to_owned()))
    }

    /// Capitals are stored rows, `g` does not vary along the loop, and the others are vectors.
    #[test]
    fn a_loop_walks_stored_rows_where_it_can() {
        for (visited, walked) in [
            ("A", "A"),
            ("A & x", "A"),
            ("A & B & x", "A & B"),
            ("A & !B", "A"),
            ("x & y", "x & y"),
            ("!x", "all"),
            ("A | !x", "all"),
            ("A | x", "A | x"),
            ("(A | B) & x", "A | B"),
            ("(A | x) & y", "(A | x) & y"),
            ("(A & x) | (B & !y)", "A | B"),
            ("A & g & x", "A & g"),
            ("A & !g", "A & !g"),
        ] {
            let found = driver(&cover(visited).unwrap(), &|leaf| leaf != "g", &|leaf| leaf.as_str() < "a");
            assert_eq!(write(&found, &String::clone), walked, "for {visited}");
        }
    }

    #[test]
    fn a_malformed_cover_is_refused() {
        for text in ["", "a &", "(a | b", "a b", "!(a)", "a & 7"] {
            assert_eq!(cover(text), None, "for {text}");
        }
    }
}
