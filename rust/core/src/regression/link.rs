//! Links and variance functions, applied to many rows at a time.

use crate::random::ln;
use crate::special::{exp, scaled_normal_tail};

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Log,
    Logit,
    Probit,
    ComplementaryLogLog,
    LogLog,
    /// The predictor is the mean to this power.
    Power(f64),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Variance {
    Binomial,
    /// The mean, plus this times its square.
    NegativeBinomial(f64),
    /// The mean to this power.
    Power(f64),
}

/// As near to 0 or 1 as a probability is taken to come.
const LEAST_SHARE: f64 = 1e-16;

impl Link {
    /// Replaces each predictor by its mean, and writes the mean's slope in it.
    #[inline(always)]
    pub(super) fn invert(self, values: &mut [f64], slopes: &mut [f64]) {
        const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;
        macro_rules! each {
            (|$x:ident| $pair:expr) => {
                for (value, slope) in values.iter_mut().zip(slopes) {
                    let $x = *value;
                    (*value, *slope) = $pair;
                }
            };
        }
        match self {
            Self::Log => each!(|x| {
                let mean = exp(x);
                (mean, mean)
            }),
            Self::Logit => each!(|x| {
                let odds_against = exp(-x);
                let mean = 1.0 / (1.0 + odds_against);
                (mean, mean * (mean * odds_against))
            }),
            Self::Probit => each!(|x| {
                let height = exp(-0.5 * x * x);
                let tail = height * scaled_normal_tail(x.abs());
                (if x < 0.0 { tail } else { 1.0 - tail }, DENSITY_AT_ZERO * height)
            }),
            Self::ComplementaryLogLog => each!(|x| {
                let rate = exp(x);
                let survival = exp(-rate);
                (1.0 - survival, rate * survival)
            }),
            Self::LogLog => each!(|x| {
                let rate = exp(-x);
                let mean = exp(-rate);
                (mean, rate * mean)
            }),
            Self::Power(1.0) => slopes.fill(1.0),
            Self::Power(-1.0) => each!(|x| (1.0 / x, -1.0 / (x * x))),
            Self::Power(power) => each!(|x| {
                let mean = raised(x, 1.0 / power);
                (mean, mean / (power * x))
            }),
        }
    }
}

impl Variance {
    /// NaN where a mean is outside the family's range.
    #[inline(always)]
    pub(super) fn at(self, means: &[f64], out: &mut [f64]) {
        macro_rules! each {
            (|$mean:ident| $valid:expr, $variance:expr) => {
                for (variance, &$mean) in out.iter_mut().zip(means) {
                    *variance = if $valid { $variance } else { f64::NAN };
                }
            };
        }
        match self {
            Self::Binomial => each!(|m| (m - 0.5).abs() <= 0.5, (m * (1.0 - m)).max(LEAST_SHARE)),
            Self::NegativeBinomial(alpha) => each!(|m| m > 0.0, m + alpha * m * m),
            Self::Power(0.0) => out.fill(1.0),
            Self::Power(1.0) => each!(|m| m > 0.0, m),
            Self::Power(2.0) => each!(|m| m > 0.0, m * m),
            Self::Power(power) => each!(|m| m > 0.0, raised(m, power)),
        }
    }
}

#[inline(always)]
fn raised(base: f64, power: f64) -> f64 {
    let value = exp(power * ln(base.abs()));
    if base > 0.0 { value } else { f64::NAN }
}
