//! Sites and parts, as the runtime sees them.

use blastoff_abi::{Site, Width};
use blastoff_codegen::Jit;

use super::{call, compile};

const PROGRAM: &str = r#"
func.func private @site() -> i64 attributes {blastoff.runtime}
func.func @main() -> i64 {
  %site = call @site() {text = "a plan", parts = [@dot, @reverse]} : () -> i64
  return %site : i64
}
func.func private @dot(%n: index, %columns: memref<?xindex, 1>, %x: memref<?xf64>) -> f64
    attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %1 = arith.constant 1 : index
  %sum = memref.alloca() : memref<f64>
  scf.for %p = %0 to %n step %1 {
    %j = memref.load %columns[%p] : memref<?xindex, 1>
    %term = memref.load %x[%j] : memref<?xf64>
    %old = memref.load %sum[] : memref<f64>
    %new = arith.addf %old, %term : f64
    memref.store %new, %sum[] : memref<f64>
  }
  %total = memref.load %sum[] : memref<f64>
  return %total : f64
}
func.func private @swap(memref<?xindex, 1>) attributes {blastoff.helper}
func.func private @reverse(%pair: memref<?xindex, 1>) -> index attributes {blastoff.kernel} {
  %0 = arith.constant 0 : index
  %7 = arith.constant 7 : index
  memref.store %7, %pair[%0] : memref<?xindex, 1>
  call @swap(%pair) : (memref<?xindex, 1>) -> ()
  %first = memref.load %pair[%0] : memref<?xindex, 1>
  return %first : index
}
"#;

extern "C" fn site(site: *const Site) -> *const Site {
    site
}

extern "C" fn swap<T>(pair: &mut [T; 2]) {
    pair.reverse();
}

fn program() -> Jit {
    compile(PROGRAM, &[("site", site as _), ("swap_32", swap::<u32> as _), ("swap_64", swap::<u64> as _)])
}

fn site_of(jit: &Jit) -> &Site {
    // SAFETY: `main` gives the address of its site, which lives as long as the JIT.
    unsafe { &*(call(jit, "main", &[])[0] as *const Site) }
}

fn run(site: &Site, part: usize, width: Width, arguments: &[u64]) -> u64 {
    let mut result = 0;
    // SAFETY: the tests pass what each part takes, and both parts give one word.
    unsafe { site.parts()[part].code(width).expect("the part compiles")(arguments.as_ptr(), &mut result) };
    result
}

#[test]
fn a_site_knows_its_place() {
    let jit = program();
    let site = site_of(&jit);
    assert_eq!((site.file(), site.line(), site.column()), ("test.mlir", 4, 11));
    assert!(site.source_line().starts_with("  %site = call @site()"));
    assert_eq!(site.text(), b"a plan");
}

#[test]
fn parts_compile_for_both_widths_on_any_thread() {
    let (jit, x) = (program(), [1.0, 10.0, 100.0_f64]);
    let dot = |width, columns| f64::from_bits(run(site_of(&jit), 0, width, &[3, columns, x.as_ptr() as u64]));
    let (narrow, wide) = ([2_u32, 0, 2], [1_u64, 1, 0]);
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(dot(Width::Narrow, narrow.as_ptr() as u64), 201.0));
        scope.spawn(|| assert_eq!(dot(Width::Wide, wide.as_ptr() as u64), 21.0));
    });
}

#[test]
fn helpers_get_coordinates_of_their_width() {
    let jit = program();
    let (mut narrow, mut wide) = ([0, u32::MAX], [0, u64::MAX]);
    assert_eq!(run(site_of(&jit), 1, Width::Narrow, &[narrow.as_mut_ptr() as u64]), u32::MAX.into());
    assert_eq!(run(site_of(&jit), 1, Width::Wide, &[wide.as_mut_ptr() as u64]), u64::MAX);
    assert_eq!((narrow, wide), ([u32::MAX, 7], [u64::MAX, 7]));
}
