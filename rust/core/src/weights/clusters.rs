//! The wild cluster bootstrap of least squares, from each cluster's sums alone.

use std::ops::Range;

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::dot;
use crate::lanes::{Lanes, multiply};
use crate::simd::vectorized;
use crate::table::Table;

/// Under multipliers v, an estimate moves by `own` · v, and its clusters' scores after the refit
/// are `own` ∘ v - `left` R v.
pub struct Term {
    pub own: Vec<f64>,
    pub left: Table,
    /// Which of the shared matrices is R. Left out, R is the identity.
    pub right: Option<usize>,
}

/// Clusters whose scores stay in the first cache until their products are summed.
const CLUSTERS_AT_ONCE: usize = 64;

struct Refits {
    sets: Vec<Vec<Term>>,
    rights: Vec<Table>,
}

/// For each set, a replicate has its terms' moves, and then the cross products of their scores.
pub fn cluster_refits(
    multipliers: SharedKernel,
    sets: Vec<Vec<Term>>,
    rights: Vec<Table>,
) -> Result<impl Kernel> {
    let clusters = multipliers.width();
    let fits = |term: &Term| {
        let inner = term.right.map_or(Some(clusters), |place| rights.get(place).map(Table::rows));
        term.own.len() == clusters && Some(shape(&term.left)) == inner.map(|k| (clusters, k))
    };
    let is_full = |set: &Vec<Term>| !set.is_empty() && set.iter().all(fits);
    let are_wide = rights.iter().all(|right| right.columns() == clusters && right.rows() > 0);
    require(!sets.is_empty() && sets.iter().all(is_full) && are_wide, "each cluster needs sums")?;
    Ok(Mapped::new(multipliers, Refits { sets, rights }))
}

fn shape(table: &Table) -> (usize, usize) {
    (table.rows(), table.columns())
}

impl LaneMap for Refits {
    fn width(&self) -> usize {
        self.sets.iter().map(|set| set.len() * (1 + set.len())).sum()
    }

    fn cost(&self) -> usize {
        self.sets.iter().flatten().map(|term| term.own.len() * (4 + term.left.columns()) / 8).sum()
    }

    fn apply(&self, _: Range<u64>, multipliers: &mut [Lanes], mut out: &mut [Lanes]) {
        let shared = self.rights.iter().map(|right| {
            let mut coefficients = vec![Lanes::default(); right.rows()];
            multiply(right.values(), multipliers, &mut coefficients);
            coefficients
        });
        let (shared, mut scores): (Vec<_>, _) = (shared.collect(), Vec::new());
        for set in &self.sets {
            let sums;
            (sums, out) = out.split_at_mut(set.len() * (1 + set.len()));
            sums.fill(Lanes::default());
            for (first, tile) in
                (0..).step_by(CLUSTERS_AT_ONCE).zip(multipliers.chunks(CLUSTERS_AT_ONCE))
            {
                scores.resize(set.len() * tile.len(), Lanes::default());
                for (term, fitted) in set.iter().zip(scores.chunks_exact_mut(tile.len())) {
                    let right = term.right.map_or(&*multipliers, |i| &shared[i]);
                    multiply(term.left.span(first..first + tile.len()), right, fitted);
                }
                vectorized(
                    #[inline(always)]
                    || add_clusters(set, first, tile, &mut scores, sums),
                );
            }
        }
    }
}

/// Adds those from `first` on. Their `scores` come as the part that the refit takes away.
#[inline(always)]
fn add_clusters(
    set: &[Term],
    first: usize,
    multipliers: &[Lanes],
    scores: &mut [Lanes],
    sums: &mut [Lanes],
) {
    let (count, clusters) = (set.len(), multipliers.len());
    let (moves, products) = sums.split_at_mut(count);
    for ((term, own), total) in set.iter().zip(scores.chunks_exact_mut(clusters)).zip(moves) {
        let mut sum = *total;
        for ((score, &size), &multiplier) in own.iter_mut().zip(&term.own[first..]).zip(multipliers)
        {
            let drawn = Lanes::splat(size) * multiplier;
            (sum, *score) = (sum + drawn, drawn - *score);
        }
        *total = sum;
    }
    for (i, left) in scores.chunks_exact(clusters).enumerate() {
        for (j, right) in scores.chunks_exact(clusters).enumerate().take(i + 1) {
            let sum = products[i * count + j] + dot(left, right);
            (products[i * count + j], products[j * count + i]) = (sum, sum);
        }
    }
}
