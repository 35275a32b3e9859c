//! The default error's work for each column. A "replicate" here is a column.

mod average;
mod burg;
mod volatility;

pub use average::{Average, Shapes};
pub use volatility::VolatilityFits;
