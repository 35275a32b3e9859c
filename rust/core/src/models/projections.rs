//! Local projections with White's variances, by least squares or with an instrument.

use std::ops::Range;

use super::proxy::Proxy;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{LaneMatrix, add_products, dot};
use crate::lanes::Lanes;
use crate::linear::{LEAST_PIVOT, ROUNDING};
use crate::simd::vectorized;
use crate::table::Table;

/// Rows whose controls, being lags of a few series, stay in the first cache.
const ROWS_AT_ONCE: usize = 48;
/// Products lose half their digits where the controls leave less than this share of the squares.
const HALF_THE_DIGITS: f64 = 1e-8;

pub struct ProjectionModel {
    /// A regressor in each row, over the rows after the first `lags`.
    pub fixed: Table,
    pub lags: usize,
    /// Without an instrument, the present values of the variables before it are controls too.
    pub shock: usize,
    pub horizons: usize,
    pub cumulative: bool,
    /// Whether the regressor is the shock's variable summed over the horizons.
    pub multiplier: bool,
    /// 1 for each row that the regressions use, and otherwise 0.
    pub counted: Vec<f64>,
    pub instrument: Option<SharedKernel>,
}

/// A replicate has four tables over horizons and variables. The first holds the slopes, each a ratio
/// N / D. The others hold, over D², the variance of N less the slope times D, its covariance with
/// D, and D's variance.
pub struct Projections {
    model: ProjectionModel,
    variables: usize,
    fixed: Vec<Vec<Lanes>>,
}

impl Projections {
    pub fn on(paths: SharedKernel, model: ProjectionModel) -> Result<Mapped> {
        let rows = model.fixed.columns();
        let variables = paths.width() / (rows + model.lags).max(1);
        let fits = paths.width() == variables * (rows + model.lags)
            && model.shock < variables
            && (1..=rows).contains(&model.horizons)
            && model.counted.len() == rows
            && model.instrument.iter().all(|instrument| instrument.width() == 2 * rows);
        require(fits, "the paths must match the regressors and the horizons")?;
        let splat =
            |i: usize| model.fixed.row(i).iter().map(|&value| Lanes::splat(value)).collect();
        let fixed = (0..model.fixed.rows()).map(splat).collect();
        Ok(Mapped::new(paths, Self { model, variables, fixed }))
    }

    #[inline(always)]
    fn project(
        &self,
        series: &[&mut [Lanes]],
        totals: &mut [&mut [Lanes]],
        proxy: Option<Proxy>,
        out: &mut [Lanes],
    ) {
        let ProjectionModel { lags, shock, horizons, cumulative, multiplier, .. } = self.model;
        let rows = self.model.fixed.columns();
        let at = |variable: usize, lag: usize| &series[variable][lags - lag..][..rows];
        let present = (0..if proxy.is_some() { 0 } else { shock }).map(|variable| at(variable, 0));
        let past =
            (1..=lags).flat_map(|lag| (0..self.variables).map(move |variable| at(variable, lag)));
        let controls: Vec<_> =
            self.fixed.iter().map(Vec::as_slice).chain(past).chain(present).collect();
        let Proxy { values: instrument, mut seen } = proxy.unwrap_or_else(|| Proxy {
            values: at(shock, 0).to_vec(),
            seen: vec![Lanes::splat(1.0); rows],
        });
        for (value, &counted) in seen.iter_mut().zip(&self.model.counted) {
            *value = *value * Lanes::splat(counted);
        }
        let mut products = LaneMatrix::zeros(controls.len() + 1);
        let mut counted = [Lanes::default(); ROWS_AT_ONCE];
        for (first, seen) in (0..).step_by(ROWS_AT_ONCE).zip(seen.chunks(ROWS_AT_ONCE)) {
            for (i, column) in controls.iter().enumerate() {
                write_products(&column[first..], seen, &mut counted);
                let sums = &mut products.row_mut(i)[..=i];
                add_products(&counted[..seen.len()], |j| &controls[j][first..], 1, sums);
            }
        }
        let regressors = [&controls[..], &[&instrument[..]]].concat();
        for horizon in 0..horizons {
            let (used, mut factor) = (rows - horizon, products.clone());
            factor.eliminate(controls.len());
            let later = |variable: usize| &at(variable, 0)[horizon..];
            for (variable, total) in totals.iter_mut().enumerate() {
                if cumulative || (multiplier && variable == shock) {
                    for (sum, &value) in total.iter_mut().zip(later(variable)) {
                        *sum = *sum + value;
                    }
                }
            }
            let cause = if multiplier { &*totals[shock] } else { at(shock, 0) };
            let outcome =
                |variable: usize| if cumulative { &*totals[variable] } else { later(variable) };
            let columns: Vec<_> = [&instrument[..], cause]
                .into_iter()
                .chain((0..self.variables).map(outcome))
                .collect();
            let stage = Stage {
                regressors: &regressors,
                fixed: self.fixed.len(),
                columns: &columns,
                seen: &seen[..used],
            };
            for (variable, found) in stage.entries(&mut factor).into_iter().enumerate() {
                for (table, value) in found.into_iter().enumerate() {
                    out[(table * horizons + horizon) * self.variables + variable] = value;
                }
            }
            let last: Vec<_> = controls.iter().map(|column| column[used - 1]).collect();
            products.add_row(&last, Lanes::default() - seen[used - 1]);
        }
    }
}

#[inline(always)]
fn write_products(values: &[Lanes], weights: &[Lanes], out: &mut [Lanes]) {
    for ((product, &value), &weight) in out.iter_mut().zip(values).zip(weights) {
        *product = weight * value;
    }
}

/// One horizon's regressions. They share each pass over the rows, and store no residuals.
struct Stage<'a> {
    /// The controls, and then the instrument.
    regressors: &'a [&'a [Lanes]],
    /// How many of the first are not values of the series.
    fixed: usize,
    /// The instrument, the cause and each outcome.
    columns: &'a [&'a [Lanes]],
    seen: &'a [Lanes],
}

/// Sums over the rows, of what the controls leave.
struct Sums {
    /// Each column's product with the instrument.
    products: Vec<Lanes>,
    /// The squares of the instrument and of the cause.
    left: [Lanes; 2],
    /// For each outcome, its scores' squares and their product with the first stage's.
    spreads: Vec<[Lanes; 2]>,
    /// The squares of the first stage's scores.
    shared: Lanes,
}

impl Stage<'_> {
    /// Each column's slopes on the controls, its residuals' product with the instrument's, and the
    /// squares that the fixed controls and then the others explain. The factor's last row is scratch.
    #[inline(always)]
    fn fit(&self, factor: &mut LaneMatrix) -> (Vec<Vec<Lanes>>, Vec<Lanes>, Vec<[Lanes; 2]>) {
        let count = self.regressors.len() - 1;
        let mut moments = vec![vec![Lanes::default(); count + 1]; self.columns.len()];
        let mut counted = [Lanes::default(); ROWS_AT_ONCE];
        for (first, seen) in (0..).step_by(ROWS_AT_ONCE).zip(self.seen.chunks(ROWS_AT_ONCE)) {
            for (column, sums) in self.columns.iter().zip(&mut moments) {
                write_products(&column[first..], seen, &mut counted);
                add_products(&counted[..seen.len()], |j| &self.regressors[j][first..], 1, sums);
            }
        }
        let (mut slopes, mut pulls, mut explained) = (Vec::new(), Vec::new(), Vec::new());
        for column in 0..moments.len() {
            factor.whiten(0, &mut moments[column][..count]);
            pulls.push(moments[column][count] - dot(&moments[0][..count], &moments[column]));
            let (fixed, others) = moments[column][..count].split_at(self.fixed);
            explained.push([dot(fixed, fixed), dot(others, others)]);
            factor.row_mut(count).copy_from_slice(&moments[column]);
            slopes.push(factor.coefficients(count, count));
        }
        (slopes, pulls, explained)
    }

    /// Each outcome's entry in the four tables. The products from the first pass have lost digits
    /// to the controls, so they only centre the scores, and the slopes come from the residuals.
    #[inline(always)]
    fn entries(&self, factor: &mut LaneMatrix) -> Vec<[Lanes; 4]> {
        let (slopes, mut rough, explained) = self.fit(factor);
        let share = |column: usize, share: f64| {
            (explained[column][0] + explained[column][1]) * Lanes::splat(share)
        };
        let mut is_refined = false;
        let Sums { products, left, spreads, shared } = loop {
            let sums = self.sums(&slopes, &rough);
            // Lags leave almost nothing of an explosive series, whose scores are then centred anew.
            let (zero, least) = (Lanes::default(), |column| share(column, HALF_THE_DIGITS));
            let lack = (least(0) - sums.left[0]).max(least(1) - sums.left[1]);
            if is_refined || !lack.0.iter().any(|&lack| lack > 0.0) {
                break sums;
            }
            for (rough, &product) in rough.iter_mut().zip(&sums.products) {
                *rough = zero.below(lack, product, *rough);
            }
            is_refined = true;
        };
        // No slope is identified if the fixed controls repeat the instrument or the cause, or if
        // all the controls leave only rounding of one.
        let (mut strength, none) = (products[1], Lanes::splat(f64::NAN));
        for (column, (left, &[fixed, others])) in left.into_iter().zip(&explained).enumerate() {
            strength = (fixed * Lanes::splat(LEAST_PIVOT)).below(left + others, strength, none);
            strength = share(column, ROUNDING).below(left, strength, none);
        }
        let square = strength * strength;
        let entry = |(&product, [own, joint]): (&Lanes, [Lanes; 2])| {
            [product / strength, own / square, joint / square, shared / square]
        };
        products[2..].iter().zip(spreads).map(entry).collect()
    }

    /// The scores are centred by the ratios of the `rough` products.
    #[inline(always)]
    fn sums(&self, slopes: &[Vec<Lanes>], rough: &[Lanes]) -> Sums {
        let zero = Lanes::default();
        let (first_slope, mut strength, mut shared) = (rough[1] / rough[0], zero, zero);
        let ratios: Vec<_> = rough[2..].iter().map(|&product| product / rough[1]).collect();
        let (mut products, mut spreads) = (vec![zero; rough.len()], vec![[zero; 2]; ratios.len()]);
        let mut rests = vec![[zero; ROWS_AT_ONCE]; self.columns.len()];
        let (mut first_scores, mut left) = ([zero; ROWS_AT_ONCE], [zero; 2]);
        for (first, seen) in (0..).step_by(ROWS_AT_ONCE).zip(self.seen.chunks(ROWS_AT_ONCE)) {
            for ((column, slopes), rest) in self.columns.iter().zip(slopes).zip(&mut rests) {
                let rest = &mut rest[..seen.len()];
                rest.copy_from_slice(&column[first..first + seen.len()]);
                let (fours, last) = rest.as_chunks_mut::<4>();
                for (row, values) in (first..).step_by(4).zip(fours.iter_mut()) {
                    remove_fitted(values, row, self.regressors, slopes);
                }
                for (row, value) in (first + 4 * fours.len()..).zip(last) {
                    remove_fitted(std::array::from_mut(value), row, self.regressors, slopes);
                }
            }
            let [pull, cause, outcomes @ ..] = &mut rests[..] else { unreachable!() };
            for (t, &seen) in seen.iter().enumerate() {
                let score = cause[t] - first_slope * pull[t];
                pull[t] = pull[t] * seen;
                left = [left[0] + pull[t] * pull[t], left[1] + cause[t] * cause[t] * seen];
                first_scores[t] = score * pull[t];
                strength = strength + pull[t] * cause[t];
                shared = shared + first_scores[t] * first_scores[t];
            }
            for (j, (rest, &ratio)) in outcomes.iter().zip(&ratios).enumerate() {
                let (mut product, [mut own, mut joint]) = (products[2 + j], spreads[j]);
                for t in 0..seen.len() {
                    let score = (rest[t] - ratio * cause[t]) * pull[t];
                    product = product + pull[t] * rest[t];
                    (own, joint) = (own + score * score, joint + score * first_scores[t]);
                }
                (products[2 + j], spreads[j]) = (product, [own, joint]);
            }
        }
        (products[0], products[1]) = (left[0], strength);
        Sums { products, left, spreads, shared }
    }
}

/// From a few rows, which stay in registers, from row `first` on.
#[inline(always)]
fn remove_fitted<const ROWS: usize>(
    values: &mut [Lanes; ROWS],
    first: usize,
    controls: &[&[Lanes]],
    slopes: &[Lanes],
) {
    let mut rest = *values;
    for (&slope, column) in slopes.iter().zip(controls) {
        let cells = &column[first..first + ROWS];
        for i in 0..ROWS {
            rest[i] = rest[i] - slope * cells[i];
        }
    }
    *values = rest;
}

impl LaneMap for Projections {
    fn width(&self) -> usize {
        4 * self.model.horizons * self.variables
    }

    fn cost(&self) -> usize {
        500 + self.width() * self.model.fixed.columns() * (1 + self.model.lags * self.variables) / 8
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        // Many smaller blocks would go back to the system after each call, and be faulted in again.
        let mut block = vec![Lanes::default(); 2 * path.len()];
        let mut columns: Vec<_> = block.chunks_exact_mut(path.len() / self.variables).collect();
        let (series, totals) = columns.split_at_mut(self.variables);
        for (t, row) in path.chunks_exact(self.variables).enumerate() {
            series.iter_mut().zip(row).for_each(|(column, &value)| column[t] = value);
        }
        let proxy =
            self.model.instrument.as_ref().map(|source| Proxy::drawn(&**source, replicates));
        vectorized(
            #[inline(always)]
            || self.project(series, totals, proxy, out),
        );
    }
}
