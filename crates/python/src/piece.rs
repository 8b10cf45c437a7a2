//! Cuts a piece out of the deferred work, and decides what becomes of each of its nodes.
//!
//! A node that something outside the piece refers to is stored, so that no work is done twice. But a node is
//! *passed over*, and stays deferred, if storing it might cost far more than the piece does: a product or a
//! full matrix that is only wanted under a mask, and the operand of a total or a draw. If it turns out to be needed
//! after all then it is stored, as is all that its line of source makes from then on.

use std::sync::{Arc, LazyLock, Mutex};

use rustc_hash::FxHashSet;

use crate::dtype::Dtype;
use crate::node::{Listed, Node, Site, State, listing};
use crate::operation::Kind;
use crate::process::lock;

/// The most sites that are remembered.
const MOST_SITES: usize = 4096;

/// The sites whose results were passed over in vain.
static NEEDED: LazyLock<Mutex<FxHashSet<Site>>> = LazyLock::new(Mutex::default);

/// What becomes of a node when its piece has run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// Nothing refers to it any more.
    Dies,
    /// It stays as it is.
    Stays,
    /// It stays deferred, though the piece computes some or all of it.
    PassedOver,
    /// The piece gives its value.
    Computed,
}

/// Work that is compiled and run as one function.
pub(crate) struct Piece {
    pub(crate) nodes: Vec<Listed>,
    pub(crate) fates: Vec<Fate>,
}

/// All of a node that the code of its piece depends on.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Token {
    Input(Dtype, usize),
    Operand(usize),
    Operation(u64),
    Output,
}

/// Upper bounds on what a piece costs.
pub(crate) struct Cost {
    /// The entries and terms that it visits.
    pub(crate) visits: f64,
    pub(crate) bytes: f64,
}

impl Listed {
    fn kind(&self) -> Option<Kind> {
        self.operation.as_ref().map(|operation| operation.kind)
    }
}

impl Piece {
    /// The piece that computes some nodes.
    pub(crate) fn new(roots: &[Arc<Node>]) -> Self {
        let nodes = listing(roots);
        // The listing itself has one reference to each.
        let mut outside: Vec<_> = nodes.iter().map(|it| Arc::strong_count(&it.node) - 1).collect();
        nodes.iter().flat_map(|it| &it.operands).for_each(|&operand| outside[operand] -= 1);

        let expansive = expansive(&nodes);
        let mut totalled = vec![false; nodes.len()];
        // Whether the piece stores something with an entry for each of the node's, so storing it costs no more.
        let mut covered = vec![false; nodes.len()];
        let mut fates = vec![Fate::Dies; nodes.len()];
        for (place, it) in nodes.iter().enumerate().rev() {
            let is_root = || roots.iter().any(|root| Arc::ptr_eq(root, &it.node));
            let is_cheap = covered[place] || !(expansive[place] || totalled[place]);
            fates[place] = match it.kind() {
                _ if outside[place] == 0 => fates[place],
                None | Some(Kind::Range | Kind::Positions) => Fate::Stays,
                _ if is_cheap || is_root() || is_needed(&it.node) => Fate::Computed,
                _ => Fate::PassedOver,
            };
            if matches!(fates[place], Fate::Stays | Fate::PassedOver) {
                it.operands.iter().for_each(|&operand| fates[operand] = Fate::Stays);
            }
            let keeps_entries = matches!(it.kind(), Some(Kind::Transpose | Kind::Apply | Kind::Union));
            if keeps_entries && (covered[place] || fates[place] == Fate::Computed) {
                it.operands.iter().for_each(|&operand| covered[operand] = true);
            }
            let is_conversion = it.kind() == Some(Kind::Apply) && it.node.site().is_none();
            if matches!(it.kind(), Some(Kind::Total | Kind::Sample)) || (totalled[place] && is_conversion) {
                totalled[it.operands[0]] = true;
            }
        }
        Self { nodes, fates }
    }

    /// Each node with its fate.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Listed, Fate)> {
        self.nodes.iter().zip(self.fates.iter().copied())
    }

    /// Pieces with one key have the same code. It holds no size, and no number but those in operators.
    pub(crate) fn key(&self) -> Vec<Token> {
        let mut key = Vec::with_capacity(3 * self.nodes.len());
        for (it, fate) in self.iter() {
            key.extend(it.operands.iter().copied().map(Token::Operand));
            key.push(match &it.operation {
                Some(operation) => Token::Operation(operation.id),
                None => Token::Input(it.node.dtype, it.node.shape.len()),
            });
            key.extend((fate == Fate::Computed).then_some(Token::Output));
        }
        key
    }

    /// What it would cost if no two operands had a position in common, nothing fused, and no mask helped.
    pub(crate) fn cost(&self) -> Cost {
        const BYTES_PER_ENTRY: f64 = 24.0;

        let mut cost = Cost { visits: 0.0, bytes: 0.0 };
        let mut entries: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for it in &self.nodes {
            let sizes = || it.node.shape.iter().map(|&size| size as f64);
            let (area, of) = (sizes().product::<f64>(), |operand: usize| entries[it.operands[operand]]);
            let visits = match it.kind() {
                None => match &*it.node.state() {
                    State::Stored(tensor) => tensor.count() as f64,
                    _ => 1.0,
                },
                Some(Kind::Fill | Kind::Broadcast | Kind::Range | Kind::Positions | Kind::Extract) => area,
                Some(Kind::Gather | Kind::Scan | Kind::Solve | Kind::Orthonormal) => area,
                Some(Kind::Multiply) if it.node.shape.len() == 2 => {
                    let [height, width] = [0, 1].map(|axis| it.node.shape[axis] as f64);
                    (of(0) * of(1)).min(of(0) * width).min(of(1) * height)
                }
                Some(Kind::Multiply | Kind::Union) => of(0) + of(1),
                Some(Kind::Assign) => of(0) + (1..=it.node.shape.len()).map(of).product::<f64>(),
                Some(_) => of(0),
            };
            entries.push(visits.min(area));
            if it.kind() != Some(Kind::Transpose) {
                cost.visits += visits;
                cost.bytes += BYTES_PER_ENTRY * (visits.min(area) + sizes().sum::<f64>());
            }
        }
        cost
    }
}

/// For each node, whether it is a matrix that may hold far more than its operands.
fn expansive(nodes: &[Listed]) -> Vec<bool> {
    let mut expansive = Vec::with_capacity(nodes.len());
    for it in nodes {
        let of = |operand: usize| expansive[it.operands[operand]];
        let is_expansive = match it.operation.as_ref().filter(|_| it.node.shape.len() == 2) {
            None => false,
            Some(operation) => match operation.kind {
                Kind::Multiply | Kind::Fill | Kind::Broadcast => true,
                Kind::Transpose | Kind::Apply | Kind::Select => of(0),
                Kind::Mask => of(0) && (operation.complement || of(1)),
                Kind::Intersect => of(0) && of(1),
                Kind::Union => of(0) || of(1),
                _ => false,
            },
        };
        expansive.push(is_expansive);
    }
    expansive
}

/// Whether this node, or an earlier one from its site, has been passed over and then asked for again.
fn is_needed(node: &Node) -> bool {
    matches!(*node.state(), State::Deferred { was_passed_over: true, .. })
        || node.site().is_some_and(|site| lock(&NEEDED).contains(&site))
}

/// Remembers that it was a mistake to pass over a result of this site.
pub(crate) fn remember_as_needed(site: Site) {
    let mut needed = lock(&NEEDED);
    if needed.len() == MOST_SITES {
        needed.clear();
    }
    needed.insert(site);
}
