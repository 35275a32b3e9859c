//! The exact bootstrap: every way to count `draws` draws among distinct units.
//!
//! Here a kernel's replicate is one count vector, or one piece of the list of them.

mod compositions;
mod histogram;

use std::sync::Arc;

pub use compositions::Compositions;
use compositions::{Cursor, Tails};
pub use histogram::{Binning, Histograms};

use crate::error::{Result, require};
use crate::kernel::Kernel;
use crate::statistics::Estimator;

/// A replicate is the probability of a count vector, and then its counts.
pub struct Counts(Arc<Compositions>, Tails);

impl Counts {
    pub fn new(compositions: Arc<Compositions>) -> Self {
        let tails = Tails::new(&compositions, &[]);
        Self(compositions, tails)
    }
}

impl Kernel for Counts {
    fn width(&self) -> usize {
        1 + self.0.units()
    }

    fn cost(&self) -> usize {
        10 + self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let Self(compositions, tails) = self;
        let mut rows = out.chunks_exact_mut(self.width());
        Cursor::walk((compositions, tails, &[]), first, rows.len(), |cursor, entries| {
            for (entry, row) in entries.zip(&mut rows) {
                row[0] = cursor.product() * tails.products[entry];
                cursor.write_counts(entry, &mut row[1..]);
            }
        });
    }
}

/// A replicate is the probability of a count vector, and then the statistic under it.
pub struct Outcomes {
    compositions: Arc<Compositions>,
    /// Its data are the units, one after another, each of `unit_rows` rows.
    estimator: Arc<Estimator>,
    unit_rows: usize,
    /// What one draw of each unit adds to the means of the features, if there are any.
    unit_features: Vec<f64>,
    tails: Tails,
}

impl Outcomes {
    pub fn new(compositions: Arc<Compositions>, estimator: Arc<Estimator>) -> Result<Self> {
        let (rows, units) = (estimator.data().rows(), compositions.units());
        require(estimator.width() == 1, "the statistic must be one number")?;
        require(rows.is_multiple_of(units), "units must have equal lengths")?;
        let unit_rows = rows / units;
        let mut unit_features = Vec::new();
        if let Some(sums) = estimator.as_sums() {
            let share = 1.0 / (unit_rows * compositions.draws()) as f64;
            unit_features.resize(units * sums.features(), 0.0);
            for (unit, total) in unit_features.chunks_exact_mut(sums.features()).enumerate() {
                sums.add_rows(unit * unit_rows..(unit + 1) * unit_rows, share, total);
            }
        }
        let tails = Tails::new(&compositions, &unit_features);
        Ok(Self { compositions, estimator, unit_rows, unit_features, tails })
    }

    /// Calls `visit(probability, value)` for `count` count vectors from `first` on.
    #[inline(always)]
    fn for_each(&self, first: u64, count: u64, mut visit: impl FnMut(f64, f64)) {
        let size = (self.unit_rows * self.compositions.draws()) as f64;
        let (mut counts, mut values) = (vec![0.0; self.compositions.units()], Vec::new());
        let (sums, tails) = (self.estimator.as_sums(), &self.tails);
        let source = (&*self.compositions, tails, &self.unit_features[..]);
        Cursor::walk(
            source,
            first,
            count as usize,
            #[inline(always)]
            |cursor, entries| {
                values.resize(values.len().max(entries.len()), f64::NAN);
                let (values, shared) = (&mut values[..entries.len()], cursor.sums());
                let rest = &tails.sums[entries.start * shared.len()..];
                if !sums.is_some_and(|sums| sums.values_at(shared, rest, size, values)) {
                    for (entry, value) in entries.clone().zip(&mut *values) {
                        if sums.is_none() || value.is_nan() {
                            cursor.write_counts(entry, &mut counts);
                            self.evaluate_from_counts(&counts, std::slice::from_mut(value));
                        }
                    }
                }
                let product = cursor.product();
                for (factor, &value) in tails.products[entries].iter().zip(&*values) {
                    visit(product * factor, value);
                }
            },
        );
    }

    fn evaluate_from_counts(&self, counts: &[f64], value: &mut [f64]) {
        if self.estimator.as_sums().is_none() {
            let weights =
                counts.iter().flat_map(|&count| std::iter::repeat_n(count, self.unit_rows));
            return self.estimator.at_weights(&weights.collect::<Vec<_>>(), value);
        }
        let data = self.estimator.data();
        let units = data.values().chunks_exact(self.unit_rows * data.columns());
        let rows = units.zip(counts).flat_map(|(unit, &count)| unit.repeat(count as usize));
        self.estimator.with_rows(rows.collect()).estimate(value);
    }
}

impl Kernel for Outcomes {
    fn width(&self) -> usize {
        2
    }

    fn cost(&self) -> usize {
        if self.unit_features.is_empty() { 100 + 5 * self.estimator.data().rows() } else { 10 }
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut rows = out.chunks_exact_mut(2);
        self.for_each(first, rows.len() as u64, |probability, value| {
            rows.next().into_iter().for_each(|row| row.copy_from_slice(&[probability, value]));
        });
    }
}
