//! The four factors of a seasonal ARMA model, and their stationary parameterization.

use super::arma_filter::Arma;
use crate::simd::add_scaled;

/// A search that starts nearer a unit root finds the surface too flat to leave it.
const LARGEST_START: f64 = 0.98;

#[derive(Clone, Copy)]
pub struct Orders {
    /// AR, MA, seasonal AR and seasonal MA, as they follow one another among the parameters.
    pub counts: [usize; 4],
    pub period: usize,
}

impl Orders {
    pub(super) fn total(self) -> usize {
        self.counts.iter().sum()
    }

    /// Each factor's coefficients, with the sign that turns them into those of an autoregression.
    fn factors(self, mut values: &[f64]) -> [(&[f64], f64); 4] {
        std::array::from_fn(|i| {
            let factor;
            (factor, values) = values.split_at(self.counts[i]);
            (factor, if i % 2 == 0 { 1.0 } else { -1.0 })
        })
    }

    pub(super) fn expand(self, coefficients: &[f64]) -> Arma {
        let [ar, ma, seasonal_ar, seasonal_ma] = self.factors(coefficients);
        let multiply = |(plain, sign): (&[f64], f64), (seasonal, _): (&[f64], f64)| {
            let mut product = plain.to_vec();
            product.resize(plain.len() + seasonal.len() * self.period, 0.0);
            for (&coefficient, lag) in seasonal.iter().zip((1..).map(|i| i * self.period)) {
                product[lag - 1] += coefficient;
                add_scaled(&mut product[lag..], -sign * coefficient, plain);
            }
            product
        };
        Arma { ar: multiply(ar, seasonal_ar), ma: multiply(ma, seasonal_ma) }
    }

    /// Maps any reals to stationary, invertible coefficients, through partial autocorrelations.
    pub(super) fn constrain(self, free: &[f64]) -> Vec<f64> {
        let mut all = Vec::with_capacity(free.len());
        for (factor, sign) in self.factors(free) {
            let mut slopes: Vec<f64> = Vec::new();
            for partial in factor.iter().map(|x| x / (1.0 + x * x).sqrt()) {
                let updated = slopes.iter().zip(slopes.iter().rev()).map(|(a, b)| a - partial * b);
                slopes = updated.chain([partial]).collect();
            }
            all.extend(slopes.iter().map(|slope| sign * slope));
        }
        all
    }

    pub(super) fn unconstrain(self, coefficients: &[f64]) -> Vec<f64> {
        let mut all = Vec::new();
        for (factor, sign) in self.factors(coefficients) {
            let mut slopes: Vec<f64> = factor.iter().map(|value| sign * value).collect();
            let mut free = Vec::new();
            while let Some(partial) = slopes.pop() {
                let rest = (1.0 - partial * partial).max(1e-12);
                let earlier = slopes.iter().zip(slopes.iter().rev());
                slopes = earlier.map(|(a, b)| (a + partial * b) / rest).collect();
                let partial = partial.clamp(-LARGEST_START, LARGEST_START);
                free.push(partial / (1.0 - partial * partial).sqrt());
            }
            all.extend(free.iter().rev());
        }
        all
    }
}
