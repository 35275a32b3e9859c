//! Kernels whose replicate is a whole series, row by row.

use std::sync::Arc;

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, fill_by_rows, map_replicates, numbered};
use crate::lanes::{LANES, Lanes};
use crate::look_ups::{Entries, LookUps};
use crate::rows::{RowScheme, RunBuffer, Runs};
use crate::simd::{add_scaled, vectorized};
use crate::table::Table;

/// The rows that a row scheme draws.
pub struct Gathered {
    scheme: Arc<RowScheme>,
    data: Table,
}

impl Gathered {
    pub fn new(scheme: Arc<RowScheme>, data: Table) -> Result<Self> {
        let fits = data.rows() == scheme.rows() && data.columns() > 0;
        require(fits, "the scheme and the data must have the same rows")?;
        Ok(Self { scheme, data })
    }

    /// For each lane, the rows of a scheme that draws them one by one.
    fn single_rows(&self, first: u64, count: usize) -> Entries<'_> {
        let size = self.scheme.size();
        let mut drawn = Entries::with_capacity(self.data.values(), LANES * size);
        let mut buffer = RunBuffer::new();
        for replicate in (first..).take(count) {
            self.scheme.draw(replicate, &mut buffer, &mut |runs| drawn.extend(runs.starts()));
        }
        drawn.extend(&vec![0; (LANES - count) * size]);
        drawn
    }
}

impl Kernel for Gathered {
    fn width(&self) -> usize {
        self.scheme.size() * self.data.columns()
    }

    fn cost(&self) -> usize {
        self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (values, columns) = (self.data.values(), self.data.columns());
        let mut buffer = RunBuffer::new();
        for (replicate, series) in numbered(first, out, self.width()) {
            let mut filled = 0;
            self.scheme.draw(replicate, &mut buffer, &mut |runs| match runs {
                Runs::Equal { starts, length: 1 } if columns == 1 => {
                    vectorized(
                        #[inline(always)]
                        || LookUps::new(values, starts).write(&mut series[filled..]),
                    );
                    filled += starts.len();
                }
                _ => runs.for_each_span(self.data.rows(), |span| {
                    let source = &values[span.start * columns..span.end * columns];
                    series[filled..][..source.len()].copy_from_slice(source);
                    filled += source.len();
                }),
            });
        }
    }

    fn entries(&self, first: u64, count: usize) -> Option<Entries<'_>> {
        let is_single = self.data.columns() == 1 && self.scheme.fixed_length() == Some(1);
        is_single.then(|| self.single_rows(first, count))
    }

    fn fill_lanes(&self, first: u64, count: usize, out: &mut [Lanes]) {
        if self.scheme.fixed_length() != Some(1) {
            return fill_by_rows(&|replicate, row| self.fill(replicate, row), first, count, out);
        }
        let (values, columns, size) = (self.data.values(), self.data.columns(), self.scheme.size());
        let drawn = self.single_rows(first, count);
        if columns == 1 {
            return vectorized(
                #[inline(always)]
                || {
                    drawn.look_ups().across(
                        out,
                        #[inline(always)]
                        |_, lanes| lanes,
                    )
                },
            );
        }
        for (place, row) in out.chunks_exact_mut(columns).enumerate() {
            for lane in 0..LANES {
                let source = &values[drawn.indices()[lane * size + place] as usize * columns..];
                row.iter_mut().zip(source).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
        }
    }
}

/// Blocks of fixed length, centred place by place and then multiplied by `gains`.
///
/// Tapered pseudo-series and blocks of residuals are both of this form.
pub struct CentredBlocks {
    rows: Gathered,
    place_means: Vec<f64>,
    gains: Vec<f64>,
    whole_blocks_only: bool,
    level: Vec<f64>,
}

impl CentredBlocks {
    /// `place_means` has a row for each place in a block. `level` is added to every row, and
    /// with `whole_blocks_only` it is all that a cut last block holds.
    pub fn new(
        rows: Gathered,
        place_means: &Table,
        gains: Vec<f64>,
        whole_blocks_only: bool,
        level: Vec<f64>,
    ) -> Result<Self> {
        let columns = rows.data.columns();
        let fits = rows.scheme.fixed_length() == Some(gains.len())
            && (place_means.rows(), place_means.columns()) == (gains.len(), columns)
            && level.len() == columns;
        require(fits, "means and gains must match the block length")?;
        Ok(Self {
            rows,
            place_means: place_means.values().to_vec(),
            level: level.repeat(gains.len()),
            gains: gains.iter().flat_map(|&gain| vec![gain; columns]).collect(),
            whole_blocks_only,
        })
    }
}

impl Kernel for CentredBlocks {
    fn width(&self) -> usize {
        self.rows.width()
    }

    fn cost(&self) -> usize {
        2 * self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        self.rows.fill(first, out);
        for series in out.chunks_exact_mut(self.width()) {
            for block in series.chunks_mut(self.gains.len()) {
                let kept = f64::from(block.len() == self.gains.len() || !self.whole_blocks_only);
                for (i, value) in block.iter_mut().enumerate() {
                    *value = self.level[i] + kept * self.gains[i] * (*value - self.place_means[i]);
                }
            }
        }
    }
}

/// `level` plus each row of `deviations` times its multiplier.
pub struct Multiplied {
    multipliers: SharedKernel,
    deviations: Table,
    level: Vec<f64>,
}

impl Multiplied {
    pub fn new(multipliers: SharedKernel, deviations: Table, level: Vec<f64>) -> Result<Self> {
        let fits = (multipliers.width(), level.len()) == (deviations.rows(), deviations.columns());
        require(fits && !level.is_empty(), "each row needs one multiplier")?;
        Ok(Self { multipliers, deviations, level })
    }
}

impl Kernel for Multiplied {
    fn width(&self) -> usize {
        self.deviations.values().len()
    }

    fn cost(&self) -> usize {
        self.multipliers.cost() + self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let deviations = self.deviations.values();
        map_replicates(&*self.multipliers, first, out, self.width(), |_, multipliers, series| {
            if let [level] = self.level[..] {
                for ((value, deviation), w) in series.iter_mut().zip(deviations).zip(multipliers) {
                    *value = level + *w * deviation;
                }
                return;
            }
            let columns = self.level.len();
            let rows = series.chunks_exact_mut(columns).zip(deviations.chunks_exact(columns));
            for ((row, deviation), multiplier) in rows.zip(multipliers) {
                row.copy_from_slice(&self.level);
                add_scaled(row, *multiplier, deviation);
            }
        });
    }
}

/// Replicates made elsewhere, one to a row, taken round and round.
pub struct Given(Table);

impl Given {
    pub fn new(replicates: Table) -> Result<Self> {
        require(!replicates.values().is_empty(), "there must be a replicate")?;
        Ok(Self(replicates))
    }
}

impl Kernel for Given {
    fn width(&self) -> usize {
        self.0.columns()
    }

    fn cost(&self) -> usize {
        self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        for (replicate, row) in numbered(first, out, self.width()) {
            row.copy_from_slice(self.0.row(replicate as usize % self.0.rows()));
        }
    }
}
