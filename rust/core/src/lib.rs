//! Resampling kernels for dependent data, free of Python.
//!
//! Everything that makes replicates is a [`Kernel`], and kernels compose: row draws feed a
//! recursion, whose paths feed a refit.

mod error;
pub mod exact;
pub mod hypotheses;
mod kernel;
mod lane_map;
mod lane_matrix;
mod lanes;
mod linear;
pub mod long_run;
mod look_ups;
mod memory;
pub mod models;
pub mod pairs;
pub mod random;
pub mod regression;
pub mod rows;
pub mod series;
pub mod simd;
mod special;
mod spread;
pub mod statistics;
pub mod surrogates;
mod table;
mod threads;
pub mod volatility;
pub mod weights;

pub use error::{Error, Result};
pub use kernel::{Kernel, SharedKernel};
pub use lanes::Lanes;
pub use linear::orthogonal_factors;
pub use memory::HugePages;
pub use spread::Spread;
pub use table::Table;
pub use threads::Workers;
