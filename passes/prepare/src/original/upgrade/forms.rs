//! The ops whose syntax has changed.
//!
//! Each method takes the place of the op's name, and changes nothing unless it finds the whole old form.

use std::ops::Range;

use super::Upgrade;

impl Upgrade<'_> {
    pub(super) fn form(&mut self, place: usize) -> Option<()> {
        match self.tokens.at(place) {
            "sparse_tensor.pointers" => self.accessor(place, "sparse_tensor.positions"),
            "sparse_tensor.indices" => self.accessor(place, "sparse_tensor.coordinates"),
            "sparse_tensor.init" | "linalg.init_tensor" => self.empty(place),
            "memref.tensor_load" | "bufferization.to_tensor" => self.tensor_load(place),
            "memref.buffer_cast" | "bufferization.to_memref" => self.buffer_cast(place),
            "memref.tensor_store" => self.tensor_store(place),
            "linalg.fill" | "linalg.copy" => self.linalg(place),
            "llvm.load" | "llvm.store" | "llvm.getelementptr" => self.access(place),
            "scf.parallel" => self.parallel(place),
            _ => None,
        }
    }

    /// The type after the `:` that is at `place`, or after the attributes that are there.
    fn annotation(&self, place: usize) -> Option<Range<usize>> {
        let colon = self.tokens.inside(place, "{").map_or(place, |attributes| attributes.end + 1);
        Some(self.tokens.term(self.tokens.expect(colon, ":")? + 1))
    }

    /// The sizes and the element of a tensor or memref type, such as `?x4xf64`.
    fn shape(&self, ty: usize) -> Option<String> {
        let parameters = self.tokens.items(self.tokens.inside(self.resolve(ty) + 1, "<")?);
        Some(self.tokens.spelling(parameters.into_iter().next()?))
    }

    /// For each dimension of a type, whether its size is `?`.
    fn dynamic_sizes(&self, ty: usize) -> Option<Vec<bool>> {
        let shape = self.shape(ty)?;
        let sizes =
            shape.split('x').map(str::trim).take_while(|&size| size == "?" || size.parse::<u64>().is_ok());
        Some(sizes.map(|size| size == "?").collect())
    }

    /// `sparse_tensor.pointers %t, %d`. A level that is not a known constant can only be the last.
    fn accessor(&mut self, place: usize, name: &str) -> Option<()> {
        let comma = self.tokens.expect(self.value_end(place + 1), ",")?;
        let end = self.value_end(comma + 1);
        let level = match self.constants.get(self.tokens.at(comma + 1)) {
            Some(&level) => level,
            None => self.dynamic_sizes(self.annotation(end)?.start)?.len().checked_sub(1)?,
        };
        self.tokens.respell(place, name);
        self.tokens.replace(comma..end, format!(" {{level = {level} : index}}"));
        Some(())
    }

    /// `linalg.init_tensor [%n, 4]`, which listed the static sizes too.
    fn empty(&mut self, place: usize) -> Option<()> {
        let list = self.tokens.inside(place + 1, "[")?;
        let dynamic = self.dynamic_sizes(self.annotation(list.end + 1)?.start)?;
        let sizes = self.tokens.items(list.clone()).into_iter().zip(dynamic.into_iter().chain([true]));
        let sizes: Vec<_> = sizes.filter(|size| size.1).map(|size| self.tokens.spelling(size.0)).collect();
        self.tokens.replace(place..list.end + 1, format!("tensor.empty({})", sizes.join(", ")));
        Some(())
    }

    /// `memref.tensor_load %b : memref<...>`.
    fn tensor_load(&mut self, place: usize) -> Option<()> {
        let ty = self.annotation(self.value_end(place + 1))?;
        let shape = self.shape(ty.start).filter(|_| self.tokens.at(ty.end) != "to")?;
        self.tokens.respell(place, "bufferization.to_tensor");
        self.tokens.append(ty.end - 1, &format!(" to tensor<{shape}>"));
        Some(())
    }

    /// `memref.buffer_cast %t : memref<...>`.
    fn buffer_cast(&mut self, place: usize) -> Option<()> {
        let ty = self.annotation(self.value_end(place + 1))?;
        let shape = self.shape(ty.start)?;
        self.tokens.respell(place, "bufferization.to_buffer");
        if self.tokens.at(ty.end) != "to" {
            self.tokens.append(ty.start - 1, &format!(" tensor<{shape}> to"));
        }
        Some(())
    }

    /// `memref.tensor_store %t, %b : memref<...>`.
    fn tensor_store(&mut self, place: usize) -> Option<()> {
        let comma = self.tokens.expect(self.value_end(place + 1), ",")?;
        let ty = self.annotation(self.value_end(comma + 1))?;
        let shape = self.shape(ty.start)?;
        self.tokens.respell(place, "bufferization.materialize_in_destination");
        self.tokens.respell(comma, " in writable ");
        self.tokens.append(ty.start - 1, &format!(" (tensor<{shape}>,"));
        self.tokens.append(ty.end - 1, ") -> ()");
        Some(())
    }

    /// `linalg.fill(%x, %b) : f64, memref<...>`, and `linalg.copy` likewise.
    fn linalg(&mut self, place: usize) -> Option<()> {
        let list = self.tokens.inside(place + 1, "(")?;
        let operands: [_; 2] = self.tokens.items(list.clone()).try_into().ok()?;
        let first = self.annotation(list.end + 1)?;
        let second = self.tokens.term(self.tokens.expect(first.end, ",")? + 1);
        let [source, target] = operands.map(|operand| self.tokens.spelling(operand));
        let [from, to] = [first, second.clone()].map(|ty| self.tokens.spelling(ty));
        let modern = match self.tokens.at(place) {
            "linalg.copy" => format!("memref.copy {source}, {target} : {from} to {to}"),
            _ => format!("linalg.fill ins({source} : {from}) outs({target} : {to})"),
        };
        self.tokens.replace(place..second.end, modern);
        Some(())
    }

    /// The ops that took the type of what they access from that of their pointer.
    fn access(&mut self, place: usize) -> Option<()> {
        let tokens = &self.tokens;
        // No form has as many tokens as this before its colon.
        let colon = tokens.outermost(place..tokens.count()).take(12).find(|&at| tokens.at(at) == ":")?;
        let (pointer, last) = match tokens.inside(colon + 1, "(") {
            Some(operands) => {
                (operands.start, tokens.term(tokens.expect(operands.end + 1, "->")? + 1).end - 1)
            }
            None => (colon + 1, tokens.term(colon + 1).end - 1),
        };
        let element = self.pointees.get(&self.resolve(pointer))?.clone();
        match tokens.at(place) {
            "llvm.load" => self.tokens.append(last, &format!(" -> {element}")),
            "llvm.store" => self.tokens.append(colon, &format!(" {element},")),
            _ => self.tokens.append(last, &format!(", {element}")),
        }
        Some(())
    }

    /// `scf.parallel`, whose body had an `scf.reduce` for each result and ended in `scf.yield`.
    fn parallel(&mut self, place: usize) -> Option<()> {
        let tokens = &self.tokens;
        let brace = tokens.outermost(place..tokens.count()).take(24).find(|&at| tokens.at(at) == "{")?;
        let body = tokens.inside(brace, "{")?;
        let named = |name| tokens.outermost(body.clone()).filter(move |&at| tokens.at(at) == name);
        let reductions = named("scf.reduce").map(|at| self.reduction(at)).collect::<Option<Vec<_>>>()?;
        let end = named("scf.yield").last();
        let [values, types] = [0, 1].map(|part| {
            let parts = reductions.iter().map(|reduction| tokens.spelling(reduction.parts[part].clone()));
            parts.collect::<Vec<_>>().join(", ")
        });
        if reductions.is_empty() {
            self.tokens.respell(end?, "scf.reduce");
            return Some(());
        }

        // The regions must now follow one another and end the body. Those that do not are moved.
        let tail = end.unwrap_or(body.end);
        let (mut staying, mut next) = (reductions.len(), tail);
        while staying > 0 && reductions[staying - 1].region.end == next {
            staying -= 1;
            next = reductions[staying].start;
        }
        let mut pieces = Vec::new();
        for moved in &reductions[..staying] {
            pieces.push(self.tokens.spelling(moved.region.clone()));
            self.tokens.replace(moved.start..moved.region.end, "");
        }
        for kept in &reductions[staying..] {
            self.tokens.replace(kept.start..kept.region.start, ",");
        }
        if let Some(end) = end {
            self.tokens.respell(end, "");
        }
        let head = format!("scf.reduce({values} : {types}) {}", pieces.join(", "));
        let rest = if staying == 0 { String::new() } else { self.tokens.spelling(next..next + 1) };
        self.tokens.respell(next, head + &rest);
        Some(())
    }

    /// `scf.reduce(%x) : f64 {...}`.
    fn reduction(&self, start: usize) -> Option<Reduction> {
        let value = self.tokens.inside(start + 1, "(")?;
        let ty = self.tokens.term(self.tokens.expect(value.end + 1, ":")? + 1);
        let region = ty.end..self.tokens.inside(ty.end, "{")?.end + 1;
        Some(Reduction { start, parts: [value, ty], region })
    }

    /// The place after the name of a value, which may be that of one result among several.
    fn value_end(&self, place: usize) -> usize {
        let is_numbered =
            self.tokens.at(place + 1).strip_prefix('#').is_some_and(|n| n.parse::<u32>().is_ok());
        place + 1 + usize::from(is_numbered)
    }
}

struct Reduction {
    start: usize,
    /// The value and its type.
    parts: [Range<usize>; 2],
    region: Range<usize>,
}
