//! Statistics of all the pairs of rows, without visiting each pair.

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};

/// Sorts by merging, and counts the pairs in which the later value was lower.
fn sort_counting_falls(values: &mut Vec<f64>) -> u64 {
    let (rows, mut falls, mut run) = (values.len(), 0, 1);
    let mut merged = vec![0.0; rows];
    while run < rows {
        for (source, target) in values.chunks(2 * run).zip(merged.chunks_mut(2 * run)) {
            let (left, right) = source.split_at(run.min(source.len()));
            let (mut i, mut j) = (0, 0);
            while i < left.len() && j < right.len() {
                let is_fall = usize::from(right[j] < left[i]);
                target[i + j] = [left[i], right[j]][is_fall];
                falls += (is_fall * (left.len() - i)) as u64;
                (i, j) = (i + 1 - is_fall, j + is_fall);
            }
            let rest = if i < left.len() { &left[i..] } else { &right[j..] };
            target[i + j..].copy_from_slice(rest);
        }
        std::mem::swap(values, &mut merged);
        run *= 2;
    }
    falls
}

fn pairs_among(count: usize) -> u64 {
    count as u64 * (count as u64).saturating_sub(1) / 2
}

/// Mann and Kendall's S.
pub(crate) fn rises_less_falls(mut values: Vec<f64>) -> f64 {
    let falls = sort_counting_falls(&mut values);
    let ties: u64 = values.chunk_by(|a, b| a == b).map(|run| pairs_among(run.len())).sum();
    (pairs_among(values.len()) - ties - falls) as f64 - falls as f64
}

/// A series at strictly increasing times.
struct Slopes<'a> {
    times: &'a [f64],
    values: &'a [f64],
}

/// A slope, with the number of pairs whose own is lower.
type Bound = (f64, u64);

impl Slopes<'_> {
    fn detrended(&self, slope: f64) -> Vec<f64> {
        self.values.iter().zip(self.times).map(|(value, time)| value - slope * time).collect()
    }

    fn bound(&self, slope: f64) -> Bound {
        (slope, sort_counting_falls(&mut self.detrended(slope)))
    }

    /// The pairs that change places between the two orders, which an insertion sort meets.
    fn between(&self, low: f64, high: f64) -> Vec<f64> {
        let (before, after) = (self.detrended(low), self.detrended(high));
        let mut order: Vec<_> = (0..before.len()).collect();
        order.sort_by(|&a, &b| (before[a] + 0.0).total_cmp(&(before[b] + 0.0)));
        let mut slopes = Vec::new();
        for end in 1..order.len() {
            for place in (0..end).rev() {
                let (a, b) = (order[place], order[place + 1]);
                if after[a] <= after[b] {
                    break;
                }
                slopes.push((self.values[a] - self.values[b]) / (self.times[a] - self.times[b]));
                order.swap(place, place + 1);
            }
        }
        slopes
    }

    /// The mean of the slopes of these two neighbouring ranks, from 0, within the bounds.
    fn middle(&self, ranks: [u64; 2], mut low: Bound, mut high: Bound, grain: f64) -> f64 {
        let few = 4 * self.values.len() as u64;
        for step in 0.. {
            if high.1.saturating_sub(low.1) <= few {
                break;
            }
            // Aim a little to either side in turn, so that both bounds close in.
            let aim = ranks[0] as f64 + few as f64 / 3.0 * if step % 2 == 0 { 1.0 } else { -1.0 };
            let share = (aim - low.1 as f64) / (high.1 - low.1) as f64;
            let share = if step < 8 { share.clamp(0.02, 0.98) } else { 0.5 };
            let trial = low.0 + share * (high.0 - low.0);
            if high.0 - low.0 <= grain || trial <= low.0 || trial >= high.0 {
                // So many pairs share one slope.
                return if low.0 <= grain && -grain <= high.0 { 0.0 } else { trial };
            }
            match self.bound(trial) {
                found if found.1 <= ranks[0] => low = found,
                found if found.1 > ranks[1] => high = found,
                found => {
                    let lower = self.middle([ranks[0]; 2], low, found, grain);
                    return (lower + self.middle([ranks[1]; 2], found, high, grain)) / 2.0;
                }
            }
        }
        let mut slopes = self.between(low.0, high.0);
        let mut at = |rank: u64| match slopes.len().checked_sub(1) {
            Some(last) => {
                *slopes.select_nth_unstable_by(last.min((rank - low.1) as usize), f64::total_cmp).1
            }
            None => low.0,
        };
        (at(ranks[0]) + at(ranks[1])) / 2.0
    }
}

fn median_slope(times: &[f64], values: &[f64]) -> f64 {
    let rows = times.len();
    if !values.iter().all(|value| value.is_finite()) {
        return f64::NAN;
    }
    let (half, pairs) = (rows / 2, pairs_among(rows));
    let elapsed: Vec<_> = times.iter().map(|time| time - times[0]).collect();
    let risen: Vec<_> = values.iter().map(|value| value - values[0]).collect();
    let mut far: Vec<_> = (half..rows)
        .map(|t| (risen[t] - risen[t - half]) / (elapsed[t] - elapsed[t - half]))
        .collect();
    far.sort_unstable_by(f64::total_cmp);
    let size = risen.iter().fold(0.0, |most, value| value.abs().max(most)) / elapsed[rows - 1];
    if size == 0.0 || !size.is_finite() {
        return size;
    }
    let (slopes, ranks) =
        (Slopes { times: &elapsed, values: &risen }, [(pairs - 1) / 2, pairs / 2]);
    let spread = (far[3 * far.len() / 4] - far[far.len() / 4]) * 2.0 / (rows as f64).sqrt();
    let outward = |side: f64, is_beyond: &dyn Fn(u64) -> bool| {
        let steps = (0..200).map(|power| side * spread.max(1e-6 * size) * 4f64.powi(power));
        steps.map(|step| slopes.bound(far[far.len() / 2] + step)).find(|found| is_beyond(found.1))
    };
    match (outward(-1.0, &|count| count <= ranks[0]), outward(1.0, &|count| count > ranks[1])) {
        (Some(low), Some(high)) => slopes.middle(ranks, low, high, 1e-13 * size),
        _ => f64::NAN,
    }
}

/// Theil and Sen's median of the slopes between all pairs of rows, for each column of each series.
pub struct MedianSlopes {
    series: SharedKernel,
    times: Vec<f64>,
}

impl MedianSlopes {
    pub fn new(series: SharedKernel, times: Vec<f64>) -> Result<Self> {
        let fits = times.len() > 1 && series.width().is_multiple_of(times.len());
        require(fits && times.is_sorted_by(|a, b| a < b), "each row needs a later time")?;
        Ok(Self { series, times })
    }
}

impl Kernel for MedianSlopes {
    fn width(&self) -> usize {
        self.series.width() / self.times.len()
    }

    fn cost(&self) -> usize {
        self.series.cost() + 400 * self.series.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        map_replicates(&*self.series, first, out, self.width(), |_, series, slopes| {
            for (j, slope) in slopes.iter_mut().enumerate() {
                let column: Vec<_> = series[j..].iter().step_by(self.width()).copied().collect();
                *slope = median_slope(&self.times, &column);
            }
        });
    }
}
