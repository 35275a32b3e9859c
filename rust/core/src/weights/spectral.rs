//! Multipliers for smooth lag windows, by circulant embedding on a lattice.
//!
//! Whole-number times lie on the lattice. Other times are interpolated from a fine one, which
//! keeps every covariance within 2e-4 of the window.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::LagWindow;
use super::filters::{Draw, Filter};

const POINTS_PER_BANDWIDTH: f64 = 48.0;

/// Where rows fall on the lattice.
pub(super) struct Lattice {
    positions: Vec<f64>,
    points_per_bandwidth: f64,
    pub(super) size: usize,
}

impl Lattice {
    pub(super) fn new(times: &[f64], window: LagWindow, bandwidth: f64) -> Self {
        let is_whole = times.iter().all(|time| (time - times[0]).fract() == 0.0);
        // Coarser than the times is cheaper, but only the times themselves are exact.
        let is_dense = times[times.len() - 1] - times[0] <= 8.0 * times.len() as f64;
        let on_times = is_whole && (is_dense || bandwidth <= POINTS_PER_BANDWIDTH);
        let points_per_bandwidth = if on_times { bandwidth } else { POINTS_PER_BANDWIDTH };
        let points_per_time = points_per_bandwidth / bandwidth;
        // Rows further apart than this are independent, so a longer gap can be shortened.
        let reach = (window.reach() * points_per_bandwidth).ceil() + 4.0;
        let later = times.windows(2).scan(1.0, |position, pair| {
            *position += ((pair[1] - pair[0]) * points_per_time).min(reach);
            Some(*position)
        });
        let positions: Vec<f64> = [1.0].into_iter().chain(later).collect();
        let needed = (positions[positions.len() - 1] + reach).max(2.0 * reach);
        Self { positions, points_per_bandwidth, size: fast_size(needed as usize + 1) }
    }

    /// For each row, its first lattice point and the cubic weights of four points from there.
    fn stencils(&self) -> impl Iterator<Item = (usize, [f64; 4])> {
        self.positions.iter().map(|&position| {
            let point = position as usize;
            let f = position - point as f64;
            let (before, after, beyond) = (f + 1.0, f - 1.0, f - 2.0);
            let weights = [
                f * after * beyond * (-1.0 / 6.0),
                before * after * beyond * 0.5,
                before * f * beyond * -0.5,
                before * f * after * (1.0 / 6.0),
            ];
            (point - 1, weights)
        })
    }
}

/// The least even size from `needed` on that is a small multiple of a power of two.
fn fast_size(needed: usize) -> usize {
    let sizes = [2, 6, 10, 18].map(|factor| factor * needed.div_ceil(factor).next_power_of_two());
    sizes.into_iter().fold(usize::MAX, usize::min)
}

pub(super) struct Spectral {
    lattice: Lattice,
    /// Square roots of the circulant's eigenvalues, over its size.
    gains: Vec<f64>,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Spectral {
    pub(super) fn new(lattice: Lattice, window: LagWindow) -> Self {
        let size = lattice.size;
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let mut correlations: Vec<f64> = (0..size)
            .map(|lag| window.at(lag.min(size - lag) as f64 / lattice.points_per_bandwidth))
            .collect();
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut correlations, &mut spectrum).expect("buffers fit the plan");
        let gains = spectrum.iter().map(|value| value.re.max(0.0).sqrt() / size as f64).collect();
        Self { lattice, gains, forward, inverse }
    }

    /// Multiplies by the circulant's square root, which is its own transpose.
    fn smooth(&self, values: &mut [f64]) {
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(values, &mut spectrum).expect("buffers fit the plan");
        spectrum.iter_mut().zip(&self.gains).for_each(|(value, gain)| *value *= gain);
        spectrum[0].im = 0.0;
        spectrum[values.len() / 2].im = 0.0;
        self.inverse.process(&mut spectrum, values).expect("the spectrum is of a real series");
    }
}

impl Filter for Spectral {
    fn shocks(&self) -> usize {
        self.lattice.size
    }

    fn shock_of(&self, row: usize) -> usize {
        self.lattice.positions[row] as usize
    }

    fn cost(&self) -> usize {
        20
    }

    fn held(&self) -> usize {
        self.shocks()
    }

    fn apply(&self, draw: Draw, shocks: &mut [f64], multipliers: &mut [f64]) {
        draw(shocks);
        self.smooth(shocks);
        for (multiplier, (point, weights)) in multipliers.iter_mut().zip(self.lattice.stencils()) {
            *multiplier = weights.iter().zip(&shocks[point..point + 4]).map(|(w, s)| w * s).sum();
        }
    }

    fn transpose(&self, values: &[f64]) -> Vec<f64> {
        let mut loadings = vec![0.0; self.shocks()];
        for (&value, (point, weights)) in values.iter().zip(self.lattice.stencils()) {
            crate::simd::add_scaled(&mut loadings[point..], value, &weights);
        }
        self.smooth(&mut loadings);
        loadings
    }
}
