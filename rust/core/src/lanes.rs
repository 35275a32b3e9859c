//! Replicates side by side, so that a recursion's serial chain advances eight at once.

use crate::kernel::Kernel;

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
    pub(crate) fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] * other.0[lane]))
    }
}

/// Writes `count` replicates of `source` from `first` on, one to a lane.
pub(crate) fn fill_by_rows<T: From<f64> + Into<f64> + Copy>(
    source: &(impl Kernel<T> + ?Sized),
    first: u64,
    count: usize,
    out: &mut [Lanes],
) {
    let mut row = vec![T::from(0.0); out.len()];
    for lane in 0..count {
        source.fill(first + lane as u64, &mut row);
        out.iter_mut().zip(&row).for_each(|(lanes, &value)| lanes.0[lane] = value.into());
    }
}

/// Copies the first lanes to as many `rows` as there are.
pub(crate) fn write_rows(lanes: &[Lanes], rows: &mut [f64]) {
    for (start, tile) in (0..).step_by(TILE).zip(lanes.chunks(TILE)) {
        for (lane, row) in rows.chunks_exact_mut(lanes.len()).enumerate().take(LANES) {
            row[start..].iter_mut().zip(tile).for_each(|(value, lanes)| *value = lanes.0[lane]);
        }
    }
}
