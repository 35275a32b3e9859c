//! Whether an autoregression is stationary.

use std::ops::Range;

use super::Slopes;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::dot;
use crate::lanes::{LANES, Lanes};
use crate::simd::vectorized;

/// Enough to tell any root from 1 that is a trillionth away.
const MOST_SQUARINGS: usize = 44;

/// 1 if the coefficients with which the source's row starts have every root inside the unit circle.
pub struct Stationary(Slopes);

impl Stationary {
    pub fn on(fits: SharedKernel, slopes: Slopes) -> Result<Mapped> {
        require(slopes.size() <= fits.width(), "the fits must hold the coefficients")?;
        Ok(Mapped::new(fits, Self(slopes)))
    }
}

/// Powers of the companion matrix are squared until their norm or their trace settles the matter.
/// Each block row of a power is the `top` one of a lower power, so only that one is multiplied.
#[inline(always)]
fn is_stable(top: &[Lanes], variables: usize, mut open: [bool; LANES]) -> Lanes {
    let size = top.len() / variables;
    if size == 0 {
        return Lanes::splat(1.0);
    }
    let mut first = top.to_vec();
    let (mut rows, mut stable) = (vec![Lanes::default(); size * size], Lanes::default());
    for _ in 0..MOST_SQUARINGS {
        // Settled lanes would sink to subnormal numbers, which are slow.
        let kept = Lanes(open.map(f64::from));
        for (cell, &value) in rows[(size - variables) * size..].iter_mut().zip(&first) {
            *cell = Lanes::default().below(kept, value, Lanes::default());
        }
        for row in (0..size - variables).rev() {
            let (later, before) = rows[row * size..].split_at_mut(variables * size);
            later[..size - variables].copy_from_slice(&before[variables..size]);
            later[size - variables..size].fill(Lanes::default());
            add_product(&mut later[..size], &before[..variables], top);
        }
        let norm = dot(&rows, &rows);
        let trace = (0..size).fold(Lanes::default(), |sum, i| sum + rows[i * size + i]);
        for (i, is_open) in open.iter_mut().enumerate().filter(|(_, is_open)| **is_open) {
            stable.0[i] = f64::from(norm.0[i] < 1.0);
            *is_open = norm.0[i] >= 1.0 && trace.0[i].abs() <= size as f64;
        }
        if !open.contains(&true) {
            break;
        }
        first.fill(Lanes::default());
        for (own, lowest) in
            first.chunks_exact_mut(size).zip(rows[(size - variables) * size..].chunks(size))
        {
            add_product(own, lowest, &rows);
        }
    }
    stable
}

/// Adds `weights` times the rows of `matrix`, four places at a time so that they stay in registers.
#[inline(always)]
fn add_product(total: &mut [Lanes], weights: &[Lanes], matrix: &[Lanes]) {
    let size = total.len();
    let (fours, rest) = total.as_chunks_mut::<4>();
    for (number, sums) in fours.iter_mut().enumerate() {
        let [mut a, mut b, mut c, mut d] = *sums;
        for (&weight, row) in weights.iter().zip(matrix.chunks_exact(size)) {
            let cells = &row[4 * number..4 * number + 4];
            (a, b) = (a + weight * cells[0], b + weight * cells[1]);
            (c, d) = (c + weight * cells[2], d + weight * cells[3]);
        }
        *sums = [a, b, c, d];
    }
    for (place, sum) in (size - rest.len()..).zip(rest) {
        for (&weight, row) in weights.iter().zip(matrix.chunks_exact(size)) {
            *sum = *sum + weight * row[place];
        }
    }
}

impl LaneMap for Stationary {
    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> usize {
        300 + 2 * self.0.size() * self.0.rows
    }

    fn apply(&self, replicates: Range<u64>, fits: &mut [Lanes], out: &mut [Lanes]) {
        let (top, count) = (self.0.dense(fits), replicates.count());
        let wanted = std::array::from_fn(|lane| lane < count);
        out[0] = vectorized(
            #[inline(always)]
            || is_stable(&top, self.0.variables, wanted),
        );
    }
}
