//! GARCH, GJR and EGARCH with a linear mean: paths, quasi-likelihood refits, and risk.
//!
//! Eight replicates share each vector. Within, data are in units of about their standard deviation.

mod constrained;
mod fit;
mod likelihood;
mod paths;
mod process;
mod risk;

pub use fit::{Search, VolatilityFit};
pub use paths::{VolatilityFutures, VolatilityPaths};
pub use process::{MOST_ORDER, MOST_PARAMETERS, Process, Shape};
pub use risk::{RiskQuery, VolatilityRisk};
