//! `#sparse_tensor.encoding`, whose level types and ordering have become one map.

use std::ops::Range;

use super::Upgrade;

impl Upgrade<'_> {
    /// Respells the encoding whose name is at `place`.
    pub(super) fn encoding(&mut self, place: usize) -> Option<()> {
        let tokens = &mut self.tokens;
        let entries = tokens.items(tokens.inside(tokens.expect(place + 1, "<")? + 1, "{")?);
        for entry in &entries {
            match tokens.at(entry.start) {
                "pointerBitWidth" => tokens.respell(entry.start, "posWidth"),
                "indexBitWidth" => tokens.respell(entry.start, "crdWidth"),
                _ => {}
            }
        }
        let find = |key| entries.iter().find(|entry| tokens.at(entry.start) == key).cloned();
        let (levels, ordering) = (find("dimLevelType")?, find("dimOrdering"));
        let map = self.map(levels.start + 2, ordering.as_ref().map(|ordering| ordering.start + 2))?;
        self.tokens.replace(levels, format!("map = {map}"));
        let Range { start, end } = ordering?;
        let with_comma = if self.tokens.at(end) == "," { start..end + 1 } else { start - 1..end };
        self.tokens.replace(with_comma, "");
        Some(())
    }

    fn map(&self, levels: usize, ordering: Option<usize>) -> Option<String> {
        let mut levels: Vec<_> = self.words(self.tokens.inside(levels, "[")?);
        levels.iter_mut().for_each(|level| *level = level.trim_matches('"'));
        let (dimensions, order) = match ordering {
            Some(ordering) => self.ordering(ordering)?,
            None => (levels.len(), (0..levels.len()).collect()),
        };
        // The original refuses such a matrix. Today's syntax cannot leave the ordering out, so it gets a
        // level that the verifiers refuse.
        if ordering.is_none() && levels == ["dense", "compressed"] {
            levels[1] = "compressed(nonordered)";
        }
        // Today's parser would refuse the alias of a singleton level that stands alone, and not the op.
        for place in 0..levels.len() {
            if levels[place] == "singleton" && (place == 0 || levels[place - 1] == "dense") {
                levels[place] = "loose_compressed";
            }
        }
        let dimensions: Vec<_> = (0..dimensions).map(|dimension| format!("d{dimension}")).collect();
        let results: Vec<_> = order.iter().zip(&levels).map(|(d, level)| format!("d{d} : {level}")).collect();
        (order.len() == levels.len())
            .then(|| format!("({}) -> ({})", dimensions.join(", "), results.join(", ")))
    }

    /// How many dimensions an affine map has, and which of them each of its results is.
    fn ordering(&self, place: usize) -> Option<(usize, Vec<usize>)> {
        let place = self.tokens.expect(self.resolve(place), "affine_map")?;
        let dimensions = self.tokens.inside(place + 2, "(")?;
        let results = self.words(self.tokens.inside(dimensions.end + 2, "(")?);
        let dimensions = self.words(dimensions);
        let order = results.iter().map(|result| dimensions.iter().position(|name| name == result));
        Some((dimensions.len(), order.collect::<Option<_>>()?))
    }

    fn words(&self, list: Range<usize>) -> Vec<&str> {
        list.map(|place| self.tokens.at(place)).filter(|&word| word != ",").collect()
    }
}
