//! A path, and what it declares of its file, as in `staff.csv?source=Manager,target=Employee`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use crate::error::{Error, Fault, quoted};
use crate::format::Format;
use crate::names::composed;

const KEYS: [&str; 13] = [
    "source",
    "target",
    "weight",
    "missing",
    "label",
    "header",
    "directed",
    "bipartite",
    "ids",
    "comments",
    "encoding",
    "partial",
    "format",
];

/// A path as a program gave it, taken apart.
pub(crate) struct DeclaredPath {
    pub(crate) file: PathBuf,
    /// The keys and values after the `?`, as typed.
    pairs: Vec<(String, String)>,
}

/// The answers that a path gives. Each outranks what the file says of itself, and `None` leaves it to the file.
#[derive(Clone, Default)]
pub(crate) struct Declared {
    /// The source and the target.
    pub(crate) ends: [Option<Column>; 2],
    pub(crate) weight: Option<OrNone<Column>>,
    pub(crate) missing: Option<f64>,
    /// The attribute that names the vertices.
    pub(crate) label: Option<OrNone<String>>,
    pub(crate) header: Option<bool>,
    pub(crate) directed: Option<bool>,
    pub(crate) bipartite: Option<bool>,
    pub(crate) ids: Option<Ids>,
    pub(crate) comments: Option<OrNone<String>>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) partial: bool,
    pub(crate) format: Option<Format>,
}

/// The value of a key that also takes the word `none`.
#[derive(Clone, PartialEq)]
pub(crate) enum OrNone<T> {
    Is(T),
    None,
}

/// How a path points at a column.
#[derive(Clone, PartialEq)]
pub(crate) enum Column {
    /// From 0.
    Position(usize),
    Heading(String),
}

/// How the ids of vertices are compared.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ids {
    /// Letter for letter.
    Text,
    /// By value.
    Numbers,
}

impl DeclaredPath {
    /// A file that exists under the whole of `path` is that file, and declares nothing.
    pub(crate) fn of(path: &Path) -> Self {
        let bytes = path.as_os_str().as_bytes();
        let before = |mark: usize| Path::new(OsStr::from_bytes(&bytes[..mark]));
        let starts_pairs = |&mark: &usize| {
            let after = &bytes[mark + 1..];
            let key = after.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            key > 0 && after.get(key) == Some(&b'=') || before(mark).is_file()
        };
        let Some(mark) = memchr::memchr_iter(b'?', bytes).find(starts_pairs).filter(|_| !path.exists())
        else {
            return Self { file: path.to_owned(), pairs: Vec::new() };
        };
        let mut pairs: Vec<(String, String)> = Vec::new();
        for piece in String::from_utf8_lossy(&bytes[mark + 1..]).split_terminator(',') {
            match (piece.split_once('='), pairs.last_mut()) {
                (Some((key, value)), _) => pairs.push((key.trim().to_lowercase(), value.into())),
                // A heading may hold a comma.
                (None, Some((_, value))) => *value += &format!(",{piece}"),
                (None, None) => pairs.push((piece.into(), String::new())),
            }
        }
        Self { file: before(mark).to_owned(), pairs }
    }

    /// Another file, of which the same is declared.
    pub(crate) fn with_file(&self, file: PathBuf) -> Self {
        Self { file, pairs: self.pairs.clone() }
    }

    pub(crate) fn declared(&self) -> Result<Declared, Fault> {
        let mut declared = Declared::default();
        for (at, (key, value)) in self.pairs.iter().enumerate() {
            if self.pairs[..at].iter().any(|(earlier, _)| earlier == key) {
                return Err(Fault::new(format!("the path declares `{key}` twice")));
            }
            declared.set(key, value.trim())?;
        }
        Ok(declared)
    }

    /// Refuses any key but these, which are all that `reader` can obey.
    pub(crate) fn allow_only(&self, keys: &[&str], reader: &str) -> Result<(), Fault> {
        match self.pairs.iter().find(|(key, _)| !keys.contains(&key.as_str())) {
            Some((key, _)) => {
                Err(Fault::new(format!("{reader} takes no `{key}`, but only: {}", keys.join(", "))))
            }
            None => Ok(()),
        }
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> String {
        if self.file == Path::new("-") { "standard input".into() } else { self.file.display().to_string() }
    }

    /// Names the file in a fault, and spells each of its answers as a path that can be pasted.
    pub(crate) fn blame(&self, Fault { line, cause, answers }: Fault) -> Error {
        let readings = answers.into_iter().map(|(case, pairs)| (case, self.declaring(&pairs))).collect();
        Error { file: self.name(), line, cause, readings }
    }

    /// This path with more `pairs`, in quotes that suit a shell, BLAStoff and Python alike.
    fn declaring(&self, pairs: &str) -> String {
        let is_replaced = |key: &str| pairs.split(',').any(|pair| pair.starts_with(&format!("{key}=")));
        let kept = self.pairs.iter().filter(|(key, _)| !is_replaced(key));
        let kept: String = kept.map(|(key, value)| format!("{key}={value},")).collect();
        let path = format!("{}?{kept}{pairs}", self.file.display());
        match (path.contains('\''), path.contains(['$', '`', '"', '\\', '!'])) {
            (false, _) => format!("'{path}'"),
            (true, false) => format!("\"{path}\""),
            // No quotes suit all three then, and a shell is the likeliest.
            (true, true) => format!("'{}'", path.replace('\'', r"'\''")),
        }
    }
}

impl Declared {
    fn set(&mut self, key: &str, value: &str) -> Result<(), Fault> {
        let word = value.to_lowercase();
        let expected = |what: &str| Fault::new(format!("`{key}` must be {what}, not {}", quoted(value)));
        let yes_or_no = || match word.as_str() {
            "yes" | "true" => Ok(true),
            "no" | "false" => Ok(false),
            _ => Err(expected("`yes` or `no`")),
        };
        let column = || match value.parse::<usize>() {
            Ok(number @ 1..) => Ok(Column::Position(number - 1)),
            Err(_) if !value.is_empty() => Ok(Column::Heading(composed(value).into())),
            _ => Err(expected("a heading, or a column's number from 1")),
        };
        match key {
            "source" => self.ends[0] = Some(column()?),
            "target" => self.ends[1] = Some(column()?),
            "weight" if word == "none" => self.weight = Some(OrNone::None),
            "weight" => self.weight = Some(OrNone::Is(column()?)),
            "missing" => self.missing = Some(value.parse().map_err(|_| expected("a number"))?),
            "label" if word == "none" => self.label = Some(OrNone::None),
            "label" => self.label = Some(OrNone::Is(composed(value).into())),
            "header" => self.header = Some(yes_or_no()?),
            "directed" => self.directed = Some(yes_or_no()?),
            "bipartite" => self.bipartite = Some(yes_or_no()?),
            "partial" => self.partial = yes_or_no()?,
            "ids" if word == "text" => self.ids = Some(Ids::Text),
            "ids" if word == "numbers" => self.ids = Some(Ids::Numbers),
            "ids" => return Err(expected("`text` or `numbers`")),
            "comments" if word == "none" => self.comments = Some(OrNone::None),
            "comments" if value.is_empty() => return Err(expected("a mark or `none`")),
            "comments" => self.comments = Some(OrNone::Is(value.into())),
            "encoding" => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(encoding.ok_or_else(|| expected("a label such as `utf-16le`"))?);
            }
            "format" => {
                let known = "`edges`, `adjacency`, `table`, or a format's usual extension";
                self.format = Some(Format::named(&word).ok_or_else(|| expected(known))?);
            }
            _ => {
                let keys = KEYS.join(", ");
                return Err(Fault::new(format!(
                    "a path cannot declare {}; the keys are {keys}",
                    quoted(key)
                )));
            }
        }
        Ok(())
    }

    /// The headings that it names, any of which implies a header.
    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> {
        let weight = if let Some(OrNone::Is(column)) = &self.weight { Some(column) } else { None };
        self.ends.iter().flatten().chain(weight).filter_map(|column| match column {
            Column::Heading(heading) => Some(heading.as_str()),
            Column::Position(_) => None,
        })
    }
}
