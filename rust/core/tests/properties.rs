//! Any arguments give a valid kernel or an error, and fused statistics equal plain ones.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsboot_core::random::Shocks;
use tsboot_core::rows::{Blocks, Indices, RowScheme};
use tsboot_core::series::Gathered;
use tsboot_core::statistics::{Estimator, Moment, OrderStatistic, Statistic};
use tsboot_core::weights::{LagWindow, Multipliers};
use tsboot_core::{Kernel, Spread, Table, Workers};

fn blocks(kind: u8, length: usize, detail: usize) -> Blocks {
    match kind {
        0 => Blocks::Independent { size: detail },
        1 => Blocks::Balanced { replicates: detail as u64 },
        2 => Blocks::Moving { length },
        3 => Blocks::Circular { length },
        4 => Blocks::NonOverlapping { length },
        5 => Blocks::Stationary { mean_length: length as f64 * 0.7 },
        6 => Blocks::Seasonal { length, period: detail },
        _ => Blocks::Local { length, window: detail },
    }
}

fn run<T: Send + Default + Clone>(kernel: &dyn Kernel<T>, count: usize, threads: usize) -> Vec<T> {
    let mut out = vec![T::default(); count * kernel.width()];
    Workers::new(threads).unwrap().fill(kernel, 0, &mut out);
    out
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn indices_stay_in_range_on_any_threads(
        kind in 0..8u8, rows in 0..2500usize, length in 0..50usize, detail in 0..50usize, seed: [u64; 4],
    ) {
        if let Ok(scheme) = RowScheme::new(blocks(kind, length, detail), rows, seed) {
            prop_assert_eq!(scheme.run_lengths(3).iter().sum::<i64>(), scheme.size() as i64);
            let kernel = Indices(Arc::new(scheme));
            let drawn = run(&kernel, 70, 1);
            prop_assert!(drawn.iter().all(|row| (0..rows as i64).contains(row)));
            prop_assert_eq!(drawn, run(&kernel, 70, 3));
        }
    }

    #[test]
    fn fused_statistics_equal_plain_ones(
        values in prop::collection::vec(-1e3..1e3f64, 2..80),
        kind in 0..8u8, length in 0..30usize, detail in 2..30usize, level in 0.0..=1.0f64, seed: [u64; 4],
    ) {
        let rows = values.len();
        let Ok(scheme) = RowScheme::new(blocks(kind, length, detail), rows, seed) else { return Ok(()) };
        let (scheme, data) = (Arc::new(scheme), Table::new(values, rows, 1).unwrap());
        let resamples = run(&Gathered::new(scheme.clone(), data.clone()).unwrap(), 4, 1);
        let fused = |statistic| {
            let estimator = Arc::new(Estimator::new(statistic, data.clone()).unwrap());
            run(&*estimator.on_rows(scheme.clone(), Spread::Omitted).unwrap(), 4, 1)
        };
        let means = fused(Statistic::Mean);
        let variances = fused(Statistic::Moment(Moment::Variance));
        let quantiles = fused(Statistic::Order(OrderStatistic::Quantiles(vec![level])));
        for (b, resample) in resamples.chunks(scheme.size()).enumerate() {
            let size = resample.len() as f64;
            let mean = resample.iter().sum::<f64>() / size;
            let variance = resample.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / (size - 1.0);
            let mut sorted = resample.to_vec();
            sorted.sort_by(f64::total_cmp);
            let place = level * (size - 1.0);
            let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
            prop_assert!((means[b] - mean).abs() < 1e-9);
            prop_assert!((variances[b] - variance).abs() < 1e-6);
            prop_assert!((quantiles[b] - (low + place.fract() * (high - low))).abs() < 1e-9);
        }
    }

    #[test]
    fn multipliers_are_finite_at_any_times(
        gaps in prop::collection::vec(prop_oneof![Just(0.0), Just(1.0), 0.0..3.0f64, Just(1e7)], 0..20),
        window in 0..5usize, bandwidth in -1.0..30.0f64,
    ) {
        use LagWindow::*;
        let times: Vec<f64> = gaps.iter().scan(0.0, |time, gap| { *time += gap; Some(*time) }).collect();
        let window = [Bartlett, Exponential, Parzen, Trapezoid, QuadraticSpectral][window];
        match Multipliers::dependent(&times, window, bandwidth, Shocks::Normal, [1; 4]) {
            Ok(kernel) => prop_assert!(run(&kernel, 2, 1).iter().all(|value| value.is_finite())),
            Err(_) => prop_assert!(times.is_empty() || bandwidth <= 0.0),
        }
    }
}
