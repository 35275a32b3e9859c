//! The mean of each column.

use std::ops::Range;

use super::SumStatistic;
use crate::table::Table;

/// Features are deviations from the sample mean, so a high level costs no digits.
pub(super) struct Mean {
    data: Table,
    centres: Vec<f64>,
}

impl Mean {
    pub(super) fn new(data: Table) -> Self {
        Self { centres: data.means(), data }
    }
}

impl SumStatistic for Mean {
    fn features(&self) -> usize {
        self.centres.len()
    }

    fn width(&self) -> usize {
        self.centres.len()
    }

    fn write_features(&self, rows: Range<usize>, out: &mut [f64]) {
        let cells = out.iter_mut().zip(self.data.span(rows));
        match self.centres[..] {
            [centre] => cells.for_each(|(feature, value)| *feature = value - centre),
            _ => cells.zip(self.centres.iter().cycle()).for_each(|((f, v), c)| *f = v - c),
        }
    }

    fn value(&self, means: &[f64], _size: f64, out: &mut [f64]) {
        for ((value, mean), centre) in out.iter_mut().zip(means).zip(&self.centres) {
            *value = centre + mean;
        }
    }

    fn linearize(&self, _means: &[f64], _size: f64) -> Vec<f64> {
        Vec::new()
    }

    fn influence(&self, _derivative: &[f64], deviations: &[f64], out: &mut [f64]) {
        out.copy_from_slice(deviations);
    }
}
