use super::upgrade;

/// Old spellings, and what each becomes but for its spaces.
const CASES: &[(&str, &str)] = &[
    (
        "#m = affine_map<(i,j) -> (j,i)>\n#e = #sparse_tensor.encoding<{ dimOrdering = #m,\n \
         dimLevelType = [\"dense\", // rows\n \"compressed\"], indexBitWidth = 64 }>",
        "#m = affine_map<(i,j) -> (j,i)>\n#e = #sparse_tensor.encoding<{\n \
         map = (d0, d1) -> (d1 : dense, d0 : compressed) // rows\n, crdWidth = 64 }>",
    ),
    ("func private @f(!llvm.ptr<i8>)", "func.func private @f(!llvm.ptr)"),
    ("%a= std.constant 1 : i8 %b = and %a, %a : i8", "%a= arith.constant 1 : i8 %b = arith.andi %a, %a : i8"),
    (
        "%r:2 = call @f() cond_br %c, ^a, ^b std.return",
        "%r:2 = func.call @f() cf.cond_br %c, ^a, ^b func.return",
    ),
    ("%s = \"std.addi\"(%a, %a)", "%s = \"arith.addi\"(%a, %a)"),
    ("%x = llvm.load %p : !llvm.ptr<f64>", "%x = llvm.load %p : !llvm.ptr -> f64"),
    ("llvm.store %x, %p : !llvm.ptr<ptr<i8>>", "llvm.store %x, %p : !llvm.ptr, !llvm.ptr"),
    (
        "%q = llvm.getelementptr %p[%i] : (!llvm.ptr<f32>, i64) -> !llvm.ptr<f32>",
        "%q = llvm.getelementptr %p[%i] : (!llvm.ptr, i64) -> !llvm.ptr, f32",
    ),
    (
        "%d = constant 1 : index %p = sparse_tensor.pointers %t#1, %d : !T to memref<?xi64>",
        "%d = arith.constant 1 : index %p = sparse_tensor.positions %t#1 {level = 1 : index} : !T to memref<?xi64>",
    ),
    (
        "%p = sparse_tensor.indices %t, %d : tensor<?xindex, #V> to memref<?xi64>",
        "%p = sparse_tensor.coordinates %t {level = 0 : index} : tensor<?xindex, #V> to memref<?xi64>",
    ),
    ("%t = linalg.init_tensor [4, %n] : tensor<4x?xf64>", "%t = tensor.empty(%n) : tensor<4x?xf64>"),
    (
        "!B = type memref<?x2xi8, #l> %t = memref.tensor_load %b : !B",
        "!B = memref<?x2xi8, #l> %t = bufferization.to_tensor %b : !B to tensor<?x2xi8>",
    ),
    ("linalg.fill(%x, %b) : f64, memref<?xf64>", "linalg.fill ins(%x : f64) outs(%b : memref<?xf64>)"),
    (
        "scf.parallel (%i) = (%a) to (%b) step (%c) { scf.yield }",
        "scf.parallel (%i) = (%a) to (%b) step (%c) { scf.reduce }",
    ),
    (
        "scf.parallel () {\n scf.reduce(%x) : f64 {\n a }\n scf.yield }",
        "scf.parallel () {\n scf.reduce(%x : f64) {\n a }\n }",
    ),
    (
        "scf.parallel () { scf.reduce(%x) : f64 {\n a }\n %y = b\n scf.reduce(%y) : i8 { c } }",
        "scf.parallel () {\n\n %y = b\n scf.reduce(%x, %y : f64, i8) { a }, { c } }",
    ),
    ("scf.parallel () { scf.reduce(%x) : f64 { a } b }", "scf.parallel () { b scf.reduce(%x : f64) { a } }"),
];

#[test]
fn respells_each_old_form_once() {
    for (old, new) in CASES {
        let upgraded = upgrade(old);
        assert_eq!(upgraded.replace(' ', ""), new.replace(' ', ""));
        assert_eq!(upgrade(&upgraded), upgraded);
    }
}

#[test]
fn leaves_lookalikes_alone() {
    let text = r#"memref.global constant @g : memref<2xi8> // %a = addf %b
        graphblas.comment {comment = "%a = addf \" func @f", select, or = 1} affine_map<(and) -> (and)>
        %f = constant @g : () -> () %p = llvm.load %q : !llvm.ptr<1> -> i8
        %old = memref.atomic_rmw addi %x, %m[%i] : (i8, memref<2xi8>) -> i8"#;
    assert_eq!(upgrade(text), text);
}

#[test]
fn keeps_the_lines_of_any_text() {
    let mut random = fastrand::Rng::with_seed(5);
    let words: Vec<_> =
        CASES.iter().flat_map(|case| case.0.split_inclusive([' ', '<', '(', '[', ','])).collect();
    let junk = ["\"", "\\", "é", "\n", "//", "}", ">", ")", "]", "{", "\0", "\r"];
    for _ in 0..20_000 {
        let mut text = String::new();
        let start = random.usize(..words.len());
        for word in words.iter().cycle().skip(start).take(random.usize(..40)) {
            match random.u8(..16) {
                0 => {}
                1 => text.push_str(junk[random.usize(..junk.len())]),
                2 => text.push_str(words[random.usize(..words.len())]),
                _ => text.push_str(word),
            }
        }
        assert_eq!(upgrade(&text).matches('\n').count(), text.matches('\n').count(), "{text}");
    }
}
