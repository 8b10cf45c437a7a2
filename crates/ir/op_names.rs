//! Lists the ops of dialects, for the build scripts that define their names.

use std::collections::BTreeMap;
use std::path::PathBuf;

/// Writes `ops.rs` in the build folder: for each dialect, a module with a constant for every op that its headers
/// declare. Those are what `mlir-tblgen` made of its ODS.
pub(crate) fn write(headers: impl IntoIterator<Item = PathBuf>) {
    let mut dialects = BTreeMap::<String, String>::new();
    for header in headers {
        let text =
            std::fs::read_to_string(&header).unwrap_or_else(|_| panic!("{} is readable", header.display()));
        let names = text.split("getOperationName() {").skip(1).filter_map(|body| body.split('"').nth(1));
        for (dialect, mnemonic) in names.filter_map(|name| name.split_once('.')) {
            let (name, constant) =
                (format!("{dialect}.{mnemonic}"), mnemonic.to_uppercase().replace('.', "_"));
            *dialects.entry(dialect.to_owned()).or_default() += &format!(
                "/// `{name}`\npub const {constant}: super::OpName<'static> = super::OpName::new({name:?});\n"
            );
        }
    }
    let module = |(dialect, constants)| {
        format!(
            "/// The ops of `{dialect}`.\npub mod {dialect} {{\n/// Its name.\npub const DIALECT: &str = {dialect:?};\n{constants}}}\n"
        )
    };
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(out.join("ops.rs"), dialects.into_iter().map(module).collect::<String>())
        .expect("the build folder is writable");
}
