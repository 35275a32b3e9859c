//! Count vectors in lexicographic order: a cursor over the first units, and a table of the rest.

use std::ops::Range;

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

/// Every way to share any number of draws among the last units.
pub(super) struct Tails {
    units: usize,
    /// Where the entries for each number of draws start.
    starts: Vec<usize>,
    counts: Vec<u16>,
    /// For each entry, the product of its factors.
    pub(super) products: Vec<f64>,
    /// For each entry, its summed features.
    pub(super) sums: Vec<f64>,
}

impl Tails {
    /// `features` has one row for each unit, and may be empty.
    pub(super) fn new(compositions: &Compositions, features: &[f64]) -> Self {
        const MOST_ENTRIES: u64 = 1 << 16;
        let Compositions { units, draws, ref ways, .. } = *compositions;
        let width = features.len() / units;
        // With no unit, there is one way to share no draws and none to share more.
        let starts = (0..draws + 2).map(|left| left.min(1)).collect();
        let mut tails =
            Self { units: 0, starts, counts: vec![], products: vec![1.0], sums: vec![0.0; width] };
        while tails.units == 0
            || ways.get(tails.units + 1).is_some_and(|ways| ways[draws] <= MOST_ENTRIES)
        {
            let unit = units - 1 - tails.units;
            tails = tails.with_unit(compositions, unit, &features[unit * width..][..width]);
        }
        tails
    }

    fn with_unit(&self, compositions: &Compositions, unit: usize, features: &[f64]) -> Self {
        let (mut counts, mut products, mut sums) = (vec![], vec![], vec![]);
        let mut starts = vec![0];
        for left in 0..=compositions.draws {
            for count in 0..=left {
                for entry in self.entries(left - count) {
                    counts.push(count as u16);
                    counts.extend_from_slice(self.counts(entry));
                    products.push(compositions.factor(unit, count) * self.products[entry]);
                    let later = &self.sums[entry * features.len()..];
                    sums.extend(features.iter().zip(later).map(|(f, sum)| sum + count as f64 * f));
                }
            }
            starts.push(products.len());
        }
        Self { units: self.units + 1, starts, counts, products, sums }
    }

    fn entries(&self, draws: usize) -> Range<usize> {
        self.starts[draws]..self.starts[draws + 1]
    }

    fn counts(&self, entry: usize) -> &[u16] {
        &self.counts[entry * self.units..][..self.units]
    }
}

/// A unit with a positive count, and the product of the factors up to it.
#[derive(Clone, Copy)]
struct Level {
    unit: usize,
    count: usize,
    product: f64,
}

/// The counts of the units before the tail, as a stack of those that are positive.
pub(super) struct Cursor<'a> {
    compositions: &'a Compositions,
    tails: &'a Tails,
    features: &'a [f64],
    width: usize,
    /// Level 0 is empty, and is never removed.
    levels: Vec<Level>,
    /// For each level, the features summed up to it.
    sums: Vec<f64>,
    depth: usize,
    /// The draws that the tail takes.
    left: usize,
}

impl<'a> Cursor<'a> {
    /// Visits `count` vectors from `rank` on, as cursors with the entries of `tails` that end them.
    #[inline(always)]
    pub(super) fn walk(
        (compositions, tails, features): (&'a Compositions, &'a Tails, &'a [f64]),
        rank: u64,
        mut count: usize,
        mut visit: impl FnMut(&Self, Range<usize>),
    ) {
        let Compositions { units, draws, .. } = *compositions;
        let (width, deepest) = (features.len() / units, units.min(draws) + 1);
        let levels = vec![Level { unit: usize::MAX, count: 0, product: 1.0 }; deepest];
        let sums = vec![0.0; deepest * width];
        let mut cursor =
            Self { compositions, tails, features, width, levels, sums, depth: 0, left: draws };
        let mut skipped = cursor.seek(rank % compositions.count());
        while count > 0 {
            let entries = tails.entries(cursor.left);
            let start = entries.start + std::mem::take(&mut skipped);
            let taken = count.min(entries.end - start);
            visit(&cursor, start..start + taken);
            count -= taken;
            cursor.advance();
        }
    }

    /// Moves from the first vector to the one at `rank`, and returns its rank among its tails.
    fn seek(&mut self, mut rank: u64) -> usize {
        let units = self.compositions.units;
        for unit in 0..units - self.tails.units {
            let later = &self.compositions.ways[units - 2 - unit];
            while rank >= later[self.left] {
                rank -= later[self.left];
                self.count_one_more(unit);
            }
        }
        rank as usize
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

    /// Moves to the next counts; the last ones stay.
    #[inline(always)]
    fn advance(&mut self) {
        let (top, units) = (self.levels[self.depth], self.compositions.units - self.tails.units);
        if self.left > 0 && units > 0 {
            self.count_one_more(units - 1);
        } else if self.left == 0 && top.unit > 0 {
            (self.depth, self.left) = (self.depth - 1, top.count);
            self.count_one_more(top.unit - 1);
        }
    }

    /// Times an entry's product, this is a probability.
    pub(super) fn product(&self) -> f64 {
        self.levels[self.depth].product
    }

    pub(super) fn sums(&self) -> &[f64] {
        &self.sums[self.depth * self.width..][..self.width]
    }

    pub(super) fn write_counts(&self, entry: usize, out: &mut [f64]) {
        let (head, tail) = out.split_at_mut(self.compositions.units - self.tails.units);
        head.fill(0.0);
        self.levels[1..=self.depth].iter().for_each(|level| head[level.unit] = level.count as f64);
        tail.iter_mut().zip(self.tails.counts(entry)).for_each(|(out, &count)| *out = count.into());
    }
}
