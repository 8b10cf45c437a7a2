//! Places in the source.

use std::fmt;

use mlir_sys::MlirLocation;

use crate::ffi::{handle, interned, lend, mlir, printed_by};
use crate::{Attribute, Module, Op};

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

/// The metadata of a fused location whose second part only annotates its first.
const LIBRARY: &str = "library";
const ADVICE: &str = "advice";

impl<'m> Location<'m> {
    /// The same place in the user's source, on the way from which a library function has reached `within`.
    #[must_use]
    pub fn calling(self, within: Self) -> Self {
        self.without(LIBRARY).annotated(LIBRARY, within)
    }

    /// The place in a library function, if the user's source has called one here.
    pub fn library_span(self) -> Option<Span> {
        self.annotation(LIBRARY)?.span()
    }

    /// The same place, with what the user should be told if the op there proves costly.
    #[must_use]
    pub fn advised(self, advice: &str) -> Self {
        let context = mlir!(mlirLocationGetContext(self.raw));
        let named =
            mlir!(mlirLocationNameGet(context, lend(advice), mlir_sys::mlirLocationUnknownGet(context)));
        self.without(ADVICE).annotated(ADVICE, Self::wrap(named))
    }

    /// The text of [`advised`](Self::advised).
    pub fn advice(self) -> Option<&'m str> {
        let named = self.annotation(ADVICE).filter(|it| mlir!(mlirLocationIsAName(it.raw)))?;
        Some(interned(mlir!(mlirIdentifierStr(mlir_sys::mlirLocationNameGetName(named.raw)))))
    }

    fn annotated(self, tag: &str, annotation: Self) -> Self {
        let (context, parts) = (mlir!(mlirLocationGetContext(self.raw)), [self.raw, annotation.raw]);
        let tag = mlir!(mlirStringAttrGet(context, lend(tag)));
        Self::wrap(mlir!(mlirLocationFusedGet(context, 2, parts.as_ptr(), tag)))
    }

    fn annotation(self, wanted: &str) -> Option<Self> {
        let (place, tag, annotation) = self.as_annotated()?;
        if tag == wanted { Some(annotation) } else { place.annotation(wanted) }
    }

    fn without(self, unwanted: &str) -> Self {
        self.as_annotated().filter(|&(_, tag, _)| tag == unwanted).map_or(self, |(place, ..)| place)
    }

    fn as_annotated(self) -> Option<(Self, &'m str, Self)> {
        let [place, annotation] = self.fused_parts()[..] else { return None };
        let tag = Attribute::maybe(mlir!(mlirLocationFusedGetMetadata(self.raw)))?.as_str()?;
        Some((Self::wrap(place), tag, Self::wrap(annotation)))
    }

    fn fused_parts(self) -> Vec<MlirLocation> {
        if !mlir!(mlirLocationIsAFused(self.raw)) {
            return Vec::new();
        }
        let mut parts = vec![self.raw; mlir!(mlirLocationFusedGetNumLocations(self.raw)) as usize];
        mlir!(mlirLocationFusedGetLocations(self.raw, parts.as_mut_ptr()));
        parts
    }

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
        } else {
            self.fused_parts()
        };
        inner.into_iter().find_map(|part| Self::wrap(part).span())
    }
}

impl<'m> Op<'m> {
    /// Gives it another location.
    pub fn set_location(self, location: Location<'m>) {
        mlir!(mlirOperationSetLocation(self.raw, location.raw));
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
