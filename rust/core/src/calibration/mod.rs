//! The default interval's two steps that are costly for many columns. A "replicate" is a column.

mod shapes;
mod tails;

pub use shapes::{ShapeModel, Shapes};
pub use tails::{TailModel, Tails};
