//! Replicates side by side, so that a recursion's serial chain advances eight at once.

use crate::simd::vectorized;

pub(crate) const LANES: usize = 8;
/// Places that stay in the first cache while several passes are made over them.
pub(crate) const TILE: usize = 256;

/// One place of eight replicates, on one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub(crate) [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        keep_loop_serial();
        for value in &mut self.0 {
            *value = function(*value);
        }
        self
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        self.below(other, other, self)
    }

    /// `then` in the lanes that lie below `limit`, and `otherwise` in the rest.
    #[inline(always)]
    pub(crate) fn below(self, limit: Self, then: Self, mut otherwise: Self) -> Self {
        keep_loop_serial();
        for i in 0..LANES {
            otherwise.0[i] = if self.0[i] < limit.0[i] { then.0[i] } else { otherwise.0[i] };
        }
        otherwise
    }
}

/// A loop over lanes is a loop over vectors already. Left alone, the compiler may vectorize it
/// again, across its steps, with gathers that are many times slower.
#[inline(always)]
fn keep_loop_serial() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty, and so touches no register, flag or memory.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Without a fence the compiler fills a vector from two independent sums, and shuffles them back.
#[inline(always)]
pub(crate) fn keep_sums_apart() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl std::ops::$operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                keep_loop_serial();
                Self(std::array::from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

/// Copies the first lanes to as many `rows` as there are.
pub(crate) fn write_rows(lanes: &[Lanes], rows: &mut [f64]) {
    for (start, tile) in (0..).step_by(TILE).zip(lanes.chunks(TILE)) {
        for (lane, row) in rows.chunks_exact_mut(lanes.len()).enumerate().take(LANES) {
            row[start..].iter_mut().zip(tile).for_each(|(value, lanes)| *value = lanes.0[lane]);
        }
    }
}

/// Copies `rows` to the lanes from `first` on.
pub(crate) fn read_rows(rows: &[f64], first: usize, lanes: &mut [Lanes]) {
    let size = lanes.len();
    for (start, tile) in (0..).step_by(TILE).zip(lanes.chunks_mut(TILE)) {
        for (lane, row) in (first..LANES).zip(rows.chunks_exact(size)) {
            tile.iter_mut().zip(&row[start..]).for_each(|(lanes, &value)| lanes.0[lane] = value);
        }
    }
}

/// Sums in four strands, which keeps the adder busy.
#[inline(always)]
pub(crate) fn add_up(count: usize, term: impl Fn(usize) -> Lanes) -> Lanes {
    let mut strands = [Lanes::default(); 4];
    for t in (0..count / 4).map(|group| 4 * group) {
        for (place, strand) in strands.iter_mut().enumerate().rev() {
            *strand = *strand + term(t + place);
            keep_sums_apart();
        }
    }
    let [a, b, c, d] = strands;
    (count / 4 * 4..count).fold((a + b) + (c + d), |sum, t| sum + term(t))
}

/// The same weights in every lane.
#[inline(always)]
pub(crate) fn weighted_sum(weights: &[f64], values: &[Lanes]) -> Lanes {
    let values = &values[..weights.len()];
    add_up(
        weights.len(),
        #[inline(always)]
        |t| Lanes::splat(weights[t]) * values[t],
    )
}

/// A matrix, given row by row, times a vector in each lane.
pub(crate) fn multiply(matrix: &[f64], vector: &[Lanes], out: &mut [Lanes]) {
    vectorized(
        #[inline(always)]
        || {
            // Each of the vector's entries is loaded once for four sums, which stay in registers.
            let (fours, rest) = out.as_chunks_mut::<4>();
            for (first, sums) in fours.iter_mut().enumerate() {
                multiply_rows(&matrix[4 * first * vector.len()..], vector, sums);
            }
            for (row, sum) in (4 * fours.len()..).zip(rest) {
                let weights = &matrix[row * vector.len()..][..vector.len()];
                *sum = weighted_sum(weights, vector);
            }
        },
    );
}

#[inline(always)]
fn multiply_rows(rows: &[f64], vector: &[Lanes], out: &mut [Lanes; 4]) {
    // Rows of one known length need no checks in the loop.
    let length = vector.len();
    let (a, b) = (&rows[..length], &rows[length..][..length]);
    let (c, d) = (&rows[2 * length..][..length], &rows[3 * length..][..length]);
    let mut sums = [[0.0; LANES]; 4];
    for column in 0..length {
        keep_loop_serial();
        for (sum, factor) in sums.iter_mut().zip([a[column], b[column], c[column], d[column]]) {
            *sum = std::array::from_fn(|i| sum[i] + factor * vector[column].0[i]);
        }
    }
    for (place, sum) in out.iter_mut().zip(sums) {
        *place = Lanes(sum);
        keep_sums_apart();
    }
}
