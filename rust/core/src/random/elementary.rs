//! Logarithm, sine and cosine as branch-free series: they vectorize, and agree on every platform.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

const MANTISSA_BITS: u32 = 52;

/// Evaluates a polynomial, lowest power first, as two interleaved chains to halve its latency.
#[inline(always)]
pub(crate) fn polynomial<const PAIRS: usize>(coefficients: [[f64; 2]; PAIRS], x: f64) -> f64 {
    let square = x * x;
    let [mut even, mut odd] = coefficients[PAIRS - 1];
    for i in (0..PAIRS - 1).rev() {
        even = even * square + coefficients[i][0];
        odd = odd * square + coefficients[i][1];
    }
    even + x * odd
}

/// The middle of one of 2^52 equal parts of (0, 1).
#[inline(always)]
pub(super) fn open_unit(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (word >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

/// The logarithm of a positive normal number, to a relative error below 1e-13.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    const ODD_RECIPROCALS: [[f64; 2]; 4] = [
        [1.0, 1.0 / 3.0],
        [1.0 / 5.0, 1.0 / 7.0],
        [1.0 / 9.0, 1.0 / 11.0],
        [1.0 / 13.0, 1.0 / 15.0],
    ];
    const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;
    // Split x into a power of two and a factor between 1/sqrt(2) and sqrt(2).
    let shifted = x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let biased = f64::from_bits(TWO_TO_52.to_bits() | (shifted >> MANTISSA_BITS));
    let exponent = biased - (TWO_TO_52 + 1023.0);
    let factor = f64::from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (factor - 1.0) / (factor + 1.0);
    exponent * LN_2 + 2.0 * ratio * polynomial(ODD_RECIPROCALS, ratio * ratio)
}

/// A point uniform on the unit circle, to an error below 1e-12.
#[inline(always)]
pub(super) fn sin_cos_of_turn(word: u64) -> (f64, f64) {
    const SINE: [[f64; 2]; 4] = [
        [1.0, -1.0 / 6.0],
        [1.0 / 120.0, -1.0 / 5_040.0],
        [1.0 / 362_880.0, -1.0 / 39_916_800.0],
        [1.0 / 6_227_020_800.0, -1.0 / 1_307_674_368_000.0],
    ];
    // The series covers the quarter about angle zero; two spare bits choose among the four.
    let angle = (open_unit(word) - 0.5) * FRAC_PI_2;
    let half = 0.5 * angle;
    let half_sine = half * polynomial([SINE[0], SINE[1], SINE[2]], half * half);
    let sine = angle * polynomial(SINE, angle * angle);
    let cosine = f64::from_bits((1.0 - 2.0 * half_sine * half_sine).to_bits() | (word << 63));
    if word & 2 == 0 { (sine, cosine) } else { (cosine, sine) }
}

#[cfg(test)]
mod tests {
    use super::super::stream::scatter;
    use super::*;

    #[test]
    fn series_match_the_standard_library() {
        for word in (0..50_000).map(scatter).chain([0, u64::MAX]) {
            let uniform = open_unit(word);
            assert!(uniform > 0.0 && uniform < 1.0);
            assert!((ln(uniform) / uniform.ln() - 1.0).abs() < 1e-13);
            let (sine, cosine) = sin_cos_of_turn(word & !3);
            let angle = (uniform - 0.5) * FRAC_PI_2;
            assert!((sine - angle.sin()).abs() < 1e-12 && (cosine - angle.cos()).abs() < 1e-12);
        }
    }
}
