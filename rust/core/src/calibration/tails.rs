//! The sizes of a column's pivots, in order, with the tails of Student's t.

use crate::error::{Result, require};
use crate::kernel::Kernel;
use crate::lanes::{LANES, Lanes};
use crate::simd::{prefetch, vectorized};
use crate::special::exp;
use crate::table::Table;

pub struct TailModel {
    /// A row for each replicate: pivots, or else values and then their own variances.
    pub table: Table,
    /// Taken from the values.
    pub centres: Vec<f64>,
    /// For each rank: the size under the pivots' own law, the normal's, and its place among knots.
    pub ranks: Table,
    /// For each column, the logarithm of its wanted size over the normal's, at each knot.
    pub logs: Table,
    /// Of a size over its own law's.
    pub limits: [f64; 2],
    /// Whether the results are put in order again.
    pub sorts: bool,
}

pub struct Tails(TailModel);

/// Non-negative floats are in the order of their bits, which sort faster.
fn sort(sizes: &mut [f64]) {
    pulp::bytemuck::cast_slice_mut::<f64, u64>(sizes).sort_unstable();
}

/// Batcher's odd-even merges, as if the lanes went on with infinities.
#[inline(always)]
fn sort_lanes(lanes: &mut [Lanes]) {
    for run in
        (0..).map(|power| 1 << power).take_while(|&run| run < lanes.len()).collect::<Vec<usize>>()
    {
        for group in lanes.chunks_mut(2 * run) {
            let mut gap = run;
            while gap > 0 {
                let skipped = (gap % run).min(group.len());
                for pair in group[skipped..].chunks_mut(2 * gap) {
                    let (low, high) = pair.split_at_mut(gap.min(pair.len()));
                    for (a, b) in low.iter_mut().zip(high) {
                        (*a, *b) = (a.min(*b), a.max(*b));
                    }
                }
                gap /= 2;
            }
        }
    }
}

#[inline(always)]
fn gather(table: &Table, offset: usize, columns: [usize; LANES]) -> Vec<Lanes> {
    let (mut values, cells) = (vec![Lanes::default(); table.rows()], table.values());
    let is_run = columns[LANES - 1] == columns[0] + LANES - 1;
    for (lanes, start) in values.iter_mut().zip((offset..).step_by(table.columns())) {
        // Rows lie too far apart for the processor to foresee.
        prefetch(cells, start + columns[0] + 2 * LANES);
        match cells[start + columns[0]..].first_chunk() {
            Some(run) if is_run => lanes.0 = *run,
            _ => lanes.0 = columns.map(|column| cells[start + column]),
        }
    }
    values
}

impl Tails {
    pub fn new(model: TailModel) -> Result<Self> {
        let TailModel { table, centres, ranks, logs, .. } = &model;
        let fits = [centres.len(), 2 * centres.len()].contains(&table.columns())
            && (ranks.rows(), ranks.columns()) == (table.rows(), 3)
            && logs.rows() == centres.len()
            && !table.values().is_empty()
            && ranks.column(2).all(|place| place >= 0.0 && place + 1.0 < logs.columns() as f64);
        require(fits, "ranks and laws must match the pivots")?;
        Ok(Self(model))
    }

    #[inline(always)]
    fn sizes(&self, columns: [usize; LANES]) -> Vec<Lanes> {
        let (TailModel { table, centres, .. }, zero) = (&self.0, Lanes::default());
        let (mut sizes, centre) =
            (gather(table, 0, columns), Lanes(columns.map(|column| centres[column])));
        for size in &mut sizes {
            *size = (*size - centre).map(f64::abs);
        }
        if table.columns() > centres.len() {
            // A resample without any of the rare rows has only rounding for a variance.
            let variances = gather(table, centres.len(), columns);
            let typical =
                variances.iter().fold(zero, |sum, &v| sum + v) / Lanes::splat(sizes.len() as f64);
            for (size, variance) in sizes.iter_mut().zip(variances) {
                let error = variance.below(typical * Lanes::splat(1e-12), typical, variance).sqrt();
                *size = zero.below(*size, *size / error, zero);
            }
        }
        sizes
    }

    #[inline(always)]
    fn widen(&self, sizes: &mut [Lanes], columns: [usize; LANES]) {
        let TailModel { ranks, logs, limits, .. } = &self.0;
        let logs: Vec<_> =
            (0..logs.columns()).map(|knot| Lanes(columns.map(|j| logs.row(j)[knot]))).collect();
        let [least, most] = limits.map(Lanes::splat);
        for (size, rank) in sizes.iter_mut().zip(ranks.values().chunks_exact(3)) {
            let (excess, knot) =
                ((*size * Lanes::splat(1.0 / rank[0])).max(least), rank[2] as usize);
            let log =
                logs[knot] + Lanes::splat(rank[2] - knot as f64) * (logs[knot + 1] - logs[knot]);
            *size = excess.min(most) * Lanes::splat(rank[1]) * log.map(exp);
        }
    }
}

/// A network sorts eight columns in the time that two or three take one by one.
#[inline(always)]
fn sort_each(lanes: &mut [Lanes], count: usize) {
    if count > 2 {
        return sort_lanes(lanes);
    }
    for lane in 0..count {
        let mut values: Vec<_> = lanes.iter().map(|each| each.0[lane]).collect();
        sort(&mut values);
        lanes.iter_mut().zip(values).for_each(|(each, value)| each.0[lane] = value);
    }
}

impl Kernel for Tails {
    fn width(&self) -> usize {
        self.0.table.rows()
    }

    fn cost(&self) -> usize {
        12 * self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        for (start, rows) in
            (first as usize..).step_by(LANES).zip(out.chunks_mut(LANES * self.width()))
        {
            let columns = std::array::from_fn(|lane| (start + lane).min(self.0.centres.len() - 1));
            let count = rows.len() / self.width();
            let sizes = vectorized(
                #[inline(always)]
                || {
                    let mut sizes = self.sizes(columns);
                    sort_each(&mut sizes, count);
                    self.widen(&mut sizes, columns);
                    let is_in_order = |[a, b]: [Lanes; 2]| (0..LANES).all(|i| a.0[i] <= b.0[i]);
                    if self.0.sorts && !sizes.windows(2).all(|pair| is_in_order([pair[0], pair[1]]))
                    {
                        sort_each(&mut sizes, count);
                    }
                    sizes
                },
            );
            crate::lanes::write_rows(&sizes, rows);
        }
    }
}
