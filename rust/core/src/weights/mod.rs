//! Weight schemes: a replicate is one weight for each row.

mod filters;
mod lag_window;
mod spectral;
mod taper;
mod wild;

pub use lag_window::LagWindow;
pub use taper::{Taper, TaperMasses};
pub use wild::{Multipliers, WildMeans};
