//! Loops that run in SIMD lanes, against the same loops without them.

use blastoff_codegen::Jit;
use blastoff_ir::ops::{arith, math};

use super::numbers::{FLOATS, integers};
use super::{call, compile};

/// A loop whose `body` makes `%r` from `%x` and `%y`, both with `lanes` and without.
fn loops(body: &str, [from, to]: [&str; 2], lanes: usize) -> Jit {
    let function = |name: &str, attributes: &str| {
        format!(
            "func.func @{name}(%start: index, %end: index, %xs: memref<?x{from}>, %ys: memref<?x{from}>,
                               %rs: memref<?x{to}>) -> i64 attributes {{blastoff.kernel}} {{
               %step = arith.constant 1 : index
               %sum = memref.alloca() : memref<i64>
               scf.for %i = %start to %end step %step {{
                 %x = memref.load %xs[%i] : memref<?x{from}>
                 %y = memref.load %ys[%i] : memref<?x{from}>
                 {body}
                 memref.store %r, %rs[%i] : memref<?x{to}>
               }} {attributes}
               %total = memref.load %sum[] : memref<i64>
               return %total : i64
             }}\n"
        )
    };
    compile(&(function("plain", "") + &function("wide", &format!("{{blastoff.lanes = {lanes}}}"))), &[])
}

/// Checks that the loop does run in lanes, and that this changes nothing for any pair of inputs or range.
fn agree(body: &str, types: [&str; 2]) {
    let (inputs, size) = match types[0] {
        "f64" => (FLOATS.map(f64::to_bits).to_vec(), 8),
        "f32" => (FLOATS.map(|it| (it as f32).to_bits().into()).to_vec(), 4),
        "i8" => (integers(8), 1),
        "i16" => (integers(16), 2),
        "i32" => (integers(32), 4),
        _ => (integers(64), 8),
    };
    let count = inputs.len().pow(2);
    let column = |place: &dyn Fn(usize) -> usize| -> Vec<u64> {
        let mut bytes: Vec<_> =
            (0..count).flat_map(|at| inputs[place(at)].to_le_bytes().into_iter().take(size)).collect();
        bytes.resize(8 * count, 0);
        bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect()
    };
    let (xs, ys) = (column(&|at| at / inputs.len()), column(&|at| at % inputs.len()));
    for lanes in [4, 8, 32] {
        let jit = loops(body, types, lanes);
        let code = jit.unit().clif().unwrap();
        assert!(["64x2", "32x4", "16x8", "8x16"].iter().any(|ty| code.contains(ty)), "{body} has no lanes");
        for (start, end) in [(0, count), (3, count - 2), (1, 24), (5, 8), (9, 9), (40, 2)] {
            let run = |name| {
                let mut results = vec![0x5555_5555_5555_5555_u64; count];
                let arrays = [xs.as_ptr(), ys.as_ptr(), results.as_mut_ptr()].map(|array| array as u64);
                let total = call(&jit, name, &[&[start as u64, end as u64], &arrays[..]].concat());
                let single = |bits: u64| if f32::from_bits(bits as u32).is_nan() { 1 } else { bits };
                let canonical = |word: u64| match types[1] {
                    "f64" if f64::from_bits(word).is_nan() => 1,
                    "f32" => single(word >> 32) << 32 | single(word & 0xffff_ffff),
                    _ => word,
                };
                (total, results.into_iter().map(canonical).collect::<Vec<_>>())
            };
            assert_eq!(run("wide"), run("plain"), "{body} in {lanes} lanes, from {start} to {end}");
        }
    }
}

#[test]
fn arithmetic() {
    for ty in ["i8", "i16", "i32", "i64"] {
        for op in ["addi", "subi", "muli", "andi", "ori", "xori", "minsi", "maxsi", "minui", "maxui"] {
            agree(&format!("%r = arith.{op} %x, %y : {ty}"), [ty; 2]);
        }
    }
    for ty in ["f32", "f64"] {
        for op in ["addf", "subf", "mulf", "divf", "minimumf", "maximumf"] {
            agree(&format!("%r = arith.{op} %x, %y : {ty}"), [ty; 2]);
        }
        for op in [arith::NEGF, math::ABSF, math::SQRT] {
            agree(&format!("%r = {op} %x : {ty}"), [ty; 2]);
        }
    }
}

#[test]
fn comparisons() {
    let byte = "%r = arith.extui %c : i1 to i8";
    for predicate in ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"] {
        for ty in ["i8", "i32", "i64"] {
            agree(&format!("%c = arith.cmpi {predicate}, %x, %y : {ty}\n {byte}"), [ty, "i8"]);
        }
    }
    for predicate in ["oeq", "ogt", "oge", "olt", "ole", "ord", "ugt", "uge", "ult", "ule", "une", "uno"] {
        agree(&format!("%c = arith.cmpf {predicate}, %x, %y : f64\n {byte}"), ["f64", "i8"]);
    }
}

#[test]
fn conversions() {
    agree("%r = arith.sitofp %x : i64 to f64", ["i64", "f64"]);
    for (op, from, to) in [
        ("extsi", "i8", "i64"),
        ("extui", "i16", "i32"),
        ("trunci", "i64", "i8"),
        ("trunci", "i32", "i16"),
        ("sitofp", "i32", "f32"),
        ("sitofp", "i8", "f64"),
        ("uitofp", "i32", "f64"),
        ("extf", "f32", "f64"),
        ("truncf", "f64", "f32"),
    ] {
        agree(&format!("%r = arith.{op} %x : {from} to {to}"), [from, to]);
    }
    agree("%r = arith.bitcast %x : f64 to i64", ["f64", "i64"]);
    let less = "%c = arith.cmpi slt, %x, %y : i64";
    for op in ["uitofp", "sitofp"] {
        agree(&format!("{less}\n %r = arith.{op} %c : i1 to f64"), ["i64", "f64"]);
    }
    agree(&format!("{less}\n %r = arith.extsi %c : i1 to i64"), ["i64"; 2]);
    agree("%at = arith.index_cast %i : index to i64\n %r = arith.muli %at, %x : i64", ["i64"; 2]);
}

#[test]
fn both_arms_of_a_branch_run() {
    let body = "%c = arith.cmpf olt, %x, %y : f64
                %r = scf.if %c -> f64 {
                  %quotient = arith.divf %x, %y : f64
                  scf.yield %quotient : f64
                } else {
                  scf.yield %y : f64
                }";
    agree(body, ["f64"; 2]);
}

#[test]
fn the_lanes_add_to_one_total() {
    let body = "%r = arith.xori %x, %y : i64
                %before = memref.load %sum[] : memref<i64>
                %after = arith.addi %before, %r : i64
                memref.store %after, %sum[] : memref<i64>";
    agree(body, ["i64"; 2]);
}

#[test]
fn narrow_lanes_count_where_a_test_holds() {
    for ty in ["i8", "i32", "i64"] {
        let body = format!(
            "%c = arith.cmpi slt, %x, %y : {ty}
             %r = arith.select %c, %x, %y : {ty}
             %one = arith.extui %c : i1 to i64
             %before = memref.load %sum[] : memref<i64>
             %after = arith.addi %before, %one : i64
             memref.store %after, %sum[] : memref<i64>"
        );
        agree(&body, [ty; 2]);
    }
}

#[test]
fn the_lanes_go_through_an_inner_loop_together() {
    let body = "%own = memref.alloca() : memref<i64>
                memref.store %x, %own[] : memref<i64>
                scf.for %k = %step to %start step %step {
                  %factor = memref.load %ys[%k] : memref<?xi64>
                  %term = arith.muli %factor, %y : i64
                  %before = memref.load %own[] : memref<i64>
                  %after = arith.addi %before, %term : i64
                  memref.store %after, %own[] : memref<i64>
                }
                %r = memref.load %own[] : memref<i64>";
    agree(body, ["i64"; 2]);
}

#[test]
fn what_lanes_cannot_do_is_left_to_the_plain_loop() {
    let jit = loops("%r = arith.shrsi %x, %y : i64", ["i64"; 2], 4);
    let (xs, ys, mut results) = ([-64_i64, 64, 9, 1, 7], [1_i64, 2, 3, 4, 0], [0_i64; 5]);
    call(&jit, "wide", &[0, 5, xs.as_ptr() as u64, ys.as_ptr() as u64, results.as_mut_ptr() as u64]);
    assert_eq!(results, [-32, 16, 1, 0, 7]);
}
