//! The correlation functions of dependent wild multipliers; all are positive semidefinite.

use std::f64::consts::PI;

use super::taper::{SLOPE, Taper};

#[derive(Clone, Copy, Debug)]
pub enum LagWindow {
    Bartlett,
    Exponential,
    Parzen,
    /// The self-convolution of the trapezoid taper.
    Trapezoid,
    QuadraticSpectral,
}

impl LagWindow {
    /// The correlation at a distance of `lag` bandwidths.
    pub fn at(self, lag: f64) -> f64 {
        let lag = lag.abs();
        let rest = (1.0 - lag).max(0.0);
        match self {
            Self::Bartlett => rest,
            Self::Exponential => (-lag).exp(),
            Self::Parzen if lag < 0.5 => 1.0 - 6.0 * lag * lag * rest,
            Self::Parzen => 2.0 * rest.powi(3),
            Self::Trapezoid if lag >= 1.0 => 0.0,
            Self::Trapezoid => trapezoid_overlap(lag) / trapezoid_overlap(0.0),
            Self::QuadraticSpectral => match 1.2 * PI * lag {
                z if z < 1e-2 => 1.0 - z * z / 10.0,
                z => 3.0 * (z.sin() / z - z.cos()) / (z * z),
            },
        }
    }

    /// Bandwidths beyond which the correlation is zero, or below 1e-4.
    pub(super) fn reach(self) -> f64 {
        match self {
            Self::Bartlett | Self::Parzen | Self::Trapezoid => 1.0,
            Self::Exponential => 10.0,
            Self::QuadraticSpectral => 64.0,
        }
    }
}

/// The integral of w(t) w(t + lag). Simpson's rule is exact between the corners.
fn trapezoid_overlap(lag: f64) -> f64 {
    let product = |t: f64| Taper::Trapezoid.at(t) * Taper::Trapezoid.at(t + lag);
    let mut corners = [0.0, SLOPE, 1.0 - SLOPE, SLOPE - lag, 1.0 - SLOPE - lag, 1.0 - lag]
        .map(|corner: f64| corner.clamp(0.0, 1.0 - lag));
    corners.sort_by(f64::total_cmp);
    let piece = |a: f64, b: f64| (b - a) * (product(a) + 4.0 * product(0.5 * (a + b)) + product(b));
    corners.windows(2).map(|ends| piece(ends[0], ends[1])).sum::<f64>() / 6.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trapezoid_window_has_its_published_constants() {
        let window = |lag| LagWindow::Trapezoid.at(lag);
        let curvature = 2.0 * (window(1e-5) - 1.0) / 1e-10;
        let norm: f64 = (-1000..1000).map(|i| window(f64::from(i) / 1e3).powi(2) / 1e3).sum();
        assert!((curvature + 10.90116).abs() < 1e-3);
        assert!((norm - 0.549645).abs() < 1e-6);
    }
}
