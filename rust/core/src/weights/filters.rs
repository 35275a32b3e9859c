//! Linear maps from independent shocks to correlated multipliers, exact at any times.

use crate::simd::{accumulate, vectorized};

pub(super) trait Filter: Send + Sync {
    fn shocks(&self) -> usize;

    /// The first shock at or after the time of `row`.
    fn shock_of(&self, row: usize) -> usize;

    /// Rough nanoseconds for each shock.
    fn cost(&self) -> usize {
        2
    }

    /// Turns `shocks`, which it may overwrite, into one multiplier for each row.
    fn apply(&self, shocks: &mut [f64], multipliers: &mut [f64]);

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

    fn apply(&self, shocks: &mut [f64], multipliers: &mut [f64]) {
        multipliers.copy_from_slice(shocks);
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
    /// The steps in every window, if each window opens one step after the last.
    sliding: Option<usize>,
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
        Self { steps, windows, sliding: slides.then_some(span as usize) }
    }
}

impl Filter for Brownian {
    fn shocks(&self) -> usize {
        self.steps.len()
    }

    fn shock_of(&self, row: usize) -> usize {
        self.windows[row][0] as usize
    }

    fn apply(&self, path: &mut [f64], multipliers: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || path.iter_mut().zip(&self.steps).for_each(|(shock, step)| *shock *= step),
        );
        accumulate(path);
        if let Some(span) = self.sliding {
            for ((multiplier, open), close) in multipliers.iter_mut().zip(&*path).zip(&path[span..])
            {
                *multiplier = close - open;
            }
        } else {
            for (multiplier, &[open, close]) in multipliers.iter_mut().zip(&self.windows) {
                *multiplier = path[close as usize] - path[open as usize];
            }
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

    fn apply(&self, shocks: &mut [f64], multipliers: &mut [f64]) {
        let mut last = 0.0;
        for ((multiplier, shock), [kept, new]) in
            multipliers.iter_mut().zip(shocks).zip(&self.weights)
        {
            last = kept * last + new * *shock;
            *multiplier = last;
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
