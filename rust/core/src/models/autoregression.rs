//! Paths of a vector autoregression, with replicates in the vector lanes.

use crate::error::{Result, require};
use crate::kernel::{Kernel, LANES, SharedKernel};
use crate::simd::vectorized;
use crate::table::Table;

type Lanes = [f64; LANES];

/// Values of each path that are moved into the lanes at a time.
const TILE: usize = 256;

/// `initial` rows, and then `drift[t] + shock[t] + sum of coefficients * earlier rows`.
pub struct Autoregression {
    shocks: SharedKernel,
    initial: Table,
    drift: Table,
    /// For each variable, how many values back its nonzero coefficients reach, furthest first.
    terms: Vec<Vec<(usize, f64)>>,
}

impl Autoregression {
    /// `coefficients` has a row for each lag and variable, and a column for each equation.
    pub fn new(
        shocks: SharedKernel,
        coefficients: &Table,
        initial: Table,
        drift: Table,
    ) -> Result<Self> {
        let variables = drift.columns();
        let fits = shocks.width() == drift.values().len()
            && (initial.columns(), coefficients.columns()) == (variables, variables)
            && coefficients.rows() <= initial.values().len();
        require(fits, "shocks, drift and initial rows must match the coefficients")?;
        let terms_of = |equation: usize| {
            let back = |row: usize| (row / variables + 1) * variables + equation - row % variables;
            let all = coefficients.column(equation).enumerate().map(|(row, c)| (back(row), c));
            let mut terms: Vec<_> = all.filter(|&(_, coefficient)| coefficient != 0.0).collect();
            terms.sort_by_key(|&(back, _)| std::cmp::Reverse(back));
            terms
        };
        Ok(Self { terms: (0..variables).map(terms_of).collect(), shocks, initial, drift })
    }

    /// Adds the lag terms to `tile[history..]`, which holds whole rows.
    #[inline(always)]
    fn recurse(&self, tile: &mut [Lanes], history: usize) {
        let add = |sum: Lanes, coefficient: f64, past: Lanes| -> Lanes {
            std::array::from_fn(|lane| sum[lane] + coefficient * past[lane])
        };
        if let [terms] = &self.terms[..]
            && let [older @ .., (1, latest)] = &terms[..]
        {
            // The last value stays in a register: reloading it would lengthen the serial chain.
            let mut last = tile[history - 1];
            for place in history..tile.len() {
                let sum =
                    older.iter().fold(tile[place], |s, &(back, c)| add(s, c, tile[place - back]));
                last = add(sum, *latest, last);
                tile[place] = last;
            }
            return;
        }
        for (place, terms) in (history..tile.len()).zip(self.terms.iter().cycle()) {
            tile[place] =
                terms.iter().fold(tile[place], |s, &(back, c)| add(s, c, tile[place - back]));
        }
    }

    /// Turns the shocks in up to `LANES` rows of `paths` into values.
    #[inline(always)]
    fn advance(&self, paths: &mut [f64], tile: &mut [Lanes]) {
        let (initial, width) = (self.initial.values(), self.width());
        let history = initial.len();
        tile.iter_mut().zip(initial).for_each(|(lanes, &value)| *lanes = [value; LANES]);
        let step = tile.len() - history;
        for (start, drift) in (history..).step_by(step).zip(self.drift.values().chunks(step)) {
            let used = &mut tile[..history + drift.len()];
            to_lanes(paths, width, start, &mut used[history..]);
            for (lanes, drift) in used[history..].iter_mut().zip(drift) {
                *lanes = lanes.map(|shock| shock + drift);
            }
            self.recurse(used, history);
            from_lanes(&used[history..], paths, width, start);
            used.copy_within(drift.len().., 0);
        }
    }
}

#[inline(always)]
fn to_lanes(paths: &[f64], width: usize, start: usize, tile: &mut [Lanes]) {
    if paths.len() == LANES * width {
        let rows: [&[f64]; LANES] =
            std::array::from_fn(|i| &paths[i * width + start..][..tile.len()]);
        for (place, lanes) in tile.iter_mut().enumerate() {
            *lanes = std::array::from_fn(|lane| rows[lane][place]);
        }
        return;
    }
    tile.fill([0.0; LANES]);
    for (lane, path) in paths.chunks_exact(width).enumerate() {
        tile.iter_mut().zip(&path[start..]).for_each(|(lanes, &value)| lanes[lane] = value);
    }
}

#[inline(always)]
fn from_lanes(tile: &[Lanes], paths: &mut [f64], width: usize, start: usize) {
    for (lane, path) in paths.chunks_exact_mut(width).enumerate().take(LANES) {
        path[start..].iter_mut().zip(tile).for_each(|(value, lanes)| *value = lanes[lane]);
    }
}

impl Kernel for Autoregression {
    fn width(&self) -> usize {
        self.initial.values().len() + self.drift.values().len()
    }

    fn cost(&self) -> usize {
        self.shocks.cost() + self.width() * (2 + self.terms[0].len() / 4)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let initial = self.initial.values();
        let step = TILE.max(initial.len()).next_multiple_of(self.terms.len());
        let mut tile = vec![[0.0; LANES]; initial.len() + step];
        for (start, paths) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * self.width())) {
            for (replicate, path) in (start..).zip(paths.chunks_exact_mut(self.width())) {
                let (observed, drawn) = path.split_at_mut(initial.len());
                observed.copy_from_slice(initial);
                self.shocks.fill(replicate, drawn);
            }
            vectorized(
                #[inline(always)]
                || self.advance(paths, &mut tile),
            );
        }
    }
}
