//! The emitter: from a kernel's graph and its schedule to functions of loops.
//!
//! There is no code here for any particular op, and no decision. Every kernel is made of the same things:
//!
//! - [`point`] emits whether a node is present at one position, and its value there, lazily;
//! - [`walk`] emits a loop over a cover, and asks each operand's format how to find an entry: a sparse [`row`] has a
//!   cursor, a dense [`block`] locates it by arithmetic, and a pattern in a [`word`] has a bit for it;
//! - [`fold`], [`product`] and [`tiles`] nest such loops to make sums, and [`stage`] runs a pull ahead of its users;
//! - [`sink`] stores or reduces the entries.
//!
//! Loops over the covers of an index expression are those of Kjolstad, Kamil, Chou, Lugato and Amarasinghe, "The Tensor
//! Algebra Compiler", 2017. Its merge lattices copy the body for each set of present operands. Here one list drives a
//! loop and the others are probed, so code grows only with the formula.

mod block;
mod fold;
mod part;
mod point;
mod prefetch;
mod product;
mod row;
mod sink;
mod stage;
mod tiles;
mod walk;
mod word;

pub(crate) use self::part::Kernel;
