//! An instrument that is observed in some rows only.

use std::ops::Range;

use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::linear::ROUNDING;

pub(super) struct Proxy {
    /// Centred where they are seen, and zero elsewhere.
    pub(super) values: Vec<Lanes>,
    /// 1 or 0.
    pub(super) seen: Vec<Lanes>,
}

impl Proxy {
    /// A row of the source holds the value, or zero, and whether it is seen.
    pub(super) fn drawn(source: &dyn Kernel, replicates: Range<u64>) -> Self {
        let mut rows = vec![Lanes::default(); source.width()];
        source.fill_lanes(replicates.start, replicates.count(), &mut rows);
        let total = |j: usize| rows.chunks(2).fold(Lanes::default(), |sum, row| sum + row[j]);
        let mean = total(0) / total(1);
        let (mut values, seen): (Vec<_>, _) =
            rows.chunks(2).map(|row| (row[0] - mean * row[1], row[1])).unzip();
        // A draw without any of the rare events is constant, and only rounding is left of it.
        let (zero, left) = (Lanes::default(), crate::lane_matrix::dot(&values, &values));
        let rounding = Lanes::splat(ROUNDING) * mean * mean * total(1);
        values.iter_mut().for_each(|value| *value = left.below(rounding, zero, *value));
        Self { values, seen }
    }
}
