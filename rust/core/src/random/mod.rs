//! Random numbers: one stream for each replicate, drawn a vector at a time.

mod elementary;
mod permutation;
mod shocks;
mod stream;
mod xoshiro;

pub(crate) use elementary::{ln, polynomial};
pub(crate) use permutation::Permutation;
pub use shocks::Shocks;
pub(crate) use stream::WHOLE_DRAW;
pub use stream::{Seed, Stream};
