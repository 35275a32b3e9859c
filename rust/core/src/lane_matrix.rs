//! Cross products of eight replicates at once, and least squares from them.

use std::ops::{Index, IndexMut, Range};

use nalgebra::DMatrix;

use crate::lanes::{Lanes, add_up};
use crate::linear::LEAST_PIVOT;
use crate::simd::vectorized;

/// Symmetric until it is eliminated; then only its lower triangle counts.
#[derive(Clone)]
pub(crate) struct LaneMatrix {
    values: Vec<Lanes>,
    size: usize,
}

impl Index<(usize, usize)> for LaneMatrix {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &Lanes {
        &self.values[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for LaneMatrix {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Lanes {
        &mut self.values[row * self.size + column]
    }
}

impl LaneMatrix {
    pub(crate) fn zeros(size: usize) -> Self {
        Self { values: vec![Lanes::default(); size * size], size }
    }

    /// `entry` is called for the lower triangle.
    #[inline(always)]
    pub(crate) fn symmetric(size: usize, entry: impl Fn(usize, usize) -> Lanes) -> Self {
        let mut matrix = Self::zeros(size);
        for i in 0..size {
            for j in 0..=i {
                matrix.set(i, j, entry(i, j));
            }
        }
        matrix
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[Lanes] {
        &self.values[row * self.size..][..self.size]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [Lanes] {
        &mut self.values[row * self.size..][..self.size]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, i: usize, j: usize, value: Lanes) {
        (self[(i, j)], self[(j, i)]) = (value, value);
    }

    /// One lane of a block, with zeros above the diagonal.
    pub(crate) fn block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        lane: usize,
    ) -> DMatrix<f64> {
        DMatrix::from_fn(rows.len(), columns.len(), |i, j| {
            let place = (rows.start + i, columns.start + j);
            if place.1 <= place.0 { self[place].0[lane] } else { 0.0 }
        })
    }

    pub(crate) fn reordered(&self, order: &[usize]) -> Self {
        let values = order.iter().flat_map(|&i| order.iter().map(move |&j| self[(i, j)]));
        Self { values: values.collect(), size: order.len() }
    }

    /// Takes variable `other` from `variable`.
    #[inline(always)]
    pub(crate) fn subtract(&mut self, variable: usize, other: usize) {
        for j in 0..self.size {
            self[(variable, j)] = self[(variable, j)] - self[(other, j)];
        }
        for i in 0..self.size {
            self[(i, variable)] = self[(i, variable)] - self[(i, other)];
        }
    }

    /// Adds one more row of the variables.
    #[inline(always)]
    pub(crate) fn add_row(&mut self, values: &[Lanes], weight: Lanes) {
        for (row, &left) in self.values.chunks_exact_mut(self.size).zip(values) {
            let left = left * weight;
            for (sum, &right) in row.iter_mut().zip(values) {
                *sum = *sum + left * right;
            }
        }
    }

    /// Turns the first `count` columns into their Cholesky factor, which leaves the residuals'
    /// cross products in the rest. A lane in which those columns are collinear becomes NaN.
    pub(crate) fn eliminate(&mut self, count: usize) {
        let mut inverses = vec![Lanes::default(); count];
        vectorized(
            #[inline(always)]
            || {
                for j in 0..self.size {
                    let taken = j.min(count);
                    for i in j..self.size {
                        let (left, right) = (&self.row(i)[..taken], &self.row(j)[..taken]);
                        let whole = self[(i, j)];
                        let rest = whole - dot(left, right);
                        self[(i, j)] = if j >= count {
                            rest
                        } else if i > j {
                            rest * inverses[j]
                        } else {
                            let least = whole * Lanes::splat(LEAST_PIVOT);
                            let root = least.below(rest, rest, Lanes::splat(f64::NAN)).sqrt();
                            inverses[j] = Lanes::splat(1.0) / root;
                            root
                        };
                    }
                }
            },
        );
    }

    /// Of a later variable on the first `count`, which have been eliminated.
    pub(crate) fn coefficients(&self, response: usize, count: usize) -> Vec<Lanes> {
        let mut slopes = self.row(response)[..count].to_vec();
        vectorized(
            #[inline(always)]
            || {
                for j in (0..count).rev() {
                    let slope = slopes[j] / self[(j, j)];
                    slopes[j] = slope;
                    for (earlier, &entry) in slopes[..j].iter_mut().zip(self.row(j)) {
                        *earlier = *earlier - slope * entry;
                    }
                }
            },
        );
        slopes
    }

    /// Multiplies by the inverse of the factor's diagonal block that starts at `first`.
    #[inline(always)]
    pub(crate) fn whiten(&self, first: usize, values: &mut [Lanes]) {
        for i in 0..values.len() {
            let known = dot(&values[..i], &self.row(first + i)[first..]);
            values[i] = (values[i] - known) / self[(first + i, first + i)];
        }
    }
}

/// Over the length of `left`.
#[inline(always)]
pub(crate) fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    let right = &right[..left.len()];
    add_up(
        left.len(),
        #[inline(always)]
        |t| left[t] * right[t],
    )
}

/// Adds to each of `sums` the product of `left` and that one of the `others`, over every `step`-th place.
#[inline(always)]
pub(crate) fn add_products<'a>(
    left: &[Lanes],
    others: impl Fn(usize) -> &'a [Lanes],
    step: usize,
    sums: &mut [Lanes],
) {
    for (first, sums) in (0..).step_by(4).zip(sums.chunks_mut(4)) {
        let other = |i: usize| others(first + i);
        match sums.len() {
            1 => add_few_products(left, [other(0)], step, sums),
            2 => add_few_products(left, [other(0), other(1)], step, sums),
            3 => add_few_products(left, [other(0), other(1), other(2)], step, sums),
            _ => add_few_products(left, [other(0), other(1), other(2), other(3)], step, sums),
        }
    }
}

/// The columns share each load of `left`.
#[inline(always)]
fn add_few_products<const COUNT: usize>(
    left: &[Lanes],
    mut others: [&[Lanes]; COUNT],
    step: usize,
    sums: &mut [Lanes],
) {
    // Columns of one known length need no checks in the loop.
    for other in &mut others {
        *other = &other[..left.len()];
    }
    let (mut own, mut place) = ([Lanes::default(); COUNT], 0);
    while place < left.len() {
        for i in 0..COUNT {
            own[i] = own[i] + left[place] * others[i][place];
        }
        place += step;
    }
    for (sum, own) in sums.iter_mut().zip(own) {
        *sum = *sum + own;
    }
}

/// Takes `amount` times `pattern` from `values`.
#[inline(always)]
pub(crate) fn remove(values: &mut [Lanes], amount: Lanes, pattern: &[f64]) {
    for (value, &size) in values.iter_mut().zip(pattern) {
        *value = *value - amount * Lanes::splat(size);
    }
}
