//! Places in the source.

use std::fmt;

use mlir_sys::MlirLocation;

use crate::Module;
use crate::ffi::{handle, interned, lend, mlir, printed_by};

handle!(
    /// Where an op came from.
    Location,
    MlirLocation
);
printed_by!(Location, mlirLocationPrint);

/// A stretch of a source file. Lines and columns count from 1, and the end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file's name, as the user gave it.
    pub file: String,
    /// The first line.
    pub line: u32,
    /// The first column.
    pub column: u32,
    /// The last line.
    pub end_line: u32,
    /// The column after the last; equal to `column` for a point.
    pub end_column: u32,
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Location<'_> {
    /// The first stretch of a file that this location names.
    pub fn span(self) -> Option<Span> {
        let raw = self.raw;
        if mlir!(mlirLocationIsAFileLineColRange(raw)) {
            let file = mlir!(mlirLocationFileLineColRangeGetFilename(raw));
            return Some(Span {
                file: interned(mlir!(mlirIdentifierStr(file))).to_owned(),
                line: mlir!(mlirLocationFileLineColRangeGetStartLine(raw)) as u32,
                column: mlir!(mlirLocationFileLineColRangeGetStartColumn(raw)) as u32,
                end_line: mlir!(mlirLocationFileLineColRangeGetEndLine(raw)) as u32,
                end_column: mlir!(mlirLocationFileLineColRangeGetEndColumn(raw)) as u32,
            });
        }
        let inner = if mlir!(mlirLocationIsACallSite(raw)) {
            vec![mlir!(mlirLocationCallSiteGetCallee(raw)), mlir!(mlirLocationCallSiteGetCaller(raw))]
        } else if mlir!(mlirLocationIsAName(raw)) {
            vec![mlir!(mlirLocationNameGetChildLoc(raw))]
        } else if mlir!(mlirLocationIsAFused(raw)) {
            let mut parts = vec![raw; mlir!(mlirLocationFusedGetNumLocations(raw)) as usize];
            mlir!(mlirLocationFusedGetLocations(raw, parts.as_mut_ptr()));
            parts
        } else {
            Vec::new()
        };
        inner.into_iter().find_map(|part| Self::wrap(part).span())
    }
}

impl Module {
    /// The location of what has no place in the source.
    pub fn unknown_location(&self) -> Location<'_> {
        Location::wrap(mlir!(mlirLocationUnknownGet(self.context().raw())))
    }

    /// The location from one (line, column) of a file up to another.
    pub fn location(&self, file: &str, start: (u32, u32), end: (u32, u32)) -> Location<'_> {
        let context = self.context().raw();
        Location::wrap(mlir!(mlirLocationFileLineColRangeGet(
            context,
            lend(file),
            start.0,
            start.1,
            end.0,
            end.1
        )))
    }
}
