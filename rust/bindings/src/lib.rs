//! The `tsboot._kernels` extension: convert arguments, release the GIL, call the core, map errors.

mod convert;
mod exact;
mod hypotheses;
mod kernel;
mod long_run;
mod models;
mod regression;
mod responses;
mod rows;
mod series;
mod statistics;
mod volatility;
mod weights;

#[global_allocator]
static ALLOCATOR: tsboot_core::HugePages = tsboot_core::HugePages;

#[pyo3::pymodule]
mod _kernels {
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use crate::exact::{exact_counts, exact_histograms, exact_outcomes};
    #[pymodule_export]
    use crate::hypotheses::{
        breaks, causality, eliminations, partitions, prediction, traces, trend, unit_root,
    };
    #[pymodule_export]
    use crate::kernel::{Kernel, vector_paths};
    #[pymodule_export]
    use crate::long_run::{averaged_spectra, volatility_fits};
    #[pymodule_export]
    use crate::models::{
        arima_fit, arima_forecasts, autoregression, components_fit, lagged_fit, propagated,
        state_space_paths, weighted_sums,
    };
    #[pymodule_export]
    use crate::regression::{generalized_fit, orthogonal_factors, quantile_fit};
    #[pymodule_export]
    use crate::responses::{corrected, projections, responses, stationary};
    #[pymodule_export]
    use crate::rows::{
        RowScheme, row_counts, row_scheme, stratified_scheme, tilt_log_ratios, tilted_scheme,
    };
    #[pymodule_export]
    use crate::series::{centred_blocks, gathered, given, median_slopes, multiplied, surrogates};
    #[pymodule_export]
    use crate::statistics::{Estimator, estimator, least_squares, on_rows, on_series, on_weights};
    #[pymodule_export]
    use crate::volatility::{
        volatility_fit, volatility_futures, volatility_limits, volatility_paths, volatility_risk,
    };
    #[pymodule_export]
    use crate::weights::{
        Multipliers, cluster_refits, dependent_multipliers, independent_multipliers,
        multiplier_rows, shocks_needed, taper_heights, taper_masses, wild_means,
    };
}
