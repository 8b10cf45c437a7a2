//! Each `arith` op at each width, against the same arithmetic on 128 bits or on Rust's floats.

use super::{call, compile};

const WIDTHS: [u32; 5] = [1, 8, 16, 32, 64];

/// An integer as it is packed into a word.
fn packed(number: i128, bits: u32) -> u64 {
    if bits == 1 { number as u64 & 1 } else { signed(number as u64, bits) as u64 }
}

fn signed(word: u64, bits: u32) -> i128 {
    i128::from(word) << (128 - bits) >> (128 - bits)
}

fn unsigned(word: u64, bits: u32) -> i128 {
    i128::from(word) & ((1 << bits) - 1)
}

pub(super) fn integers(bits: u32) -> Vec<u64> {
    let mut random = fastrand::Rng::with_seed(bits.into());
    let half = 1 << (bits - 1);
    let edges = [0, 1, -1, 2, -2, 7, -7, half - 1, -half];
    edges
        .into_iter()
        .chain((0..8).map(|_| random.i64(..).into()))
        .map(|number| packed(number, bits))
        .collect()
}

pub(super) const FLOATS: [f64; 14] = [
    0.0,
    -0.0,
    0.5,
    1.0,
    -1.5,
    2.5,
    200.0,
    -4e4,
    3e9,
    1e19,
    -1e30,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

/// Compiles `body`, which makes `%r` from `%x` and `%y`, both quickly and as a part, and checks that it agrees with
/// `expected` on all pairs of `inputs`.
fn agree(body: &str, [from, to]: [&str; 2], inputs: &[u64], expected: impl Fn(u64, u64) -> u64) {
    let function = |name, attributes| {
        format!(
            "func.func @{name}(%x: {from}, %y: {from}) -> {to} {attributes} {{ {body}\n return %r : {to} }}\n"
        )
    };
    let jit = compile(&(function("quick", "") + &function("part", "attributes {blastoff.kernel}")), &[]);
    for (&x, &y) in inputs.iter().flat_map(|x| inputs.iter().map(move |y| (x, y))) {
        for name in ["quick", "part"] {
            let (actual, expected) = (call(&jit, name, &[x, y])[0], expected(x, y));
            let are_nan = to == "f64" && f64::from_bits(actual).is_nan() && f64::from_bits(expected).is_nan();
            assert!(
                actual == expected || are_nan,
                "{name} {body}: {x:#x}, {y:#x} give {actual:#x}, not {expected:#x}"
            );
        }
    }
}

type Read = fn(u64, u32) -> i128;

#[test]
fn integer_ops_wrap() {
    type Rule = fn(i128, i128) -> i128;
    let ops: [(&str, Read, Rule); 12] = [
        ("addi", signed, |x, y| x + y),
        ("subi", signed, |x, y| x - y),
        ("muli", signed, |x, y| x * y),
        ("andi", signed, |x, y| x & y),
        ("ori", signed, |x, y| x | y),
        ("xori", signed, |x, y| x ^ y),
        ("minsi", signed, i128::min),
        ("maxsi", signed, i128::max),
        ("minui", unsigned, i128::min),
        ("maxui", unsigned, i128::max),
        ("remsi", signed, |x, y| x.checked_rem(y).unwrap_or(x)),
        ("remui", unsigned, |x, y| x.checked_rem(y).unwrap_or(x)),
    ];
    for bits in WIDTHS {
        let ty = &format!("i{bits}");
        for (name, read, rule) in ops {
            let expected = |x, y| packed(rule(read(x, bits), read(y, bits)), bits);
            agree(&format!("%r = arith.{name} %x, %y : {ty}"), [ty, ty], &integers(bits), expected);
        }
    }
}

#[test]
fn division_is_total() {
    type Rule = fn(i128, i128) -> i128;
    let floor: Rule = |x, y| (x * y.signum()).div_euclid(y.abs());
    let ceiling: Rule = |x, y| -(-x * y.signum()).div_euclid(y.abs());
    let truncate: Rule = |x, y| x / y;
    let ops = [
        ("divsi", truncate),
        ("floordivsi", floor),
        ("ceildivsi", ceiling),
        ("divui", truncate),
        ("ceildivui", ceiling),
    ];
    for bits in [8, 16, 32, 64] {
        let (ty, half) = (&format!("i{bits}"), 1 << (bits - 1));
        for (name, rule) in ops {
            let (read, greatest): (Read, _) =
                if name.ends_with("si") { (signed, half - 1) } else { (unsigned, -1) };
            let expected = |x, y| match (read(x, bits), read(y, bits)) {
                (0, 0) => 0,
                (x, 0) => packed(if x < 0 { -half } else { greatest }, bits),
                (x, y) => packed(rule(x, y), bits),
            };
            agree(&format!("%r = arith.{name} %x, %y : {ty}"), [ty, ty], &integers(bits), expected);
            for divisor in [-1, 0, 7] {
                let body = format!("%c = arith.constant {divisor} : {ty}\n %r = arith.{name} %x, %c : {ty}");
                agree(&body, [ty, ty], &integers(bits), |x, _| expected(x, packed(divisor, bits)));
            }
        }
    }
}

#[test]
fn integer_powers() {
    let inputs = [-3, -2, -1, 0, 1, 2, 3, 41].map(|number| packed(number, 64));
    agree("%r = math.ipowi %x, %y : i64", ["i64", "i64"], &inputs, |x, y| match (x as i64, y as i64) {
        (x @ (-1 | 1), y) => x.pow(y.unsigned_abs() as u32) as u64,
        (_, ..0) => 0,
        (x, y) => x.wrapping_pow(y as u32) as u64,
    });
}

#[test]
fn integer_comparisons_and_resizing() {
    for bits in WIDTHS {
        let (ty, inputs) = (&format!("i{bits}"), integers(bits));
        for (letter, read) in [("s", signed as Read), ("u", unsigned)] {
            for (name, rule) in
                [("lt", i128::lt as fn(&_, &_) -> _), ("le", i128::le), ("gt", i128::gt), ("ge", i128::ge)]
            {
                let body = format!("%r = arith.cmpi {letter}{name}, %x, %y : {ty}");
                agree(&body, [ty, "i1"], &inputs, |x, y| rule(&read(x, bits), &read(y, bits)).into());
            }
            let body = format!("%r = arith.{letter}itofp %x : {ty} to f64");
            agree(&body, [ty, "f64"], &inputs, |x, _| (read(x, bits) as f64).to_bits());
            for other in WIDTHS.into_iter().filter(|&other| other != bits) {
                let name = if other < bits { "trunci".to_owned() } else { format!("ext{letter}i") };
                let body = format!("%r = arith.{name} %x : {ty} to i{other}");
                agree(&body, [ty, &format!("i{other}")], &inputs, |x, _| packed(read(x, bits), other));
            }
        }
    }
}

#[test]
fn floats_saturate_to_integers() {
    for bits in WIDTHS {
        let (ty, half) = (&format!("i{bits}"), 1 << (bits - 1));
        for (name, least, greatest) in [("fptosi", -half, half - 1), ("fptoui", 0, 2 * half - 1)] {
            let expected = |x, _| packed((f64::from_bits(x) as i128).clamp(least, greatest), bits);
            agree(
                &format!("%r = arith.{name} %x : f64 to {ty}"),
                ["f64", ty],
                &FLOATS.map(f64::to_bits),
                expected,
            );
        }
    }
}

#[test]
fn float_comparisons_and_choices() {
    // Whether each predicate holds of operands that are less, equal, greater and unordered.
    let predicates = "false:.... oeq:.x.. ogt:..x. oge:.xx. olt:x... ole:xx.. one:x.x. ord:xxx. \
                      ueq:.x.x ugt:..xx uge:.xxx ult:x..x ule:xx.x une:x.xx uno:...x true:xxxx";
    for (name, table) in predicates.split(' ').filter_map(|row| row.split_once(':')) {
        let holds = |x, y| {
            let order = f64::from_bits(x).partial_cmp(&f64::from_bits(y));
            table.as_bytes()[order.map_or(3, |order| (order as i8 + 1) as usize)] == b'x'
        };
        let (test, inputs) = (format!("%c = arith.cmpf {name}, %x, %y : f64\n"), FLOATS.map(f64::to_bits));
        agree(&test.replace("%c", "%r"), ["f64", "i1"], &inputs, |x, y| holds(x, y).into());
        let choose = |x, y, yes, no| if holds(x, y) { yes } else { no };
        agree(&format!("{test} %r = arith.select %c, %x, %y : f64"), ["f64"; 2], &inputs, |x, y| {
            choose(x, y, x, y)
        });
        agree(&format!("{test} %r = arith.select %c, %y, %x : f64"), ["f64"; 2], &inputs, |x, y| {
            choose(x, y, y, x)
        });
    }
}

#[test]
fn float_functions() {
    type Rule = fn(f64, f64) -> f64;
    let ops: [(&str, Rule); 11] = [
        ("arith.minimumf %x, %y", |x, y| {
            if x.is_nan() || y.is_nan() { f64::NAN } else { std::cmp::min_by(x, y, f64::total_cmp) }
        }),
        ("arith.maximumf %x, %y", |x, y| {
            if x.is_nan() || y.is_nan() { f64::NAN } else { std::cmp::max_by(x, y, f64::total_cmp) }
        }),
        ("arith.minnumf %x, %y", |x, y| if x == y { x } else { x.min(y) }),
        ("arith.maxnumf %x, %y", |x, y| if x == y { x } else { x.max(y) }),
        ("arith.remf %x, %y", |x, y| x % y),
        ("math.powf %x, %y", f64::powf),
        ("math.atan2 %x, %y", f64::atan2),
        ("math.round %x", |x, _| x.round()),
        ("math.roundeven %x", |x, _| x.round_ties_even()),
        ("math.log1p %x", |x, _| x.ln_1p()),
        ("math.rsqrt %x", |x, _| x.sqrt().recip()),
    ];
    for (op, rule) in ops {
        let expected = |x, y| rule(f64::from_bits(x), f64::from_bits(y)).to_bits();
        agree(&format!("%r = {op} : f64"), ["f64"; 2], &FLOATS.map(f64::to_bits), expected);
    }
    let singles = [0.5_f32, 2.0, 7.25].map(|number| number.to_bits().into());
    agree("%r = math.powf %x, %y : f32", ["f32"; 2], &singles, |x, y| {
        f32::from_bits(x as u32).powf(f32::from_bits(y as u32)).to_bits().into()
    });
}
