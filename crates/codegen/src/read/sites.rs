//! What the runtime is told about the place of a call.

use std::ops::Range;

use blastoff_abi::{PARTS_ATTRIBUTE, TEXT_ATTRIBUTE};
use blastoff_ir as ir;

use super::{Named, Reader, Result};
use crate::tree::{FunctionId, Service, Site, SiteId};

impl<'m> Reader<'m, '_> {
    /// The site of a call of an entry point.
    pub(super) fn call_site(&mut self, call: ir::Op<'m>) -> Result<SiteId> {
        let text = call.attribute(TEXT_ATTRIBUTE).and_then(ir::Attribute::as_bytes).unwrap_or_default();
        let part = |part: ir::Attribute<'m>| match part.as_str().and_then(|name| self.named.get(name)) {
            Some(&Named::Function(function)) => Ok(function),
            _ => Err(call.error(format!("the part `{part}` is not a function of this module"))),
        };
        let parts = call.attribute(PARTS_ATTRIBUTE).and_then(ir::Attribute::as_array).unwrap_or_default();
        let parts = parts.into_iter().map(part).collect::<Result<_>>()?;
        Ok(self.site(call, text, parts))
    }

    /// The site of an op whose code calls `service`.
    pub(super) fn service_site(&mut self, op: ir::Op<'m>, service: Service, text: &str) -> Result<SiteId> {
        self.resolve(op, service.symbol())?;
        Ok(self.site(op, text.as_bytes(), Vec::new()))
    }

    fn site(&mut self, op: ir::Op<'m>, text: &[u8], parts: Vec<FunctionId>) -> SiteId {
        let text = self.intern(text);
        let library_line = op.location().library_span().map(|ir::Span { file, line, .. }| {
            format!("{file}:{line}\n{}", (self.source_line)(&file, line as usize).unwrap_or_default())
        });
        let [library_line, advice] = [library_line.as_deref(), op.location().advice()]
            .map(|it| self.intern(it.unwrap_or_default().as_bytes()));
        let mut site = Site {
            file: 0..0,
            source_line: 0..0,
            library_line,
            advice,
            line: 0,
            column: 0,
            width: 0,
            text,
            parts,
        };
        if let Some(span) = op.location().span() {
            let key = (span.file, span.line);
            if !self.lines.contains_key(&key) {
                let line = (self.source_line)(&key.0, span.line as usize).unwrap_or_default();
                let texts = [&key.0, &line].map(|text| self.intern(text.as_bytes()));
                self.lines.insert(key.clone(), texts);
            }
            [site.file, site.source_line] = self.lines[&key].clone();
            (site.line, site.column) = (span.line as usize, span.column as usize);
            let end = if span.end_line > span.line {
                String::from_utf8_lossy(&self.unit.text[site.source_line.clone()]).chars().count() + 1
            } else {
                span.end_column as usize
            };
            site.width = end.saturating_sub(site.column).max(1);
        }
        self.unit.sites.push(site)
    }

    fn intern(&mut self, text: &[u8]) -> Range<usize> {
        if let Some(known) = self.texts.get(text) {
            return known.clone();
        }
        let start = self.unit.text.len();
        self.unit.text.extend(text);
        self.texts.insert(text.to_vec(), start..self.unit.text.len());
        start..self.unit.text.len()
    }
}
