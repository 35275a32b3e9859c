//! Batches of runs, and the row numbers that they stand for.

use std::ops::Range;
use std::sync::Arc;

use super::RowScheme;
use crate::kernel::{Kernel, numbered};

pub(super) const BATCH: usize = 1024;

/// Runs of at most the series' length; one that passes the last row goes on from the first.
#[derive(Clone, Copy)]
pub(crate) enum Runs<'a> {
    Equal { starts: &'a [u32], length: usize },
    Unequal { starts: &'a [u32], lengths: &'a [u32] },
}

impl<'a> Runs<'a> {
    pub(crate) fn starts(self) -> &'a [u32] {
        let (Self::Equal { starts, .. } | Self::Unequal { starts, .. }) = self;
        starts
    }

    /// Calls `visit(start, length)` for each run.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(usize, usize)) {
        match self {
            Self::Equal { starts, length } => {
                for &start in starts {
                    visit(start as usize, length);
                }
            }
            Self::Unequal { starts, lengths } => {
                for (&start, &length) in starts.iter().zip(lengths) {
                    visit(start as usize, length as usize);
                }
            }
        }
    }

    /// Passes on the runs, at most `size` at a time.
    pub(crate) fn in_batches(self, size: usize, mut visit: impl FnMut(Runs)) {
        match self {
            Self::Equal { starts, length } => {
                starts.chunks(size).for_each(|starts| visit(Runs::Equal { starts, length }));
            }
            Self::Unequal { starts, lengths } => {
                for (starts, lengths) in starts.chunks(size).zip(lengths.chunks(size)) {
                    visit(Runs::Unequal { starts, lengths });
                }
            }
        }
    }

    /// Visits the rows of each run, in two spans if it wraps past the last of `rows`.
    #[inline(always)]
    pub(crate) fn for_each_span(self, rows: usize, mut visit: impl FnMut(Range<usize>)) {
        self.for_each(
            #[inline(always)]
            |start, length| {
                visit(start..rows.min(start + length));
                if start + length > rows {
                    visit(0..start + length - rows);
                }
            },
        );
    }
}

pub(crate) struct RunBuffer {
    pub(super) starts: [u32; BATCH],
    pub(super) lengths: [u32; BATCH],
}

impl RunBuffer {
    pub(crate) fn new() -> Self {
        Self { starts: [0; BATCH], lengths: [0; BATCH] }
    }
}

impl RowScheme {
    /// The length of each run of `replicate`.
    pub fn run_lengths(&self, replicate: u64) -> Vec<i64> {
        let mut lengths = Vec::new();
        self.draw(replicate, &mut RunBuffer::new(), &mut |runs| {
            runs.for_each(|_, length| lengths.push(length as i64));
        });
        lengths
    }
}

/// The row numbers of each resample.
pub struct Indices(pub Arc<RowScheme>);

impl Kernel<i64> for Indices {
    fn width(&self) -> usize {
        self.0.size()
    }

    fn cost(&self) -> usize {
        2 * self.width()
    }

    fn fill(&self, first: u64, out: &mut [i64]) {
        let mut buffer = RunBuffer::new();
        for (replicate, indices) in numbered(first, out, self.width()) {
            let mut places = indices.iter_mut();
            self.0.draw(replicate, &mut buffer, &mut |runs| {
                runs.for_each_span(self.0.rows, |span| {
                    span.zip(&mut places).for_each(|(row, place)| *place = row as i64);
                });
            });
        }
    }
}

/// How often each resample holds each row.
pub struct Counts(pub Arc<RowScheme>);

impl Kernel for Counts {
    fn width(&self) -> usize {
        self.0.rows
    }

    fn cost(&self) -> usize {
        self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut buffer = RunBuffer::new();
        for (replicate, counts) in numbered(first, out, self.width()) {
            counts.fill(0.0);
            self.0.draw(replicate, &mut buffer, &mut |runs| {
                runs.for_each_span(self.0.rows, |span| {
                    counts[span].iter_mut().for_each(|c| *c += 1.0)
                });
            });
        }
    }
}
