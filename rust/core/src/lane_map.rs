//! Functions of another kernel's replicates, evaluated eight at a time.

use std::ops::Range;

use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes, write_rows};

/// Each lane of the output must depend on that lane of the input alone.
pub trait LaneMap: Send + Sync {
    fn width(&self) -> usize;

    /// Rough nanoseconds for one replicate.
    fn cost(&self) -> usize;

    /// The first lanes hold `replicates`, and the others may hold any values.
    fn apply(&self, replicates: Range<u64>, input: &mut [Lanes], out: &mut [Lanes]);
}

pub struct Mapped {
    source: SharedKernel,
    map: Box<dyn LaneMap>,
}

impl Mapped {
    pub(crate) fn new(source: SharedKernel, map: impl LaneMap + 'static) -> Self {
        Self { source, map: Box::new(map) }
    }

    fn fill_through(&self, first: u64, count: usize, input: &mut [Lanes], out: &mut [Lanes]) {
        self.source.fill_lanes(first, count, input);
        self.map.apply(first..first + count as u64, input, out);
    }
}

impl Kernel for Mapped {
    fn width(&self) -> usize {
        self.map.width()
    }

    fn cost(&self) -> usize {
        self.source.cost() + self.map.cost()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut input = vec![Lanes::default(); self.source.width()];
        let mut values = vec![Lanes::default(); self.width()];
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * self.width())) {
            self.fill_through(start, rows.len() / self.width(), &mut input, &mut values);
            write_rows(&values, rows);
        }
    }

    fn fill_lanes(&self, first: u64, count: usize, out: &mut [Lanes]) {
        self.fill_through(first, count, &mut vec![Lanes::default(); self.source.width()], out);
    }
}
