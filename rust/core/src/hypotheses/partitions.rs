//! The least-squares partition of a regression's rows, by dynamic programming (Bai and Perron 2003).

use std::ops::Range;

use super::last_rows;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::remove;
use crate::lanes::{LANES, Lanes};
use crate::simd::vectorized;
use crate::table::Table;

/// With a smaller share of its squares left, a regressor is idle in a segment.
const LEAST_SHARE: f64 = 1e-9;

/// A replicate has `breaks` places for each count of breaks from 1 on. They hold the rows before
/// each break and then NaN, or only NaN if the rows allow no such partition.
pub struct Partitions {
    design: Table,
    /// Where a segment may start or end, from 0 to the number of rows.
    cuts: Vec<usize>,
    /// The regressors' cross products before each cut.
    products: Vec<f64>,
    shortest: usize,
    breaks: usize,
}

impl Partitions {
    pub fn on(
        paths: SharedKernel,
        design: Table,
        cuts: Vec<usize>,
        shortest: usize,
        breaks: usize,
    ) -> Result<Mapped> {
        let (rows, count) = (design.rows(), design.columns());
        let spans = cuts.is_sorted() && cuts.first() == Some(&0) && cuts.last() == Some(&rows);
        let fits = paths.width() >= rows && count > 0 && shortest > 0 && breaks > 0;
        require(spans && fits, "the cuts must span the rows")?;
        let (mut sums, mut products) = (vec![0.0; count * count], vec![0.0; count * count]);
        for ends in cuts.windows(2) {
            for row in (ends[0]..ends[1]).map(|time| design.row(time)) {
                for (own, left) in sums.chunks_exact_mut(count).zip(row) {
                    own.iter_mut().zip(row).for_each(|(sum, right)| *sum += left * right);
                }
            }
            products.extend_from_slice(&sums);
        }
        Ok(Mapped::new(paths, Self { design, cuts, products, shortest, breaks }))
    }

    /// The scores before each cut.
    #[inline(always)]
    fn scores(&self, path: &[Lanes]) -> Vec<Lanes> {
        let mut sums = vec![Lanes::default(); self.design.columns()];
        let mut scores = sums.clone();
        for ends in self.cuts.windows(2) {
            for (time, &value) in (ends[0]..).zip(&path[ends[0]..ends[1]]) {
                remove(&mut sums, Lanes::default() - value, self.design.row(time));
            }
            scores.extend_from_slice(&sums);
        }
        scores
    }

    /// What a regression on the rows between two cuts explains. The lanes share its factor.
    #[inline(always)]
    fn explained(
        &self,
        scores: &[Lanes],
        cuts: [usize; 2],
        work: &mut (Vec<f64>, Vec<Lanes>),
    ) -> Lanes {
        let ((factor, white), count) = (work, self.design.columns());
        let between = |place: usize| {
            let [start, end] = cuts.map(|cut| self.products[cut * count * count + place]);
            end - start
        };
        let mut total = Lanes::default();
        // In L D L', row i holds L's entries, and then the inverse of D's or zero.
        for i in 0..count {
            let mut score = scores[cuts[1] * count + i] - scores[cuts[0] * count + i];
            let mut pivot = between(i * count + i);
            for j in 0..i {
                let known: f64 =
                    (0..j).map(|k| factor[k * count + i] * factor[j * count + k]).sum();
                factor[j * count + i] = between(i * count + j) - known;
                factor[i * count + j] = factor[j * count + i] * factor[j * count + j];
                pivot -= factor[i * count + j] * factor[j * count + i];
                score = score - Lanes::splat(factor[i * count + j]) * white[j];
            }
            let least = LEAST_SHARE * self.products[cuts[1] * count * count + i * count + i];
            factor[i * count + i] = if pivot > least { 1.0 / pivot } else { 0.0 };
            white[i] = score;
            total = total + score * score * Lanes::splat(factor[i * count + i]);
        }
        total
    }

    /// For each cut and count of breaks before it: the most explained, and the last break's cut.
    #[inline(always)]
    fn table(&self, scores: &[Lanes]) -> Vec<[Lanes; 2]> {
        let (count, depth, last) = (self.design.columns(), self.breaks + 1, self.cuts.len() - 1);
        let mut work = (vec![0.0; count * count], vec![Lanes::default(); count]);
        let mut best =
            vec![[Lanes::splat(f64::NEG_INFINITY), Lanes::default()]; (last + 1) * depth];
        let (first, rows) =
            (self.cuts.partition_point(|&cut| cut < self.shortest), self.cuts[last]);
        for end in (first..=last).filter(|&i| i == last || self.cuts[i] + self.shortest <= rows) {
            let (earlier, own) = best.split_at_mut(end * depth);
            own[0][0] = self.explained(scores, [0, end], &mut work);
            let most = self.breaks - usize::from(end < last);
            for start in (first..end)
                .take_while(|&i| most > 0 && self.cuts[i] + self.shortest <= self.cuts[end])
            {
                let (gain, cut) =
                    (self.explained(scores, [start, end], &mut work), Lanes::splat(start as f64));
                let reach = most.min(self.cuts[start] / self.shortest);
                for (cell, before) in own[1..=reach].iter_mut().zip(&earlier[start * depth..]) {
                    let total = before[0] + gain;
                    *cell = [cell[0].max(total), cell[0].below(total, cut, cell[1])];
                }
            }
        }
        best
    }
}

impl LaneMap for Partitions {
    fn width(&self) -> usize {
        self.breaks * self.breaks
    }

    fn cost(&self) -> usize {
        let segments = if self.breaks > 1 { self.cuts.len().pow(2) / 16 } else { self.cuts.len() };
        self.design.rows() + segments * (self.breaks + self.design.columns().pow(2))
    }

    fn apply(&self, _: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let path = last_rows(path, self.design.rows());
        let best = vectorized(
            #[inline(always)]
            || self.table(&self.scores(path)),
        );
        let (depth, last) = (self.breaks + 1, self.cuts.len() - 1);
        out.fill(Lanes::splat(f64::NAN));
        for (count, dates) in (1..).zip(out.chunks_exact_mut(self.breaks)) {
            for lane in (0..LANES).filter(|&lane| best[last * depth + count][0].0[lane].is_finite())
            {
                let mut end = last;
                for place in (0..count).rev() {
                    end = best[end * depth + place + 1][1].0[lane] as usize;
                    dates[place].0[lane] = self.cuts[end] as f64;
                }
            }
        }
    }
}
