//! Model schemes: paths from fitted recursions, and refits on them.

mod arima;
mod arima_forecast;
mod arma_filter;
mod autoregression;
mod components;
mod correction;
mod error_correction;
mod lagged_fit;
mod lagged_products;
mod minimize;
mod orders;
mod projections;
mod propagate;
mod proxy;
mod responses;
mod slopes;
mod stability;
mod state_space;
mod weighted_sums;

pub use arima::{ArimaFit, ArimaModel};
pub use arima_forecast::ArimaForecasts;
pub use autoregression::Autoregression;
pub use components::{ComponentsFit, ComponentsModel};
pub use correction::Corrected;
pub(crate) use error_correction::Form;
pub use lagged_fit::{LaggedFit, LaggedModel};
pub(crate) use lagged_products::LaggedProducts;
pub use orders::Orders;
pub use projections::{ProjectionModel, Projections};
pub use propagate::Propagated;
pub use responses::{Identification, Report, Responses};
pub use slopes::Slopes;
pub use stability::Stationary;
pub use state_space::{InnovationsForm, StateSpacePaths};
pub use weighted_sums::WeightedSums;
