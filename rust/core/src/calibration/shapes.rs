//! The posterior over the shapes of a spectrum, from its power in a few bins.

use std::ops::Range;

use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lanes::Lanes;
use crate::random::ln;
use crate::simd::vectorized;
use crate::special::exp;
use crate::table::Table;

pub struct ShapeModel {
    /// For each shape, its variance at frequency zero over that in each bin.
    pub ratios: Table,
    /// Of the bins, when high frequencies fade.
    pub weights: Vec<f64>,
    /// For each shape, the log prior plus the faded log determinant, and the whole determinant.
    pub constants: Table,
    /// Half the number of coefficients: faded, and whole.
    pub halves: [f64; 2],
    /// Where each family starts, and where the last ends.
    pub edges: Vec<usize>,
    pub long: usize,
    /// A family whose shapes gain or lose up to `hint` by their evidence against all others.
    pub season: Option<usize>,
    pub hint: f64,
}

/// A row is the mean and the variance of the log long-run variance, the posterior of long memory,
/// and its log Bayes factor against the best rival.
pub struct Shapes(ShapeModel);

#[inline(always)]
fn largest(values: &[Lanes]) -> Lanes {
    let mut most = Lanes::splat(f64::NEG_INFINITY);
    for &value in values {
        most = most.max(value);
    }
    most
}

/// Turns logarithms into values relative to `top`, and sums them.
#[inline(always)]
fn exponentiate(values: &mut [Lanes], top: Lanes) -> Lanes {
    let mut sum = Lanes::default();
    for value in values {
        // Any further down, products would be subnormal, and slow.
        *value = (*value - top).max(Lanes::splat(-600.0)).map(exp);
        sum = sum + *value;
    }
    sum
}

impl Shapes {
    pub fn on(power: SharedKernel, model: ShapeModel) -> Result<Mapped<Self>> {
        let ShapeModel { ratios, weights, constants, edges, long, season, .. } = &model;
        let fits = [ratios.columns(), weights.len()] == [power.width(); 2]
            && (constants.rows(), constants.columns()) == (ratios.rows(), 2)
            && edges.is_sorted()
            && edges.last() == Some(&ratios.rows())
            && season.iter().chain([long]).all(|family| family + 1 < edges.len());
        require(fits, "the shapes must match the bins")?;
        Ok(Mapped { source: power, map: Self(model) })
    }

    #[inline(always)]
    fn weigh(&self, power: &[Lanes]) -> [Lanes; 4] {
        let ShapeModel { ratios, weights, constants, halves, edges, long, season, hint } = &self.0;
        let faded: Vec<_> = power.iter().zip(weights).map(|(&p, &w)| p * Lanes::splat(w)).collect();
        let [mut logs, mut posterior, mut whole] =
            [(); 3].map(|_| vec![Lanes::default(); ratios.rows()]);
        for (shape, row) in ratios.values().chunks_exact(power.len()).enumerate() {
            let [mut own, mut all] = [Lanes::default(); 2];
            for ((&ratio, &faded), &power) in row.iter().zip(&faded).zip(power) {
                (own, all) = (own + faded * Lanes::splat(ratio), all + power * Lanes::splat(ratio));
            }
            (logs[shape], whole[shape]) = (own, all);
        }
        for (shape, constant) in constants.values().chunks_exact(2).enumerate() {
            logs[shape] = logs[shape].map(ln);
            posterior[shape] = Lanes::splat(constant[0]) - Lanes::splat(halves[0]) * logs[shape];
            whole[shape] =
                Lanes::splat(constant[1]) - Lanes::splat(halves[1]) * whole[shape].map(ln);
        }
        let shapes_of = |family: usize| edges[family]..edges[family + 1];
        let (seasons, top) = (season.map_or(0..0, shapes_of), largest(&whole));
        let (hints, mut evidence) = (whole[seasons.clone()].to_vec(), Vec::new());
        for family in (0..edges.len() - 1).map(shapes_of) {
            let mean =
                exponentiate(&mut whole[family.clone()], top) / Lanes::splat(family.len() as f64);
            evidence.push(mean.map(ln) + top);
        }
        let rival =
            |family: usize| largest(&evidence[..family]).max(largest(&evidence[family + 1..]));
        let best = rival(season.unwrap_or(0));
        for (value, own) in posterior[seasons].iter_mut().zip(hints) {
            *value = *value + (own - best).map(|odds| odds.max(-hint).min(*hint));
        }
        let top = largest(&posterior);
        let total = exponentiate(&mut posterior, top);
        let centre = crate::lane_matrix::dot(&posterior, &logs) / total;
        let (mut doubt, mut share) = (Lanes::default(), Lanes::default());
        for (&weight, &log) in posterior.iter().zip(&logs) {
            doubt = doubt + weight * (log - centre) * (log - centre);
        }
        posterior[shapes_of(*long)].iter().for_each(|&weight| share = share + weight);
        [centre, doubt / total, share / total, evidence[*long] - rival(*long)]
    }
}

impl LaneMap for Shapes {
    fn width(&self) -> usize {
        4
    }

    fn cost(&self) -> usize {
        self.0.ratios.rows() * 8
    }

    fn apply(&self, _: Range<u64>, power: &mut [Lanes], out: &mut [Lanes]) {
        out.copy_from_slice(&vectorized(
            #[inline(always)]
            || self.weigh(power),
        ));
    }
}
