//! A shared, read-only matrix whose rows are time.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use crate::error::{Result, require};
use crate::simd::sum_about;

/// Row numbers and run ends are held in 32 bits.
pub(crate) const MAX_ROWS: usize = i32::MAX as usize;

#[derive(Clone)]
pub struct Table {
    values: Arc<dyn AsRef<[f64]> + Send + Sync>,
    rows: usize,
    columns: usize,
}

impl Table {
    /// Wraps row-major values without copying them.
    pub fn new(
        values: impl AsRef<[f64]> + Send + Sync + 'static,
        rows: usize,
        columns: usize,
    ) -> Result<Self> {
        let filled = rows.checked_mul(columns) == Some(values.as_ref().len());
        require(filled && rows <= MAX_ROWS, "values must fill the table")?;
        Ok(Self { values: Arc::new(values), rows, columns })
    }

    /// Takes whole rows of at least one column.
    pub(crate) fn from_rows(values: Vec<f64>, columns: usize) -> Self {
        Self { rows: values.len() / columns, values: Arc::new(values), columns }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn values(&self) -> &[f64] {
        (*self.values).as_ref()
    }

    pub(crate) fn span(&self, rows: Range<usize>) -> &[f64] {
        &self.values()[rows.start * self.columns..rows.end * self.columns]
    }

    pub(crate) fn row(&self, row: usize) -> &[f64] {
        self.span(row..row + 1)
    }

    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.values().iter().skip(column).step_by(self.columns).copied()
    }

    pub(crate) fn to_matrix(&self) -> DMatrix<f64> {
        DMatrix::from_row_slice(self.rows, self.columns, self.values())
    }

    /// Summed about the first row, so that a constant column gives its value exactly.
    pub(crate) fn means(&self) -> Vec<f64> {
        let origin = self.row(0);
        let mut sums = vec![0.0; self.columns];
        if self.columns == 1 {
            sums[0] = sum_about(self.values(), origin[0]);
        } else {
            for row in self.values().chunks_exact(self.columns) {
                for ((sum, value), first) in sums.iter_mut().zip(row).zip(origin) {
                    *sum += value - first;
                }
            }
        }
        sums.iter().zip(origin).map(|(sum, first)| first + sum / self.rows as f64).collect()
    }
}
