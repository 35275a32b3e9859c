//! Importance sampling: starts drawn with unequal chances, and the weights that undo that.
//!
//! Under a tilt, a run of a given length starts at s with a chance in proportion to the
//! exponential of the tilt's strength times the run's sum.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::runs::BATCH;
use super::{RowScheme, RunBuffer, Runs, Starts};
use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::random::{Stream, ln};
use crate::special::exp;

/// Runs of random length are tilted up to this many times their mean, as far as the work allows.
const LONGEST: usize = 12;
const MOST_WORK: usize = 100_000_000;
const COIN: u32 = 1 << 31;

pub struct Tilts {
    /// The sums of the values before each row, twice round the series.
    running: Vec<f64>,
    strengths: Vec<f64>,
    /// The tilt of each replicate in a cycle.
    turns: Vec<usize>,
    /// For each tilted length and each tilt, the largest exponent and the log of the mean term.
    scales: BTreeMap<usize, Vec<[f64; 2]>>,
}

impl Tilts {
    fn sum(&self, start: usize, length: usize) -> f64 {
        self.running[start + length] - self.running[start]
    }

    /// Passes on `runs` with their uniform starts drawn again until each is accepted.
    pub(super) fn apply(
        &self,
        replicate: u64,
        open: Starts,
        runs: Runs,
        stream: &mut Stream,
        visit: &mut dyn FnMut(Runs),
    ) {
        let tilt = self.turns[(replicate % self.turns.len() as u64) as usize];
        let (mut starts, mut pending) = (runs.starts().to_vec(), Vec::new());
        let mut place = 0;
        runs.for_each(|_, length| {
            pending.extend(self.scales.get(&length).map(|scales| (place, length, scales[tilt][0])));
            place += 1;
        });
        let (mut coins, mut picks) = ([0; BATCH], [0; BATCH]);
        while !pending.is_empty() {
            stream.fill_below(COIN, &mut coins[..pending.len()]);
            stream.fill_below(open.count as u32, &mut picks[..pending.len()]);
            let mut draws = coins.iter().zip(&picks);
            pending.retain(|&(place, length, largest)| {
                let (&coin, &pick) = draws.next().expect("a batch holds a draw for each run");
                let exponent = self.strengths[tilt] * self.sum(starts[place] as usize, length);
                let is_rejected = f64::from(coin) >= f64::from(COIN) * exp(exponent - largest);
                if is_rejected {
                    starts[place] = pick * open.step as u32;
                }
                is_rejected
            });
        }
        visit(match runs {
            Runs::Equal { length, .. } => Runs::Equal { starts: &starts, length },
            Runs::Unequal { lengths, .. } => Runs::Unequal { starts: &starts, lengths },
        });
    }
}

impl RowScheme {
    /// The same scheme, tilted by the sums of `values`.
    pub fn tilted(&self, values: &[f64], strengths: Vec<f64>, turns: Vec<usize>) -> Result<Self> {
        let is_finite = values.iter().chain(&strengths).all(|value| value.is_finite());
        require(is_finite && values.len() == self.rows, "each row needs a finite value")?;
        let has_turns = !turns.is_empty() && turns.iter().all(|&tilt| tilt < strengths.len());
        require(has_turns && !self.starts_by_place(), "these starts cannot be tilted")?;
        let mut running = [&[0.0], values, values].concat();
        crate::simd::accumulate(&mut running);
        let mut tilts = Tilts { running, strengths, turns, scales: BTreeMap::new() };
        let (open, typical) = (self.starts_at(0), self.typical_length());
        let lengths = match self.fixed_length() {
            Some(length) => length..=length,
            None => 1..=(LONGEST * typical).min(self.rows).min(MOST_WORK / self.rows),
        };
        for length in lengths {
            let scale = |strength: &f64| {
                let exponents =
                    || (0..open.count).map(|i| strength * tilts.sum(i * open.step, length));
                let largest = exponents().fold(f64::NEG_INFINITY, f64::max);
                let total: f64 = exponents().map(|exponent| exp(exponent - largest)).sum();
                [largest, largest + ln(total / open.count as f64)]
            };
            tilts.scales.insert(length, tilts.strengths.iter().map(scale).collect());
        }
        Ok(Self { blocks: self.blocks.clone(), tilts: Some(tilts), ..*self })
    }
}

/// For each replicate and tilt, the logarithm of the replicate's chance over its plain one.
pub struct LogRatios(Arc<RowScheme>);

impl LogRatios {
    pub fn new(scheme: Arc<RowScheme>) -> Result<Self> {
        require(scheme.tilts.is_some(), "the scheme must be tilted")?;
        Ok(Self(scheme))
    }

    fn tilts(&self) -> &Tilts {
        self.0.tilts.as_ref().expect("checked when built")
    }
}

impl Kernel for LogRatios {
    fn width(&self) -> usize {
        self.tilts().strengths.len()
    }

    fn cost(&self) -> usize {
        30 * self.0.typical_runs()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (mut buffer, tilts) = (RunBuffer::new(), self.tilts());
        for (replicate, ratios) in numbered(first, out, self.width()) {
            ratios.fill(0.0);
            self.0.draw(replicate, &mut buffer, &mut |runs| {
                runs.for_each(|start, length| {
                    let scales = tilts.scales.get(&length).into_iter().flatten();
                    for ((ratio, strength), scale) in
                        ratios.iter_mut().zip(&tilts.strengths).zip(scales)
                    {
                        *ratio += strength * tilts.sum(start, length) - scale[1];
                    }
                });
            });
        }
    }
}
