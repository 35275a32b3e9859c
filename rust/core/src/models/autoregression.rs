//! Paths of a vector autoregression, with replicates in the vector lanes.

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes, write_rows};
use crate::look_ups::LookUps;
use crate::simd::vectorized;
use crate::table::Table;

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

    /// Turns the shocks, which are `drawn` or else lie after the initial rows, into values.
    #[inline(always)]
    fn recurse(&self, drawn: Option<LookUps>, path: &mut [Lanes]) {
        let (start, drift) = (self.initial.values().len(), self.drift.values());
        if let [terms] = &self.terms[..] {
            match terms[..] {
                [(1, a)] => return in_registers([a], drift, drawn, &mut path[start - 1..]),
                [(2, a), (1, b)] => {
                    return in_registers([a, b], drift, drawn, &mut path[start - 2..]);
                }
                [(3, a), (2, b), (1, c)] => {
                    return in_registers([a, b, c], drift, drawn, &mut path[start - 3..]);
                }
                [(4, a), (3, b), (2, c), (1, d)] => {
                    return in_registers([a, b, c, d], drift, drawn, &mut path[start - 4..]);
                }
                _ => {}
            }
        }
        if let Some(drawn) = drawn {
            drawn.across(
                &mut path[start..],
                #[inline(always)]
                |_, shock| shock,
            );
        }
        let places = (start..path.len()).zip(drift);
        for ((place, &drift), terms) in places.zip(self.terms.iter().cycle()) {
            let news = path[place] + Lanes::splat(drift);
            path[place] =
                terms.iter().fold(news, |sum, &(back, c)| add(sum, c, path[place - back]));
        }
    }
}

#[inline(always)]
fn add(sum: Lanes, slope: f64, past: Lanes) -> Lanes {
    sum + Lanes::splat(slope) * past
}

/// A low order for one variable: reloading the last values would lengthen the serial chain.
#[inline(always)]
fn in_registers<const ORDER: usize>(
    slopes: [f64; ORDER],
    drift: &[f64],
    drawn: Option<LookUps>,
    path: &mut [Lanes],
) {
    let mut past: [Lanes; ORDER] = std::array::from_fn(|i| path[i]);
    let values = &mut path[ORDER..];
    let drift = &drift[..values.len()];
    match drawn {
        Some(drawn) => drawn.across(
            values,
            #[inline(always)]
            |t, shock| step(&slopes, &mut past, shock, drift[t]),
        ),
        None => {
            for (value, &drift) in values.iter_mut().zip(drift) {
                *value = step(&slopes, &mut past, *value, drift);
            }
        }
    }
}

#[inline(always)]
fn step<const ORDER: usize>(
    slopes: &[f64; ORDER],
    past: &mut [Lanes; ORDER],
    shock: Lanes,
    drift: f64,
) -> Lanes {
    let mut sum = shock + Lanes::splat(drift);
    for i in 0..ORDER {
        sum = add(sum, slopes[i], past[i]);
    }
    for i in 1..ORDER {
        past[i - 1] = past[i];
    }
    past[ORDER - 1] = sum;
    sum
}

impl Kernel for Autoregression {
    fn width(&self) -> usize {
        self.initial.values().len() + self.drift.values().len()
    }

    fn cost(&self) -> usize {
        self.shocks.cost() + self.width() * (2 + self.terms[0].len() / 4)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut path = vec![Lanes::default(); self.width()];
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * self.width())) {
            self.fill_lanes(start, rows.len() / self.width(), &mut path);
            write_rows(&path, rows);
        }
    }

    fn fill_lanes(&self, first: u64, count: usize, out: &mut [Lanes]) {
        let (observed, drawn) = out.split_at_mut(self.initial.values().len());
        observed
            .iter_mut()
            .zip(self.initial.values())
            .for_each(|(lanes, &v)| *lanes = Lanes::splat(v));
        let entries = self.shocks.entries(first, count);
        if entries.is_none() {
            self.shocks.fill_lanes(first, count, drawn);
        }
        vectorized(
            #[inline(always)]
            || match &entries {
                Some((table, rows)) => self.recurse(Some(LookUps::new(table, rows)), out),
                None => self.recurse(None, out),
            },
        );
    }
}
