//! Special functions as series, which agree on every platform. The first two vectorize.

use std::f64::consts::{LOG2_E, PI};

use crate::random::{ln, polynomial};

/// To a relative error below 1e-15. Arguments are held within 700 of zero, and NaN stays NaN.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    const SERIES: [[f64; 2]; 7] = [
        [1.0, 1.0],
        [1.0 / 2.0, 1.0 / 6.0],
        [1.0 / 24.0, 1.0 / 120.0],
        [1.0 / 720.0, 1.0 / 5_040.0],
        [1.0 / 40_320.0, 1.0 / 362_880.0],
        [1.0 / 3_628_800.0, 1.0 / 39_916_800.0],
        [1.0 / 479_001_600.0, 1.0 / 6_227_020_800.0],
    ];
    // The logarithm of 2 in two parts, the first short enough that its multiples are exact.
    const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
    // Adding this leaves the nearest integer, with an exponent's bias, in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64 + 1023.0;
    let x = x.clamp(-700.0, 700.0);
    let shifted = x * LOG2_E + ROUNDER;
    let power = shifted - ROUNDER;
    let rest = (x - power * LN_2[0]) - power * LN_2[1];
    polynomial(SERIES, rest) * f64::from_bits(shifted.to_bits() << 52)
}

/// The normal tail beyond a non-negative `z`, over exp(-z^2 / 2), to a relative error below 1e-13.
#[inline(always)]
pub(crate) fn scaled_normal_tail(z: f64) -> f64 {
    // The Chebyshev interpolant of that ratio times z + 4, in (z - 4) / (z + 4).
    const SERIES: [[f64; 2]; 10] = [
        [7.552851304157366e-01, -6.078966419718894e-01],
        [3.871374007451805e-01, -1.865218579601434e-01],
        [6.039657479233385e-02, -7.540188951100289e-03],
        [-3.479691090255344e-03, 1.630818262935207e-03],
        [1.333358573589294e-04, -2.310937144073932e-04],
        [-1.875802973927421e-06, 3.514035828402484e-05],
        [6.397227480192667e-07, -5.911113748879869e-06],
        [-5.141101610206533e-07, 1.010588675853797e-06],
        [1.623251591809094e-07, -1.48429535329342e-07],
        [-2.265442162752151e-08, 1.313164830207825e-08],
    ];
    let inverse = 1.0 / (z + 4.0);
    polynomial(SERIES, (z - 4.0) * inverse) * inverse
}

/// The log of the constant in Student's density with unit variance, and its slope in `freedom`.
pub(crate) fn student_constant(freedom: f64) -> (f64, f64) {
    // ln Gamma(x + 1/2) - ln Gamma(x), by its asymptotic series once x has been raised past 16.
    let (mut x, mut value, mut slope) = (freedom / 2.0, 0.0, 0.0);
    while (1.0..16.0).contains(&x) {
        value -= ln(1.0 + 0.5 / x);
        slope += 1.0 / x - 1.0 / (x + 0.5);
        x += 1.0;
    }
    let r = 1.0 / x;
    value += 0.5 * ln(x) - r / 8.0 + r.powi(3) / 192.0 - r.powi(5) / 640.0;
    slope += 0.5 * r + r * r / 8.0 - r.powi(4) / 64.0 + r.powi(6) / 128.0;
    (value - 0.5 * ln(PI * (freedom - 2.0)), 0.5 * (slope - 1.0 / (freedom - 2.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_matches_the_standard_library() {
        for x in (-69_000..69_000).map(|i| f64::from(i) / 99.0) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-15);
        }
        assert!(exp(f64::NAN).is_nan());
    }

    #[test]
    fn student_s_constant_at_three_degrees_of_freedom() {
        let (value, slope) = student_constant(3.0);
        assert!((value - (2.0 / PI).ln()).abs() < 1e-10);
        let change = student_constant(3.0001).0 - student_constant(2.9999).0;
        assert!((slope - change / 2e-4).abs() < 1e-7);
    }

    #[test]
    fn the_tail_matches_tabled_values() {
        let tabled: [(f64, f64); 3] =
            [(0.0, 0.5), (1.959_963_984_540_054, 0.025), (10.0, 7.619_853_024_160_527e-24)];
        for (z, tail) in tabled {
            assert!((scaled_normal_tail(z) * (-z * z / 2.0).exp() / tail - 1.0).abs() < 1e-12);
        }
    }
}
