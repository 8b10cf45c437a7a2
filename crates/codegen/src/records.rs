//! The data of a program: its globals, and the records by which the runtime knows its sites.
//!
//! The records are one block of memory, in which each field of [`Site`] and [`Part`] is a word:
//!
//! ```text
//! | sites | parts | each site's list of parts | text |
//! ```

use blastoff_abi::{Part, Site, Specialisation};
use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::GlobalValue;
use cranelift_module::{DataDescription, DataId, FuncId};

use crate::target::{Code, Convention, Parts};
use crate::tree::{FunctionId, Global, SiteId};
use crate::{Error, Unit};

const WORD: usize = size_of::<u64>();
const _: () =
    assert!(size_of::<Site>() == 16 * WORD && size_of::<Part>() == (Specialisation::COUNT + 3) * WORD);

/// Where a site is in the records.
pub(crate) fn site_offset(site: SiteId) -> usize {
    site.index() * size_of::<Site>()
}

pub(crate) fn global(global: &Global) -> DataDescription {
    let size = global.element.clif().bytes() as usize;
    let mut data = DataDescription::new();
    data.set_align(16);
    if global.pattern.iter().all(|&bits| bits == 0) {
        data.define_zeroinit(global.length * size);
    } else {
        let elements = global.pattern.iter().cycle().take(global.length);
        data.define(elements.flat_map(|bits| bits.to_le_bytes().into_iter().take(size)).collect());
    }
    data
}

/// The records of `unit`, which will be the data `id`. `declare` names the code of a part.
pub(crate) fn sites(
    unit: &Unit,
    id: DataId,
    parts: Parts,
    mut declare: impl FnMut(Code) -> Result<FuncId, Error>,
) -> Result<DataDescription, Error> {
    let listed = || unit.sites.values().flat_map(|site| &site.parts);
    let mut functions: Vec<FunctionId> = listed().copied().collect();
    functions.sort_unstable();
    functions.dedup();
    let parts_start = unit.sites.len() * size_of::<Site>();
    let mut next_list = parts_start + functions.len() * size_of::<Part>();
    let text_start = next_list + listed().count() * WORD;

    let mut data = DataDescription::new();
    let mut records = Records { itself: data.import_global_value(id.into()), data, bytes: Vec::new() };
    for site in unit.sites.values() {
        let text = |records: &mut Records, range: &std::ops::Range<usize>| {
            records.pointer(text_start + range.start);
            records.word(range.len());
        };
        for range in [&site.file, &site.source_line, &site.library_line, &site.advice] {
            text(&mut records, range);
        }
        for number in [site.line, site.column, site.width] {
            records.word(number);
        }
        text(&mut records, &site.text);
        records.pointer(next_list);
        records.word(site.parts.len());
        records.word(0);
        next_list += site.parts.len() * WORD;
    }
    for &function in &functions {
        let end_of_code = records.bytes.len() + Specialisation::COUNT * WORD;
        let compiler = match parts {
            Parts::Eager => {
                for specialisation in Specialisation::all(&unit.functions[function].expectations) {
                    records.function(declare(Code::new(unit, function, specialisation, Convention::Packed))?);
                }
                [0; 3]
            }
            Parts::Lazy { compile, compiler } => [compile as usize, compiler, function.index()],
        };
        records.bytes.resize(end_of_code, 0);
        compiler.into_iter().for_each(|word| records.word(word));
    }
    for function in listed() {
        records
            .pointer(parts_start + functions.partition_point(|other| other < function) * size_of::<Part>());
    }
    records.bytes.extend(&unit.text);
    records.data.set_align(WORD as u64);
    records.data.define(records.bytes.into());
    Ok(records.data)
}

struct Records {
    data: DataDescription,
    itself: GlobalValue,
    bytes: Vec<u8>,
}

impl Records {
    fn word(&mut self, word: usize) {
        self.bytes.extend((word as u64).to_le_bytes());
    }

    /// The address of another byte of the records.
    fn pointer(&mut self, offset: usize) {
        self.data.write_data_addr(self.bytes.len() as u32, self.itself, offset as i64);
        self.word(0);
    }

    fn function(&mut self, id: FuncId) {
        let function = self.data.import_function(id.into());
        self.data.write_function_addr(self.bytes.len() as u32, function);
        self.word(0);
    }
}
