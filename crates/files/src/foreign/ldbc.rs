//! The data sets of LDBC Graphalytics: `g.e` lists the edges, `g.v` the vertices, and `g.properties` says whether
//! they are directed.

use std::path::PathBuf;

use crate::error::{Error, Fault, quoted};
use crate::format::{Format, Shape};
use crate::limits;
use crate::names::{Names, composed};
use crate::path::{Declared, DeclaredPath};
use crate::text::{Blocks, Pipes};

/// The files of a data set.
pub(crate) struct DataSet {
    /// The file of the edges, with all that the path declared.
    pub(crate) edges: DeclaredPath,
    vertices: DeclaredPath,
    properties: Option<DeclaredPath>,
}

impl DataSet {
    /// The data set of which `path` names the edges or the vertices, if both are there and it declares no format. Any of
    /// them may be gzipped.
    pub(crate) fn of(path: &DeclaredPath) -> Option<Self> {
        let is_packed = path.file.extension()? == "gz";
        let unpacked = if is_packed { path.file.with_extension("") } else { path.file.clone() };
        let own = unpacked.extension()?.to_str().filter(|own| ["e", "v"].contains(own))?;
        path.declared().is_ok_and(|declared| declared.format.is_none()).then_some(())?;
        let beside = |extension: &str| -> Option<PathBuf> {
            let spellings = [extension.to_owned(), format!("{extension}.gz")];
            let mut files = spellings.iter().map(|spelling| unpacked.with_extension(spelling));
            if extension == own { Some(path.file.clone()) } else { files.find(|file| file.is_file()) }
        };
        Some(Self {
            edges: path.with_file(beside("e")?),
            vertices: DeclaredPath::of(&beside("v")?),
            properties: beside("properties").map(|file| DeclaredPath::of(&file)),
        })
    }

    /// A line for each vertex: the first word of each line of its file.
    pub(crate) fn vertices(&self, pipes: &Pipes, memory: u64) -> Result<Vec<u8>, Error> {
        let mut names = Names::default();
        for_each_line(pipes, &self.vertices, memory, |text, line| {
            let Some(id) = text.split_ascii_whitespace().next() else { return Ok(()) };
            let count = names.len();
            if names.add(composed(id).as_bytes())? as usize != count {
                return Err(Fault::at(line, format!("an earlier vertex has the id {} too", quoted(id))));
            }
            limits::check_memory(names.bytes(), memory, line)
        })?;
        Ok(names.text().into())
    }

    /// What the path declares of the edges, and where it is silent, what the format and the properties do.
    pub(crate) fn declared(&self, pipes: &Pipes, memory: u64) -> Result<Declared, Error> {
        let mut declared = self.edges.declared().map_err(|fault| self.edges.blame(fault))?;
        declared.format.get_or_insert(Format::Rows(Shape::Edges, None));
        if declared.headings().next().is_none() {
            declared.header.get_or_insert(false);
        }
        let Some(properties) = self.properties.as_ref().filter(|_| declared.directed.is_none()) else {
            return Ok(declared);
        };
        for_each_line(pipes, properties, memory, |text, line| {
            let setting = text.split_once('=').filter(|(key, _)| key.trim_end().ends_with(".directed"));
            if let Some((_, value)) = setting {
                let fault =
                    |_| Fault::at(line, format!("expected `true` or `false`, found {}", quoted(value)));
                declared.directed = Some(value.trim().to_lowercase().parse().map_err(fault)?);
            }
            Ok(())
        })?;
        Ok(declared)
    }
}

/// Visits the lines of a file that are no comments.
fn for_each_line(
    pipes: &Pipes,
    path: &DeclaredPath,
    memory: u64,
    mut visit: impl FnMut(&str, u64) -> Result<(), Fault>,
) -> Result<(), Error> {
    let visit = |text: &str, line| if text.starts_with(['#', '%']) { Ok(()) } else { visit(text, line) };
    let outcome = Blocks::open(pipes, path, None, memory).and_then(|blocks| blocks.for_each_line(visit));
    outcome.map(drop).map_err(|fault| path.blame(fault))
}
