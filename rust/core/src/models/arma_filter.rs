//! The exact innovations of a stationary ARMA series, by the Chandrasekhar form of the Kalman filter.

use nalgebra::{DMatrix, DVector};

/// Once an innovation's variance is this near 1, the filter is the plain ARMA recursion.
const SETTLED: f64 = 1e-13;

/// `x[t] = sum ar[i] x[t-1-i] + e[t] + sum ma[j] e[t-1-j]`, with shocks of variance 1.
pub(super) struct Arma {
    pub(super) ar: Vec<f64>,
    pub(super) ma: Vec<f64>,
}

impl Arma {
    /// The state holds the predictions of this many values.
    fn states(&self) -> usize {
        self.ar.len().max(self.ma.len() + 1)
    }

    /// Autocovariances at lags 0 to `states`.
    fn autocovariances(&self) -> Option<Vec<f64>> {
        let (ar, theta) = (&self.ar, [&[1.0], &self.ma[..]].concat());
        let mut psi = theta.clone();
        for j in 1..psi.len() {
            psi[j] += ar.iter().zip(psi[..j].iter().rev()).map(|(a, b)| a * b).sum::<f64>();
        }
        let with_shocks = |lag| theta.iter().skip(lag).zip(&psi).map(|(a, b)| a * b).sum::<f64>();
        let mut system = DMatrix::identity(ar.len() + 1, ar.len() + 1);
        for lag in 0..=ar.len() {
            (1..=ar.len()).for_each(|i| system[(lag, lag.abs_diff(i))] -= ar[i - 1]);
        }
        let solved =
            system.lu().solve(&DVector::from_fn(ar.len() + 1, |lag, _| with_shocks(lag)))?;
        let mut covariances = solved.as_slice().to_vec();
        for lag in covariances.len()..=self.states() {
            let carried: f64 = ar.iter().zip(covariances.iter().rev()).map(|(a, b)| a * b).sum();
            covariances.push(carried + with_shocks(lag));
        }
        Some(covariances)
    }

    /// Moves a state one step on, without news.
    #[inline(always)]
    fn advance(&self, state: &mut [f64]) {
        let next = self.ar.iter().zip(state.iter().rev()).map(|(a, b)| a * b).sum();
        state.iter_mut().rev().fold(next, |later, value| std::mem::replace(value, later));
    }

    /// Writes the innovations of `series`, each over its standard deviation, and forecasts from
    /// its end. Returns the sum of the logarithms of the innovations' variances.
    pub(super) fn filter(
        &self,
        series: &[f64],
        out: &mut [f64],
        forecasts: &mut [f64],
    ) -> Option<f64> {
        let covariances = self.autocovariances()?;
        let (mut variance, mut gain) = (covariances[0], covariances[1..].to_vec());
        let (mut change, mut state) = (gain.clone(), vec![0.0; gain.len()]);
        let (mut determinant, mut settled_for, mut done) = (1.0, 0, 0);
        while done < series.len() && (settled_for <= state.len() || !forecasts.is_empty()) {
            let (innovation, inverse) = (series[done] - state[0], 1.0 / variance);
            out[done] = innovation * inverse.sqrt();
            determinant *= variance;
            self.advance(&mut state);
            let (news, pull) = (innovation * inverse, change[0] * inverse);
            variance -= change[0] * pull;
            self.advance(&mut change);
            for ((state, gain), change) in state.iter_mut().zip(&mut gain).zip(&mut change) {
                *state += news * *gain;
                (*gain, *change) = (*gain - pull * *change, *change - pull * *gain);
            }
            settled_for += usize::from(variance - 1.0 < SETTLED);
            done += 1;
        }
        self.recurse(series, done, out);
        for forecast in forecasts {
            *forecast = state[0];
            self.advance(&mut state);
        }
        Some(f64::ln(determinant)).filter(|value| value.is_finite())
    }

    /// The innovations from `start` on, once the filter has settled.
    fn recurse(&self, series: &[f64], start: usize, out: &mut [f64]) {
        if start == series.len() {
            return;
        }
        out[start..].copy_from_slice(&series[start..]);
        for (i, &coefficient) in self.ar.iter().enumerate().filter(|(_, c)| **c != 0.0) {
            crate::simd::add_scaled(&mut out[start..], -coefficient, &series[start - 1 - i..]);
        }
        let Some((latest, older)) = self.ma.split_first() else { return };
        let older: Vec<_> = (2..).zip(older).filter(|(_, c)| **c != 0.0).collect();
        let mut last = out[start - 1];
        for t in start..series.len() {
            last =
                older.iter().fold(out[t], |sum, &(lag, c)| sum - c * out[t - lag]) - latest * last;
            out[t] = last;
        }
    }
}
