//! Linear maps from independent shocks to correlated multipliers, exact at any times.

use crate::random::WHOLE_DRAW;
use crate::simd::{accumulate, vectorized};

pub(super) type Draw<'a> = &'a mut dyn FnMut(&mut [f64]);

pub(super) trait Filter: Send + Sync {
    fn shocks(&self) -> usize;

    /// The first shock at or after the time of `row`.
    fn shock_of(&self, row: usize) -> usize;

    /// Rough nanoseconds for each shock.
    fn cost(&self) -> usize {
        2
    }

    /// The shocks that [`Self::apply`] holds at a time, beside the multipliers.
    fn held(&self) -> usize {
        0
    }

    /// Turns the shocks, which come in order from `draw`, into one multiplier for each row.
    fn apply(&self, draw: Draw, held: &mut [f64], multipliers: &mut [f64]);

    /// The loadings on the shocks of the sum of `values` times their multipliers.
    fn transpose(&self, values: &[f64]) -> Vec<f64>;
}

/// Independent multipliers for this many rows.
pub(super) struct Identity(pub usize);

impl Filter for Identity {
    fn shocks(&self) -> usize {
        self.0
    }

    fn shock_of(&self, row: usize) -> usize {
        row
    }

    fn apply(&self, draw: Draw, _: &mut [f64], multipliers: &mut [f64]) {
        draw(multipliers);
    }

    fn transpose(&self, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }
}

/// The Bartlett window: increments of one Brownian path over `[time, time + bandwidth]`.
pub(super) struct Brownian {
    /// The standard deviation of each step of the path; the first is zero.
    steps: Vec<f64>,
    /// The steps at which each row's window opens and closes.
    windows: Vec<[u32; 2]>,
    /// Whether each window opens and closes one step after the last.
    slides: bool,
}

impl Brownian {
    pub(super) fn new(times: &[f64], bandwidth: f64) -> Self {
        let mut steps = Vec::with_capacity(2 * times.len());
        steps.push(0.0);
        let mut windows = vec![[0; 2]; times.len()];
        let (mut opened, mut closed, mut now) = (0, 0, times[0]);
        while closed < times.len() {
            let closing = times[closed] + bandwidth;
            let opens = opened < times.len() && (opened == closed || times[opened] <= closing);
            let next = if opens { times[opened] } else { closing };
            // No window covers the time between the last closing and the next opening.
            if next > now && opened > closed {
                steps.push(((next - now) / bandwidth).sqrt());
            }
            now = next;
            let row = if opens { &mut opened } else { &mut closed };
            windows[*row][usize::from(!opens)] = steps.len() as u32 - 1;
            *row += 1;
        }
        let span = windows[0][1];
        let slides = windows.iter().zip(0..).all(|(window, row)| *window == [row, row + span]);
        Self { steps, windows, slides }
    }

    /// Joins to each row from `row` on the value at one `end` of its window, as far as those lie in
    /// `path`, which starts at step `first`. Returns the next row.
    #[inline(always)]
    fn read(
        &self,
        end: usize,
        row: usize,
        first: usize,
        path: &[f64],
        out: &mut [f64],
        join: impl Fn(f64, f64) -> f64,
    ) -> usize {
        let windows = &self.windows[row..];
        let count = windows.partition_point(|window| (window[end] as usize) < first + path.len());
        let out = &mut out[row..row + count];
        if self.slides && count > 0 {
            let values = &path[windows[0][end] as usize - first..];
            out.iter_mut().zip(values).for_each(|(own, &value)| *own = join(*own, value));
        } else {
            for (own, window) in out.iter_mut().zip(windows) {
                *own = join(*own, path[window[end] as usize - first]);
            }
        }
        row + count
    }
}

impl Filter for Brownian {
    fn shocks(&self) -> usize {
        self.steps.len()
    }

    fn shock_of(&self, row: usize) -> usize {
        self.windows[row][0] as usize
    }

    fn held(&self) -> usize {
        self.shocks().min(16 * WHOLE_DRAW)
    }

    /// A piece of the path at a time, which stays in the first cache however long the series is.
    fn apply(&self, draw: Draw, held: &mut [f64], multipliers: &mut [f64]) {
        let (mut level, mut opened, mut closed) = (0.0, 0, 0);
        for (first, steps) in (0..).step_by(held.len()).zip(self.steps.chunks(held.len())) {
            let path = &mut held[..steps.len()];
            draw(path);
            vectorized(
                #[inline(always)]
                || path.iter_mut().zip(steps).for_each(|(shock, step)| *shock *= step),
            );
            path[0] += level;
            accumulate(path);
            level = path[path.len() - 1];
            opened = self.read(0, opened, first, path, multipliers, |_, open| open);
            closed = self.read(1, closed, first, path, multipliers, |open, close| close - open);
        }
    }

    fn transpose(&self, values: &[f64]) -> Vec<f64> {
        let mut loadings = vec![0.0; self.shocks() + 1];
        for (value, &[open, close]) in values.iter().zip(&self.windows) {
            loadings[open as usize + 1] += value;
            loadings[close as usize + 1] -= value;
        }
        loadings.pop();
        accumulate(&mut loadings);
        loadings.iter_mut().zip(&self.steps).for_each(|(loading, step)| *loading *= step);
        loadings
    }
}

/// The exponential window: an AR(1) whose coefficient follows the gap between rows.
pub(super) struct Decaying {
    /// For each row, the weights of the previous multiplier and of the new shock.
    weights: Vec<[f64; 2]>,
}

impl Decaying {
    pub(super) fn new(times: &[f64], bandwidth: f64) -> Self {
        let later = times.windows(2).map(|pair| {
            let decay = (pair[0] - pair[1]) / bandwidth;
            [decay.exp(), (-(2.0 * decay).exp_m1()).sqrt()]
        });
        Self { weights: [[0.0, 1.0]].into_iter().chain(later).collect() }
    }
}

impl Filter for Decaying {
    fn shocks(&self) -> usize {
        self.weights.len()
    }

    fn shock_of(&self, row: usize) -> usize {
        row
    }

    fn apply(&self, draw: Draw, _: &mut [f64], multipliers: &mut [f64]) {
        draw(multipliers);
        let mut last = 0.0;
        for (value, [kept, new]) in multipliers.iter_mut().zip(&self.weights) {
            last = kept * last + new * *value;
            *value = last;
        }
    }

    fn transpose(&self, values: &[f64]) -> Vec<f64> {
        let mut loadings = values.to_vec();
        let mut carried = 0.0;
        for (loading, [kept, new]) in loadings.iter_mut().zip(&self.weights).rev() {
            let total = *loading + carried;
            (*loading, carried) = (new * total, kept * total);
        }
        loadings
    }
}
