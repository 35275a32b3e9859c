//! A statistic of sums under a row scheme, at one look-up for each run.

use std::sync::Arc;

use super::block_sums::{BlockSums, FEW_ROWS};
use super::{Estimator, SumStatistic};
use crate::kernel::{Kernel, numbered};
use crate::rows::{RowScheme, RunBuffer, Runs};
use crate::series::Gathered;
use crate::spread::Spread;

const GROUP: usize = 256;

pub(super) fn sums_of(estimator: &Estimator) -> &dyn SumStatistic {
    estimator.as_sums().expect("only built for a statistic of sums")
}

/// The last step from a replicate's sums of features to its values.
pub(super) struct Finisher {
    pub(super) estimator: Arc<Estimator>,
    pub(super) scheme: Arc<RowScheme>,
    pub(super) resamples: Gathered,
}

impl Finisher {
    /// Turns `sums` into means. If they had cancelled, returns the estimator of the resample itself.
    #[inline(always)]
    pub(super) fn finish(
        &self,
        replicate: u64,
        sums: &mut [f64],
        out: &mut [f64],
    ) -> Option<Estimator> {
        let (statistic, size) = (sums_of(&self.estimator), self.scheme.size() as f64);
        sums.iter_mut().for_each(|sum| *sum /= size);
        if !statistic.is_cancelled(sums) {
            statistic.value(sums, size, out);
            return None;
        }
        let mut resample = vec![0.0; self.resamples.width()];
        self.resamples.fill(replicate, &mut resample);
        let own = self.estimator.with_rows(resample);
        own.estimate(out);
        Some(own)
    }
}

pub(super) struct OnRuns {
    finisher: Finisher,
    sums: BlockSums,
    spread: Spread,
}

struct Scratch {
    buffer: RunBuffer,
    deviations: Vec<f64>,
    terms: Vec<f64>,
}

impl OnRuns {
    pub(super) fn new(finisher: Finisher, spread: Spread) -> Self {
        let Finisher { estimator, scheme, .. } = &finisher;
        let sums = BlockSums::new(sums_of(estimator), scheme);
        Self { finisher, sums, spread }
    }

    /// The sum over the drawn blocks of the squared block sums of the resample's own influence
    /// values, over its size squared (Goetze and Kuensch 1996).
    fn own_variance(&self, replicate: u64, means: &[f64], scratch: &mut Scratch, out: &mut [f64]) {
        let statistic = sums_of(&self.finisher.estimator);
        let size = self.finisher.scheme.size() as f64;
        let derivative = statistic.linearize(means, size);
        let Scratch { buffer, deviations, terms } = scratch;
        out.fill(0.0);
        self.finisher.scheme.draw(replicate, buffer, &mut |runs| {
            // Small batches keep wide statistics in the cache.
            runs.in_batches((4096 / means.len()).max(1), |runs| {
                deviations.clear();
                self.sums.push_deviations(statistic, runs, means, deviations);
                terms.resize(deviations.len() / means.len() * statistic.width(), 0.0);
                statistic.influence(&derivative, deviations, terms);
                self.spread.add(terms, statistic.width(), out);
            });
        });
        out.iter_mut().for_each(|sum| *sum /= size * size);
    }

    fn is_grouped(&self) -> bool {
        let solves_together =
            sums_of(&self.finisher.estimator).values_together(&[], &mut []).is_some();
        self.spread == Spread::Omitted && (solves_together || self.takes_strips())
    }

    fn takes_strips(&self) -> bool {
        self.sums.suits_strips() && self.finisher.scheme.size() <= FEW_ROWS
    }

    /// Many replicates at once, so that they share their solves, and each strip of a wide table.
    fn fill_group(&self, first: u64, out: &mut [f64]) {
        let (statistic, scheme) = (sums_of(&self.finisher.estimator), &self.finisher.scheme);
        let (features, width) = (statistic.features(), self.width());
        let (mut buffer, mut whole) = (RunBuffer::new(), Vec::new());
        let mut totals = vec![0.0; out.len() / width * features];
        for (replicate, total) in numbered(first, &mut totals, features) {
            scheme.draw(replicate, &mut buffer, &mut |runs| match runs {
                Runs::Equal { starts, length }
                    if self.takes_strips() && Some(length) == scheme.fixed_length() =>
                {
                    whole.extend_from_slice(starts)
                }
                cut => self.sums.add_all(statistic, cut, total),
            });
        }
        if self.takes_strips() {
            self.sums.add_by_strips(&whole, &mut totals);
        }
        let share = 1.0 / scheme.size() as f64;
        if statistic
            .values_together(&totals.iter().map(|sum| sum * share).collect::<Vec<_>>(), out)
            .is_none()
        {
            for ((replicate, row), total) in
                numbered(first, out, width).zip(totals.chunks_mut(features))
            {
                self.finisher.finish(replicate, total, row);
            }
        }
    }

    /// As [`Self::own_variance`], from an estimator of the resample itself.
    fn own_variance_from_rows(&self, own: &Estimator, replicate: u64, out: &mut [f64]) {
        let (size, width) = (self.finisher.scheme.size(), own.width());
        let mut influence = vec![0.0; size * width];
        sums_of(own).row_influence(size, &mut influence);
        let mut rows = influence.chunks_exact(width);
        out.fill(0.0);
        for length in self.finisher.scheme.run_lengths(replicate) {
            let mut term = vec![0.0; width];
            for row in rows.by_ref().take(length as usize) {
                crate::simd::add_scaled(&mut term, 1.0 / size as f64, row);
            }
            self.spread.add(&term, width, out);
        }
    }
}

impl Kernel for OnRuns {
    fn width(&self) -> usize {
        self.finisher.estimator.width() + self.spread.width(self.finisher.estimator.width())
    }

    fn cost(&self) -> usize {
        let passes = if self.spread == Spread::Omitted { 1 } else { 4 };
        let per_run = sums_of(&self.finisher.estimator).features();
        50 + passes * self.finisher.scheme.typical_runs() * per_run
    }

    fn grain(&self) -> usize {
        if self.is_grouped() && self.takes_strips() { GROUP } else { 1 }
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        if self.is_grouped() {
            let groups = (first..).step_by(GROUP).zip(out.chunks_mut(GROUP * self.width()));
            return groups.for_each(|(start, rows)| self.fill_group(start, rows));
        }
        let statistic = sums_of(&self.finisher.estimator);
        let mut scratch =
            Scratch { buffer: RunBuffer::new(), deviations: Vec::new(), terms: Vec::new() };
        let mut means = vec![0.0; statistic.features()];
        for (replicate, row) in numbered(first, out, self.width()) {
            means.fill(0.0);
            self.finisher.scheme.draw(replicate, &mut scratch.buffer, &mut |runs| {
                self.sums.add_all(statistic, runs, &mut means);
            });
            let (values, variances) = row.split_at_mut(statistic.width());
            match self.finisher.finish(replicate, &mut means, values) {
                _ if variances.is_empty() => {}
                Some(own) => self.own_variance_from_rows(&own, replicate, variances),
                None => self.own_variance(replicate, &means, &mut scratch, variances),
            }
        }
    }
}
