//! Quasi-likelihood refits: scoring steps within the constraints, from the fit's own estimate.

use nalgebra::{DMatrix, DVector};

use super::constrained::best_step;
use super::likelihood::{Evaluation, evaluate};
use super::paths::rescale;
use super::process::{Parameters, Process, side_by_side};
use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes};
use crate::spread::Spread;
use crate::table::Table;

const MOST_PASSES: usize = 200;
/// The rise still expected in the log likelihood, so a distance of 0.003 standard errors.
const TOLERANCE: f64 = 1e-5;
/// The same, where a kink or a flat ridge stops the search.
const LOOSE_TOLERANCE: f64 = 2e-2;

/// The parameters start at `start`, and keep `constraints` times them at `bounds` or above.
pub struct Search {
    pub start: Vec<f64>,
    pub constraints: Table,
    pub bounds: Vec<f64>,
    /// Whether they stay at the start.
    pub is_held: bool,
}

/// The search of one lane.
struct Climb {
    point: DVector<f64>,
    value: f64,
    gradient: DVector<f64>,
    step: DVector<f64>,
    /// The rise that the whole step promised.
    promise: f64,
    halvings: usize,
    outcome: Option<bool>,
}

pub struct VolatilityFit {
    pub(super) paths: SharedKernel,
    pub(super) process: Process,
    start: DVector<f64>,
    constraints: DMatrix<f64>,
    bounds: DVector<f64>,
    is_held: bool,
    spread: Spread,
}

impl VolatilityFit {
    pub fn new(
        paths: SharedKernel,
        process: Process,
        search: Search,
        spread: Spread,
    ) -> Result<Self> {
        process.check(paths.width())?;
        let (count, rows) = (process.shape.count(), &search.constraints);
        let fits = [search.start.len(), rows.columns()] == [count; 2];
        require(fits && rows.rows() == search.bounds.len(), "constraints must match parameters")?;
        let (start, bounds) = (search.start.into(), search.bounds.into());
        let constraints = rows.to_matrix();
        Ok(Self { paths, process, start, constraints, bounds, is_held: search.is_held, spread })
    }

    /// Draws `count` paths into `series`, after the history. A failed lane's parameters are NaN.
    pub(super) fn refit(&self, first: u64, count: usize, series: &mut [Lanes]) -> Parameters {
        let (size, path) = (self.start.len(), &mut series[self.process.history.len()..]);
        self.paths.fill_lanes(first, count, path);
        rescale(path, 1.0 / self.process.unit);
        let mut climbs: Vec<_> = (0..count)
            .map(|_| Climb {
                point: self.start.clone(),
                value: f64::NEG_INFINITY,
                gradient: DVector::zeros(size),
                step: DVector::zeros(size),
                promise: f64::INFINITY,
                halvings: 0,
                outcome: self.is_held.then_some(true),
            })
            .collect();
        for _ in 0..MOST_PASSES {
            if climbs.iter().all(|climb| climb.outcome.is_some()) {
                break;
            }
            let theta = in_lanes(&climbs, |climb, j| climb.point[j] + climb.step[j]);
            let found = evaluate(&self.process, &theta, series, false);
            for (lane, climb) in climbs.iter_mut().enumerate().filter(|(_, c)| c.outcome.is_none())
            {
                self.advance(climb, &found, lane);
            }
        }
        in_lanes(&climbs, |c, j| if c.outcome == Some(true) { c.point[j] } else { f64::NAN })
    }

    fn advance(&self, climb: &mut Climb, found: &Evaluation, lane: usize) {
        let (size, value) = (self.start.len(), found.value.0[lane]);
        let gradient = DVector::from_fn(size, |j, _| found.gradient[j].0[lane]);
        if !(value >= climb.value && value.is_finite() && gradient.sum().is_finite()) {
            climb.step *= 0.3;
            climb.halvings += 1;
            if climb.halvings > 12 || (climb.halvings > 2 && climb.promise < LOOSE_TOLERANCE) {
                climb.outcome = Some(climb.promise < LOOSE_TOLERANCE);
            }
            return;
        }
        // The information is only the mean curvature. The last step shows the true one along it.
        let mut curvature = matrix(found, size, lane);
        let (fall, expected) = (&climb.gradient - &gradient, &curvature * &climb.step);
        let (seen, assumed) = (fall.dot(&climb.step), expected.dot(&climb.step));
        if seen > 0.1 * assumed && assumed > 0.0 && assumed < 1.0 {
            curvature.ger(1.0 / seen, &fall, &fall, 1.0);
            curvature.ger(-1.0 / assumed, &expected, &expected, 1.0);
        }
        climb.point += &climb.step;
        (climb.value, climb.halvings) = (value, 0);
        let slack = &self.constraints * &climb.point - &self.bounds;
        let step =
            curvature.cholesky().and_then(|c| best_step(&c, &gradient, &self.constraints, &slack));
        let Some(step) = step else { return climb.outcome = Some(false) };
        (climb.promise, climb.step, climb.gradient) = (gradient.dot(&step), step, gradient);
        if climb.promise < TOLERANCE {
            climb.point += &climb.step;
            climb.outcome = Some(true);
        }
    }

    /// The sandwich; under Student's law, the inverse of the scores' products.
    fn write_spreads(&self, theta: &Parameters, series: &[Lanes], rows: &mut [f64]) {
        let size = self.start.len();
        let [bread, meat] =
            [false, true].map(|outer| evaluate(&self.process, theta, series, outer));
        for (lane, row) in rows.chunks_mut(self.width()).enumerate() {
            let inverse = matrix(&bread, size, lane).cholesky().map(|factor| factor.inverse());
            let Some(inverse) = inverse else {
                row[size..].fill(f64::NAN);
                continue;
            };
            let covariance = &inverse * matrix(&meat, size, lane) * &inverse;
            match self.spread {
                Spread::Covariance => row[size..].copy_from_slice(covariance.as_slice()),
                _ => row[size..].copy_from_slice(covariance.diagonal().as_slice()),
            }
        }
    }
}

fn in_lanes(climbs: &[Climb], value: impl Fn(&Climb, usize) -> f64) -> Parameters {
    let size = climbs[0].point.len();
    let rows: Vec<f64> =
        (0..climbs.len() * size).map(|i| value(&climbs[i / size], i % size)).collect();
    side_by_side(&rows, size)
}

/// One lane's information. The ridge serves a lag that nothing identifies.
fn matrix(found: &Evaluation, size: usize, lane: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| {
        let entry = found.information[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].0[lane];
        if i == j { entry * (1.0 + 1e-9) + 1e-6 } else { entry }
    })
}

impl Kernel for VolatilityFit {
    fn width(&self) -> usize {
        self.start.len() + self.spread.width(self.start.len())
    }

    fn cost(&self) -> usize {
        self.paths.cost() + self.paths.width() * self.start.len() * 6
    }

    fn grain(&self) -> usize {
        LANES
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (mut series, width) = (self.process.series(self.paths.width()), self.width());
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * width)) {
            let theta = self.refit(start, rows.len() / width, &mut series);
            for (lane, row) in rows.chunks_mut(width).enumerate() {
                row.iter_mut().zip(&theta[..self.start.len()]).for_each(|(v, t)| *v = t.0[lane]);
            }
            if self.spread != Spread::Omitted {
                self.write_spreads(&theta, &series, rows);
            }
        }
    }
}
