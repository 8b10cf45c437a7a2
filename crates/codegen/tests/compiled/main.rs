//! Calls compiled functions directly, to test what a whole program cannot reach or would reach too slowly.

mod lanes;
mod numbers;
mod parts;

use blastoff_codegen::{Jit, Unit};
use blastoff_ir::{Context, Module};

/// Compiles `text`, in which the given external functions may be called.
fn compile(text: &str, symbols: &[(&str, *const u8)]) -> Jit {
    let module = Module::parse(&Context::new(&[]), "test.mlir", text).expect("the module is valid");
    let symbol = |name: &str| symbols.iter().find(|(known, _)| *known == name).map(|&(_, address)| address);
    let line = |_: &str, number: usize| text.lines().nth(number - 1).map(str::to_owned);
    Jit::new(Unit::read(&module, &symbol, &line).expect("the module can be compiled"))
        .expect("the JIT starts")
}

/// Calls a function whose memrefs, if it takes any, are the addresses of arrays that are large enough.
fn call(jit: &Jit, name: &str, arguments: &[u64]) -> Vec<u64> {
    let signature = jit.unit().signature(name).expect("the function exists");
    assert_eq!(arguments.len(), signature.parameters.len());
    let mut results = vec![0; signature.results.len()];
    // SAFETY: there is a word for each parameter and each result.
    unsafe { jit.function(name).expect("it compiles")(arguments.as_ptr(), results.as_mut_ptr()) };
    results
}
