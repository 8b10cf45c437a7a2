//! The rules. Each is one named line, with the law that it needs as its guard.
//!
//! Three things hold for all of them:
//!
//! - Both sides have the same entries, not merely the same values, because patterns are masks and counts.
//! - The right side uses nothing that the left does not, so it may stand where the left stood.
//! - A rule goes one way: masks inwards, transposes towards the leaves, products towards vectors. Nothing
//!   commutes or associates for its own sake, so the e-graph stays small.
//!
//! No promise about cost rests on a mask being pushed. A kernel is lazy wherever its masks stand.

use std::sync::LazyLock;

use egg::{Applier, Id, Language, PatternAst, Subst, Symbol, Var, rewrite};

use super::analysis::{Data, EGraph, Estimator};
use super::language::Node;
use crate::laws::Laws;

type Rule = egg::Rewrite<Node, Estimator>;

pub(super) fn all() -> &'static [Rule] {
    static ALL: LazyLock<Vec<Rule>> =
        LazyLock::new(|| [masks(), transposes(), products()].into_iter().flatten().collect());
    &ALL
}

#[rustfmt::skip]
fn masks() -> Vec<Rule> {
    vec![
        rewrite!("mask-into-product"; "(mask (multiply ?r ?a ?b all ?f) ?m)" => "(multiply ?r ?a ?b ?m ?f)"),
        rewrite!("mask-into-reduction"; "(mask (reduce ?s ?axis ?x all) ?m)" => "(reduce ?s ?axis ?x ?m)"),
        // A mask may stretch its input, which would move the positions that a region sees.
        rewrite!("mask-through-apply"; "(mask (apply ?f ?x) ?m)" => "(apply ?f (mask ?x ?m))" if unmasked("?x") if placeless("?f")),
        rewrite!("mask-through-select"; "(mask (select ?f ?x) ?m)" => "(select ?f (mask ?x ?m))" if unmasked("?x") if placeless("?f")),
        rewrite!("mask-through-union"; "(mask (union ?f ?a ?b) ?m)" => "(union ?f (mask ?a ?m) (mask ?b ?m))" if either_unmasked if placeless("?f")),
        rewrite!("mask-through-intersect"; "(mask (intersect ?f ?a ?b) ?m)" => "(intersect ?f (mask ?a ?m) (mask ?b ?m))" if either_unmasked if placeless("?f")),
        rewrite!("mask-through-combine"; "(mask (combine ?f ?xs) ?m)" => { Custom(mask_through_combine) }),
        rewrite!("required-as-mask"; "(combine ?f ?xs)" => { Custom(required_as_mask) }),
        rewrite!("left-as-mask"; "(intersect ?f ?a ?b)" => "(intersect ?f ?a (mask ?b (where inside ?a)))" if bound("?a") if unmasked("?b")),
        rewrite!("right-as-mask"; "(intersect ?f ?a ?b)" => "(intersect ?f (mask ?a (where inside ?b)) ?b)" if bound("?b") if unmasked("?a")),
        rewrite!("masked-rows";
            "(multiply ?r (mask ?a (where ?side (broadcast 1 ?n ?m))) ?v ?w ?f)" => "(mask (multiply ?r ?a ?v ?w ?f) (where ?side ?m))"
            if vector("?v") if placeless("?r")),
        rewrite!("masked-columns";
            "(multiply ?r ?v (mask ?a (where ?side (broadcast 0 ?n ?m))) ?w ?f)" => "(mask (multiply ?r ?v ?a ?w ?f) (where ?side ?m))"
            if vector("?v") if placeless("?r")),
    ]
}

#[rustfmt::skip]
fn transposes() -> Vec<Rule> {
    vec![
        rewrite!("transposes-cancel"; "(transpose (transpose ?x))" => "?x"),
        rewrite!("layouts-cancel"; "(as-vector ?axis (as-matrix ?axis ?x))" => "?x"),
        rewrite!("flips-cancel"; "(flip (flip ?f))" => "?f"),
        rewrite!("transpose-apply"; "(transpose (apply ?f ?x))" => "(apply ?f (transpose ?x))" if placeless("?f")),
        rewrite!("transpose-select"; "(transpose (select ?f ?x))" => "(select ?f (transpose ?x))" if placeless("?f")),
        rewrite!("transpose-mask"; "(transpose (mask ?x (where ?side ?m)))" => "(mask (transpose ?x) (where ?side (transpose ?m)))"),
        rewrite!("transpose-union"; "(transpose (union ?f ?a ?b))" => "(union ?f (transpose ?a) (transpose ?b))" if placeless("?f")),
        rewrite!("transpose-intersect"; "(transpose (intersect ?f ?a ?b))" => "(intersect ?f (transpose ?a) (transpose ?b))" if placeless("?f")),
        rewrite!("transpose-combine"; "(transpose (combine ?f ?xs))" => { Custom(transpose_combine) } if placeless("?f")),
        rewrite!("transpose-columns"; "(transpose (broadcast 1 ?n ?v))" => "(broadcast 0 ?n ?v)"),
        rewrite!("transpose-rows"; "(transpose (broadcast 0 ?n ?v))" => "(broadcast 1 ?n ?v)"),
        rewrite!("transpose-product";
            "(transpose (multiply (ring ?s ?t ?ra ?rb) ?a ?b all ?f))" => "(multiply (ring ?s (flip ?t) ?rb ?ra) (transpose ?b) (transpose ?a) all ?f)"
            if placeless("?s")),
        rewrite!("absorb-left-transpose";
            "(multiply (ring ?s ?t ?ra ?rv) (transpose ?a) ?v ?m ?f)" => "(multiply (ring ?s (flip ?t) ?rv ?ra) ?v ?a ?m ?f)"
            if vector("?v") if placeless("?s")),
        rewrite!("absorb-right-transpose";
            "(multiply (ring ?s ?t ?rv ?ra) ?v (transpose ?a) ?m ?f)" => "(multiply (ring ?s (flip ?t) ?ra ?rv) ?a ?v ?m ?f)"
            if vector("?v") if placeless("?s")),
        rewrite!("reduce-transposed-rows"; "(reduce ?s 1 (transpose ?x) ?m)" => "(reduce ?s 0 ?x ?m)"),
        rewrite!("reduce-transposed-columns"; "(reduce ?s 0 (transpose ?x) ?m)" => "(reduce ?s 1 ?x ?m)"),
        rewrite!("total-transposed"; "(total ?s (transpose ?x))" => "(total ?s ?x)" if commutative("?s")),
        rewrite!("count-transposed"; "(count (transpose ?x))" => "(count ?x)"),
    ]
}

#[rustfmt::skip]
fn products() -> Vec<Rule> {
    vec![
        rewrite!("apply-into-product"; "(apply ?f (multiply ?r ?a ?b ?m same))" => "(multiply ?r ?a ?b ?m ?f)" if placeless("?f") if varying("?f")),
        rewrite!("regroup-right";
            "(multiply (ring ?s ?t ?rp ?rv) (multiply (ring ?z ?u ?ra ?rb) ?a ?b all same) ?v ?m ?f)" =>
            "(multiply (ring ?s general ?ra plain) ?a (multiply (ring ?s general ?rb ?rv) ?b ?v all same) ?m ?f)"
            if vector("?v") if associates),
        rewrite!("regroup-left";
            "(multiply (ring ?s ?t ?rv ?rp) ?v (multiply (ring ?z ?u ?ra ?rb) ?a ?b all same) ?m ?f)" =>
            "(multiply (ring ?s general plain ?rb) (multiply (ring ?s general ?rv ?ra) ?v ?a all same) ?b ?m ?f)"
            if vector("?v") if associates),
        rewrite!("total-of-product";
            "(total ?p (multiply (ring ?s ?t ?ra ?rb) ?a ?b all same))" =>
            "(total ?p (multiply (ring ?s general ?ra plain) ?a (reduce ?p 1 (read ?s ?rb ?b) all) all same))"
            if matrix("?a") if matrix("?b") if distributes),
        // A row whose terms cancel has a sum on the left and none on the right, unless zeros are dropped.
        rewrite!("row-sums-of-product";
            "(select ?f (reduce ?p 1 (multiply (ring ?s ?t ?ra ?rb) ?a ?b all same) ?m))" =>
            "(select ?f (multiply (ring ?s general ?ra plain) ?a (reduce ?p 1 (read ?s ?rb ?b) all) ?m same))"
            if distributes if drops_zero),
        rewrite!("column-sums-of-product";
            "(select ?f (reduce ?p 0 (multiply (ring ?s ?t ?ra ?rb) ?a ?b all same) ?m))" =>
            "(select ?f (multiply (ring ?s general plain ?rb) (reduce ?p 0 (read ?s ?ra ?a) all) ?b ?m same))"
            if distributes if drops_zero),
    ]
}

/// The class that a variable of a pattern matched.
fn matched(subst: &Subst, name: &str) -> Id {
    subst[name.parse::<Var>().expect("a variable begins with ?")]
}

fn laws<'g>(egraph: &'g EGraph, subst: &Subst, name: &str) -> &'g Laws {
    &egraph[matched(subst, name)].data.laws
}

fn guard(name: &'static str, test: fn(&Data) -> bool) -> impl Fn(&mut EGraph, Id, &Subst) -> bool {
    move |egraph, _, subst| test(&egraph[matched(subst, name)].data)
}

macro_rules! guards {
    ($($(#[$doc:meta])* $name:ident: $test:expr;)*) => {$(
        $(#[$doc])*
        fn $name(variable: &'static str) -> impl Fn(&mut EGraph, Id, &Subst) -> bool {
            guard(variable, $test)
        }
    )*};
}

guards! {
    vector: |data| data.rank == 1;
    matrix: |data| data.rank == 2;
    /// There is a sum within for a mask to reach.
    unmasked: |data| data.unmasked;
    /// It is worth having as a mask.
    bound: is_bound;
    /// Its regions do not look at positions.
    placeless: |data| !data.laws.positional;
    /// It is not a constant function, which costs nothing as it is.
    varying: |data| !data.laws.constant;
    commutative: |data| data.laws.commutative;
}

fn is_bound(data: &Data) -> bool {
    data.is_sparse() && !data.unmasked
}

/// One of `?a` and `?b` has a sum for a mask to reach.
fn either_unmasked(egraph: &mut EGraph, _: Id, subst: &Subst) -> bool {
    ["?a", "?b"].iter().any(|side| egraph[matched(subst, side)].data.unmasked)
}

/// The product `?s`, which reads the product `?z` as `?rp`, may be regrouped with it.
fn associates(egraph: &mut EGraph, _: Id, subst: &Subst) -> bool {
    let [outer, reading, inner, a, b] =
        ["?s", "?rp", "?z", "?ra", "?rb"].map(|name| laws(egraph, subst, name));
    outer.regroups(reading, inner, [a, b])
}

/// The product `?s` is distributive, and the monoid `?p` is its sum.
fn distributes(egraph: &mut EGraph, _: Id, subst: &Subst) -> bool {
    let [product, monoid] = ["?s", "?p"].map(|name| laws(egraph, subst, name));
    product.semiring.is_some() && product.sum == monoid.sum
}

/// The test `?f` rejects the identity of the monoid `?p`.
fn drops_zero(egraph: &mut EGraph, _: Id, subst: &Subst) -> bool {
    let [test, monoid] = ["?f", "?p"].map(|name| laws(egraph, subst, name));
    test.zero.is_some() && test.zero == monoid.zero
}

/// The right side of a rule about `(combine ?f ?xs)`, whose inputs no pattern can count.
struct Custom(fn(&mut EGraph, &Subst) -> Option<Node>);

impl Applier<Node, Estimator> for Custom {
    fn apply_one(
        &self,
        egraph: &mut EGraph,
        class: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let new = self.0(egraph, subst).map(|node| egraph.add(node));
        new.filter(|&new| egraph.union(class, new)).into_iter().collect()
    }
}

fn inputs(egraph: &EGraph, subst: &Subst) -> Vec<Id> {
    egraph[matched(subst, "?xs")].nodes[0].children().to_vec()
}

/// The `combine` with a mask on each input that has a sum within, if there is one. What it updates is spared.
fn with_masked_inputs(egraph: &mut EGraph, subst: &Subst, wanted: Id) -> Option<Node> {
    let (base, old) = (laws(egraph, subst, "?f").base, inputs(egraph, subst));
    let mut new = old.clone();
    for (place, input) in new.iter_mut().enumerate() {
        if egraph[*input].data.unmasked && base != Some(place) {
            *input = egraph.add(Node::Mask([*input, wanted]));
        }
    }
    (new != old).then(|| Node::Combine([matched(subst, "?f"), egraph.add(Node::Inputs(new.into()))]))
}

/// The outer mask stays, since the `combine` gives entries where a masked input has none.
fn mask_through_combine(egraph: &mut EGraph, subst: &Subst) -> Option<Node> {
    let wanted = matched(subst, "?m");
    let combine = with_masked_inputs(egraph, subst, wanted)?;
    Some(Node::Mask([egraph.add(combine), wanted]))
}

fn required_as_mask(egraph: &mut EGraph, subst: &Subst) -> Option<Node> {
    let inputs = inputs(egraph, subst);
    inputs.iter().any(|&input| egraph[input].data.unmasked).then_some(())?;
    let mut required = laws(egraph, subst, "?f").required.iter().map(|&place| inputs[place]);
    let mask = required.find(|&input| is_bound(&egraph[input].data))?;
    let inside = egraph.add(Node::Inside);
    let wanted = egraph.add(Node::Where([inside, mask]));
    with_masked_inputs(egraph, subst, wanted)
}

fn transpose_combine(egraph: &mut EGraph, subst: &Subst) -> Option<Node> {
    let inputs = inputs(egraph, subst).into_iter().map(|input| egraph.add(Node::Transpose(input))).collect();
    Some(Node::Combine([egraph.add(Node::Flip(matched(subst, "?f"))), egraph.add(Node::Inputs(inputs))]))
}
