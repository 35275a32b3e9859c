//! Count vectors in lexicographic order, each reached from the last in constant time.

use crate::error::{Error, Result, require};

/// Beyond this many draws a partial product of probability factors could overflow.
const MOST_DRAWS: usize = 1500;

pub struct Compositions {
    units: usize,
    draws: usize,
    /// For each unit and count, its factor in the multinomial probability.
    factors: Vec<f64>,
    /// `ways[u][d]` counts the vectors of `u + 1` units and `d` draws.
    ways: Vec<Vec<u64>>,
}

impl Compositions {
    /// `shares` are the units' probabilities in one draw.
    pub fn new(shares: &[f64], draws: usize) -> Result<Self> {
        require(!shares.is_empty() && (1..=MOST_DRAWS).contains(&draws), "1 to 1500 draws")?;
        // Each draw carries an equal part of draws!, which keeps all factors in range.
        let part = ((1..=draws).map(|i| (i as f64).ln()).sum::<f64>() / draws as f64).exp();
        let factors_of = |share: f64| {
            (0..=draws).scan(1.0, move |factor, count| {
                *factor *= if count > 0 { part * share / count as f64 } else { 1.0 };
                Some(*factor)
            })
        };
        let mut ways = vec![vec![1u64; draws + 1]];
        for unit in 1..shares.len() {
            let mut row = ways[unit - 1].clone();
            for d in 1..=draws {
                row[d] =
                    row[d].checked_add(row[d - 1]).ok_or(Error::Invalid("too many resamples"))?;
            }
            ways.push(row);
        }
        let factors = shares.iter().flat_map(|&share| factors_of(share)).collect();
        Ok(Self { units: shares.len(), draws, factors, ways })
    }

    pub(super) fn units(&self) -> usize {
        self.units
    }

    pub(super) fn draws(&self) -> usize {
        self.draws
    }

    pub(super) fn count(&self) -> u64 {
        self.ways[self.units - 1][self.draws]
    }

    #[inline(always)]
    fn factor(&self, unit: usize, count: usize) -> f64 {
        self.factors[unit * (self.draws + 1) + count]
    }
}

/// A unit with a positive count, and the product of the factors up to it.
#[derive(Clone, Copy)]
struct Level {
    unit: usize,
    count: usize,
    product: f64,
}

/// One count vector: a stack of its counted units. The last unit takes the draws that are left.
pub(super) struct Cursor<'a> {
    compositions: &'a Compositions,
    features: &'a [f64],
    width: usize,
    /// Level 0 is empty, and is never removed.
    levels: Vec<Level>,
    /// For each level, the features summed up to it.
    sums: Vec<f64>,
    depth: usize,
    left: usize,
}

impl<'a> Cursor<'a> {
    /// The count vector at `rank`. `features` has one row for each unit, and may be empty.
    pub(super) fn new(compositions: &'a Compositions, rank: u64, features: &'a [f64]) -> Self {
        let Compositions { units, draws, .. } = *compositions;
        let (width, deepest) = (features.len() / units, units.min(draws) + 1);
        let levels = vec![Level { unit: usize::MAX, count: 0, product: 1.0 }; deepest];
        let sums = vec![0.0; deepest * width];
        let mut cursor =
            Self { compositions, features, width, levels, sums, depth: 0, left: draws };
        let mut rank = rank % compositions.count();
        for unit in 0..units - 1 {
            let later = &compositions.ways[units - 2 - unit];
            while rank >= later[cursor.left] {
                rank -= later[cursor.left];
                cursor.count_one_more(unit);
            }
        }
        cursor
    }

    #[inline(always)]
    fn count_one_more(&mut self, unit: usize) {
        let top = self.levels[self.depth];
        let count = if top.unit == unit { top.count + 1 } else { 1 };
        self.depth += usize::from(count == 1);
        let product = self.levels[self.depth - 1].product * self.compositions.factor(unit, count);
        self.levels[self.depth] = Level { unit, count, product };
        let (below, own) = self.sums[(self.depth - 1) * self.width..].split_at_mut(self.width);
        for ((sum, below), feature) in
            own.iter_mut().zip(below).zip(&self.features[unit * self.width..])
        {
            *sum = *below + count as f64 * feature;
        }
        self.left -= 1;
    }

    /// Moves to the next count vector; the last one stays.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        let top = self.levels[self.depth];
        if self.left > 0 && self.compositions.units > 1 {
            self.count_one_more(self.compositions.units - 2);
        } else if self.left == 0 && top.unit > 0 {
            (self.depth, self.left) = (self.depth - 1, top.count);
            self.count_one_more(top.unit - 1);
        }
    }

    #[inline(always)]
    pub(super) fn probability(&self) -> f64 {
        self.levels[self.depth].product
            * self.compositions.factor(self.compositions.units - 1, self.left)
    }

    #[inline(always)]
    pub(super) fn write_sums(&self, out: &mut [f64]) {
        let last = &self.features[self.features.len() - self.width..];
        for ((sum, counted), feature) in
            out.iter_mut().zip(&self.sums[self.depth * self.width..]).zip(last)
        {
            *sum = counted + self.left as f64 * feature;
        }
    }

    pub(super) fn write_counts(&self, out: &mut [f64]) {
        out.fill(0.0);
        self.levels[1..=self.depth].iter().for_each(|level| out[level.unit] = level.count as f64);
        out[self.compositions.units - 1] = self.left as f64;
    }
}
