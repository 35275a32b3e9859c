//! Autoregressions of every order, by Burg's method.

use crate::random::ln;
use crate::simd::{dot, vectorized};

/// A root on the unit circle would have no logarithm.
const MOST_REFLECTION: f64 = 1.0 - 1e-12;

pub struct Order {
    /// Zero at order 0.
    pub reflection: f64,
    /// The log of the shocks' variance over the series'.
    pub log_shocks: f64,
    pub long_run_variance: f64,
}

/// Of a centred series, from order 0 to `highest`.
pub fn orders(series: &[f64], highest: usize) -> Vec<Order> {
    let (mut forward, mut backward) = (series.to_vec(), series.to_vec());
    let (mut log_shocks, mut long_run_variance) = (0.0, dot(series, series) / series.len() as f64);
    let mut orders = vec![Order { reflection: 0.0, log_shocks, long_run_variance }];
    for order in 1..=highest {
        let (ahead, behind) = (&mut forward[order..], &mut backward[..series.len() - order]);
        let squares = dot(ahead, ahead) + dot(behind, behind) + f64::MIN_POSITIVE;
        let k = (2.0 * dot(ahead, behind) / squares).clamp(-MOST_REFLECTION, MOST_REFLECTION);
        vectorized(
            #[inline(always)]
            || {
                for (f, b) in ahead.iter_mut().zip(behind) {
                    (*f, *b) = (*f - k * *b, *b - k * *f);
                }
            },
        );
        log_shocks += ln(1.0 - k * k);
        long_run_variance *= (1.0 + k) / (1.0 - k);
        orders.push(Order { reflection: k, log_shocks, long_run_variance });
    }
    orders
}

/// Adds each order's log spectrum over the series' variance, times its weight, to `out`.
///
/// The frequencies come as their cosines and sines.
#[inline(always)]
pub fn add_log_spectra(orders: &[Order], weights: &[f64], turns: [&[f64]; 2], out: &mut [f64]) {
    // The lattice filter's forward and backward responses, each as real and imaginary parts.
    let count = out.len();
    let [mut fr, mut fi, mut br, mut bi] = [1.0, 0.0, 1.0, 0.0].map(|start| vec![start; count]);
    let [cos, sin] = turns.map(|each| &each[..count]);
    for (order, &weight) in orders.iter().zip(weights).skip(1) {
        let k = order.reflection;
        for j in 0..count {
            let (re, im) = (br[j] * cos[j] - bi[j] * sin[j], br[j] * sin[j] + bi[j] * cos[j]);
            (br[j], bi[j]) = (re - k * fr[j], im - k * fi[j]);
            (fr[j], fi[j]) = (fr[j] - k * re, fi[j] - k * im);
            let gain = fr[j] * fr[j] + fi[j] * fi[j] + f64::MIN_POSITIVE;
            out[j] += weight * (order.log_shocks - ln(gain));
        }
    }
}
