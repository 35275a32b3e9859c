//! The logarithm of a long-run variance, averaged over models by their Akaike weights.

use super::burg;
use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::random::ln;
use crate::simd::{add_scaled, dot, vectorized};
use crate::special::exp;
use crate::table::Table;

/// A weight below this changes no digit that matters.
const NEGLIGIBLE: f64 = 1e-14;
/// The variance of log V at which the degrees of freedom reach their floor of 2. Its first-order
/// formula fails beyond that, as a root nears one, so the correction of the bias stops there too.
const WIDEST: f64 = 2.0;

#[inline(always)]
fn bias(spread: f64) -> f64 {
    spread.min(WIDEST) / 2.0
}

/// The candidates beside the autoregressions: spectra that are known up to their scale.
pub struct Shapes {
    /// Bin b holds the cosine coefficients from `edges[b]` up to `edges[b + 1]`.
    pub edges: Vec<usize>,
    /// For each shape, the variance of the mean's coefficient over that of each bin's.
    pub ratios: Table,
    /// The logarithms of those.
    pub log_ratios: Table,
    /// What each shape adds to its criterion, whatever the data.
    pub costs: Vec<f64>,
    /// The shapes from this one on have long memory.
    pub first_fractional: usize,
    /// Whether those enter the average.
    pub averages_fractional: bool,
    pub highest_order: usize,
    /// The cosine and the sine of each bin's frequency, in two rows.
    pub turns: Table,
}

/// A row is the mean of log V, its variance within and between the candidates, and the weight that
/// long memory would take. With `with_spectrum`, the mean log spectrum at zero and in each bin
/// follows, without the correction of its bias.
pub struct Average {
    cosines: Table,
    series: Table,
    shapes: Shapes,
    with_spectrum: bool,
}

impl Average {
    /// Each row of `series` has the same row of `cosines` as its coefficients.
    pub fn new(cosines: Table, series: Table, shapes: Shapes, with_spectrum: bool) -> Result<Self> {
        let Shapes { edges, ratios, log_ratios, costs, turns, .. } = &shapes;
        let fits = (cosines.rows(), cosines.columns()) == (series.rows(), series.columns())
            && cosines.rows() > 0
            && edges.is_sorted()
            && edges.last() == Some(&cosines.columns())
            && [ratios, log_ratios, turns].iter().all(|table| table.columns() + 1 == edges.len())
            && [ratios.rows(), log_ratios.rows(), turns.rows()] == [costs.len(), costs.len(), 2]
            && shapes.first_fractional <= costs.len()
            && shapes.highest_order + 1 < series.columns();
        require(fits, "the shapes must match the coefficients")?;
        Ok(Self { cosines, series, shapes, with_spectrum })
    }

    #[inline(always)]
    fn average(&self, column: usize, out: &mut [f64]) {
        let Shapes { edges, ratios, costs, first_fractional, .. } = &self.shapes;
        let (cosines, m) = (self.cosines.row(column), self.cosines.columns() as f64);
        let orders = burg::orders(self.series.row(column), self.shapes.highest_order);
        let count = orders.len() + costs.len();
        let [mut logs, mut spreads, mut weights] = [0.0, 2.0 / m, 0.0].map(|v| vec![v; count]);

        // Until they are weights, `weights` hold each criterion less that of white noise.
        let mut lower_precisions = 0.0;
        // A mean varies no more than one of its terms.
        let most = m * orders[0].long_run_variance;
        for (p, order) in orders.iter().enumerate() {
            spreads[p] += 4.0 * order.long_run_variance * lower_precisions / m;
            logs[p] = ln(order.long_run_variance.min(most)) + bias(spreads[p]);
            weights[p] = m * order.log_shocks + 2.0 * p as f64 * m / (m - p as f64 - 1.0);
            lower_precisions += 1.0 / order.long_run_variance;
        }
        let power: Vec<f64> = edges
            .windows(2)
            .map(|bin| cosines[bin[0]..bin[1]].iter().map(|c| c * c).sum::<f64>() / (m - 1.0))
            .collect();
        let (white, shape_logs) = (ln(power.iter().sum()), &mut logs[orders.len()..]);
        for (log, row) in shape_logs.iter_mut().zip(ratios.values().chunks_exact(power.len())) {
            *log = dot(row, &power);
        }
        for ((weight, log), cost) in weights[orders.len()..].iter_mut().zip(shape_logs).zip(costs) {
            *log = ln(*log);
            *weight = (m - 1.0) * (*log - white) + cost;
        }

        let short = orders.len() + first_fractional;
        let kept = if self.shapes.averages_fractional { count } else { short };
        let least = weights[..kept].iter().copied().fold(f64::INFINITY, f64::min);
        for weight in &mut weights {
            *weight = exp(((least - *weight) / 2.0).clamp(-300.0, 300.0));
        }
        out[3] = weights[short..].iter().sum::<f64>() / weights.iter().sum::<f64>();
        let (total, weights) = (weights[..kept].iter().sum::<f64>(), &mut weights[..kept]);
        weights.iter_mut().for_each(|weight| *weight /= total);
        let centre = dot(weights, &logs);
        let between = weights.iter().zip(&logs).map(|(w, log)| w * (log - centre) * (log - centre));
        (out[0], out[1], out[2]) = (centre, dot(weights, &spreads), between.sum());
        if self.with_spectrum {
            let biases = weights.iter().zip(&spreads).take(orders.len()).map(|(w, &s)| w * bias(s));
            out[4] = centre - biases.sum::<f64>();
            self.log_spectrum(&orders, weights, &logs, &mut out[5..]);
        }
    }

    #[inline(always)]
    fn log_spectrum(&self, orders: &[burg::Order], weights: &[f64], logs: &[f64], out: &mut [f64]) {
        let Shapes { log_ratios, turns, .. } = &self.shapes;
        let (of_orders, of_shapes) = weights.split_at(orders.len());
        let level = of_orders.iter().sum::<f64>() * ln(orders[0].long_run_variance);
        out.fill(level + dot(of_shapes, &logs[orders.len()..]));
        burg::add_log_spectra(orders, of_orders, [turns.row(0), turns.row(1)], out);
        for (shape, &weight) in of_shapes.iter().enumerate() {
            if weight > NEGLIGIBLE {
                add_scaled(out, -weight, log_ratios.row(shape));
            }
        }
    }
}

impl Kernel for Average {
    fn width(&self) -> usize {
        4 + usize::from(self.with_spectrum) * self.shapes.edges.len()
    }

    fn cost(&self) -> usize {
        self.series.columns() * self.shapes.highest_order + self.shapes.ratios.values().len() / 2
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        for (column, row) in numbered(first, out, self.width()) {
            vectorized(
                #[inline(always)]
                || self.average((column as usize).min(self.series.rows() - 1), row),
            );
        }
    }
}
