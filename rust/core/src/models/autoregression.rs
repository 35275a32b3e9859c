//! Paths of a vector autoregression, with replicates in the vector lanes.

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes, keep_sums_apart, write_rows};
use crate::look_ups::{Entries, LookUps};
use crate::simd::vectorized;
use crate::table::Table;

/// Equations that share each load of a past value.
const GROUP: usize = 4;

/// `initial` rows, and then `drift[t] + shock[t] + sum of coefficients * earlier rows`.
pub struct Autoregression {
    shocks: SharedKernel,
    initial: Table,
    drift: Table,
    /// For each group of equations, how far before their row each value lies that enters one of
    /// them, and its coefficients; furthest first.
    terms: Vec<Vec<(usize, [f64; GROUP])>>,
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
        let terms_of = |first: usize| {
            let all = (0..coefficients.rows()).map(|row| {
                let slope = |i: usize| coefficients.row(row).get(first + i).copied().unwrap_or(0.0);
                ((row / variables + 1) * variables - row % variables, std::array::from_fn(slope))
            });
            let mut terms: Vec<_> = all.filter(|&(_, slopes)| slopes != [0.0; GROUP]).collect();
            terms.sort_by_key(|&(back, _)| std::cmp::Reverse(back));
            terms
        };
        Ok(Self {
            terms: (0..variables).step_by(GROUP).map(terms_of).collect(),
            shocks,
            initial,
            drift,
        })
    }

    /// Turns the shocks, which are `drawn` or else lie after the initial rows, into values.
    #[inline(always)]
    fn recurse(&self, drawn: Option<LookUps>, path: &mut [Lanes]) {
        let (start, drift) = (self.initial.values().len(), self.drift.values());
        let variables = self.drift.columns();
        if variables == 1 {
            match self.terms[0][..] {
                [(1, [a, ..])] => return in_registers([a], drift, drawn, &mut path[start - 1..]),
                [(2, [a, ..]), (1, [b, ..])] => {
                    return in_registers([a, b], drift, drawn, &mut path[start - 2..]);
                }
                [(3, [a, ..]), (2, [b, ..]), (1, [c, ..])] => {
                    return in_registers([a, b, c], drift, drawn, &mut path[start - 3..]);
                }
                [(4, [a, ..]), (3, [b, ..]), (2, [c, ..]), (1, [d, ..])] => {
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
        for (now, drift) in (start..).step_by(variables).zip(drift.chunks_exact(variables)) {
            let (past, row) = path[..now + variables].split_at_mut(now);
            for ((values, drift), terms) in
                row.chunks_mut(GROUP).zip(drift.chunks(GROUP)).zip(&self.terms)
            {
                match values.len() {
                    1 => advance::<1>(terms, past, drift, values),
                    2 => advance::<2>(terms, past, drift, values),
                    3 => advance::<3>(terms, past, drift, values),
                    _ => advance::<GROUP>(terms, past, drift, values),
                }
            }
        }
    }
}

/// Turns the shocks of `COUNT` equations into their values.
#[inline(always)]
fn advance<const COUNT: usize>(
    terms: &[(usize, [f64; GROUP])],
    past: &[Lanes],
    drift: &[f64],
    values: &mut [Lanes],
) {
    let mut sums = [Lanes::default(); COUNT];
    for i in 0..COUNT {
        sums[i] = values[i] + Lanes::splat(drift[i]);
    }
    for (back, slopes) in terms {
        let earlier = &past[past.len() - back];
        for i in (0..COUNT).rev() {
            sums[i] = add(sums[i], slopes[i], *earlier);
            keep_sums_apart();
        }
    }
    for i in 0..COUNT {
        values[i] = sums[i];
        keep_sums_apart();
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
            || self.recurse(entries.as_ref().map(Entries::look_ups), out),
        );
    }
}
