//! Generalized linear models, by Fisher scoring from the fit's own estimate.

use nalgebra::{DMatrix, DVector};

use super::{Design, Link, Variance};
use crate::error::Result;
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::linear::factor;
use crate::simd::{add_scaled, dot, vectorized};

const TILE: usize = 512;
const MOST_PASSES: usize = 100;
/// The error that may remain, in units in which a standard error is about one over the root of the rows.
const TOLERANCE: f64 = 1e-8;

pub struct GeneralizedModel {
    /// Orthonormal under the working weights at the estimate.
    pub design: Design,
    pub link: Link,
    pub variance: Variance,
    pub response: Vec<f64>,
    /// The linear predictor at the estimate, with any offset.
    pub predictor: Vec<f64>,
    /// The rows' own weights, over the dispersion.
    pub weights: Vec<f64>,
}

pub struct Generalized {
    counts: SharedKernel,
    model: GeneralizedModel,
}

impl Generalized {
    pub fn new(counts: SharedKernel, model: GeneralizedModel) -> Result<Self> {
        model.design.check(&*counts, &[&model.response, &model.predictor, &model.weights])?;
        Ok(Self { counts, model })
    }

    /// Under separation the steps never shrink, or the information loses its rank: both give None.
    fn refit(&self, counts: &[f64]) -> Option<DVector<f64>> {
        let (count, rows) = (self.model.design.count(), self.model.design.rows() as f64);
        let (mut point, mut step) = (DVector::zeros(count), DVector::zeros(count));
        let mut climb = 0.0;
        for _ in 0..MOST_PASSES {
            let (score, information) = self.derivatives(counts, &(&point + &step));
            // A step that leaves the family's range, or lands far down the other side, is halved.
            let slope = score.dot(&step);
            if !slope.is_finite() || slope < -0.9 * climb {
                (step, climb) = (step / 2.0, climb / 2.0);
                continue;
            }
            point += &step;
            let last = step.amax();
            step = factor(information, rows)?.solve(&score);
            climb = score.dot(&step);
            // Steps shrink at least geometrically, so this bounds the next one.
            if step.amax() * (step.amax() / last).min(1.0) <= TOLERANCE {
                return Some(point + step);
            }
        }
        None
    }

    /// The score, and the lower triangle of the expected information.
    fn derivatives(&self, counts: &[f64], point: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let (design, count) = (&self.model.design, point.len());
        let (mut score, mut information) = (DVector::zeros(count), DMatrix::zeros(count, count));
        let mut scratch = [[0.0; TILE]; 3];
        for (start, counts) in (0..).step_by(TILE).zip(counts.chunks(TILE)) {
            let [pulls, weights, scaled] = scratch.each_mut().map(|each| &mut each[..counts.len()]);
            let column = |j: usize| &design.regressors.row(j)[start..start + counts.len()];
            vectorized(
                #[inline(always)]
                || {
                    pulls.copy_from_slice(&self.model.predictor[start..start + counts.len()]);
                    for (j, &coefficient) in point.iter().enumerate() {
                        add_scaled(pulls, coefficient, column(j));
                    }
                    self.working_values(start, counts, pulls, weights, scaled);
                },
            );
            for j in 0..count {
                score[j] += dot(pulls, column(j));
                vectorized(
                    #[inline(always)]
                    || {
                        for ((product, weight), x) in
                            scaled.iter_mut().zip(&*weights).zip(column(j))
                        {
                            *product = weight * x;
                        }
                    },
                );
                (0..=j).for_each(|i| information[(j, i)] += dot(scaled, column(i)));
            }
        }
        (score, information)
    }

    /// Turns the predictors in `pulls` into each row's score, and writes its working weight.
    #[inline(always)]
    fn working_values(
        &self,
        start: usize,
        counts: &[f64],
        pulls: &mut [f64],
        weights: &mut [f64],
        variances: &mut [f64],
    ) {
        let (model, size) = (&self.model, counts.len());
        model.link.invert(pulls, weights);
        model.variance.at(pulls, variances);
        let (response, own) = (&model.response[start..][..size], &model.weights[start..][..size]);
        let (pulls, weights, variances) =
            (&mut pulls[..size], &mut weights[..size], &variances[..size]);
        for i in 0..size {
            let gain = counts[i] * own[i] * (weights[i] / variances[i]);
            let (pull, weight) = (gain * (response[i] - pulls[i]), gain * weights[i]);
            // A row that was not drawn may lie outside the family's range.
            (pulls[i], weights[i]) = if counts[i] > 0.0 { (pull, weight) } else { (0.0, 0.0) };
        }
    }
}

impl Kernel for Generalized {
    fn width(&self) -> usize {
        self.model.design.count()
    }

    fn cost(&self) -> usize {
        self.counts.cost() + self.model.design.rows() * (20 + self.width() * self.width())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        map_replicates(&*self.counts, first, out, self.width(), |_, counts, row| {
            self.model.design.report(self.refit(counts).as_ref().map(DVector::as_slice), row);
        });
    }
}
