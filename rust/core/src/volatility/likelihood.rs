//! The log likelihood with its analytic gradient and information, in one pass over the rows.

use super::process::{MOST_ORDER, MOST_PARAMETERS, Memory, Parameters, Process, Shape, push_front};
use crate::lanes::Lanes;
use crate::random::ln;
use crate::simd::vectorized;
use crate::special::student_constant;

/// Rows whose variances are multiplied before one logarithm is taken.
const RUN: usize = 8;

pub(super) struct Evaluation {
    pub(super) value: Lanes,
    pub(super) gradient: Parameters,
    /// The lower triangle, row by row.
    pub(super) information: [Lanes; MOST_PARAMETERS * (MOST_PARAMETERS + 1) / 2],
}

/// With `from_scores`, or under Student's law, the information is the sum of the scores' products.
pub(super) fn evaluate(
    process: &Process,
    theta: &Parameters,
    series: &[Lanes],
    from_scores: bool,
) -> Evaluation {
    // The usual shapes get loops of known length, which stay in registers.
    macro_rules! by_shape {
        ($([$means:literal, $signs:literal, $exponential:literal, $student:literal]),*) => {
            match process.shape {
                $(Shape { means: $means, orders: [1, $signs, 1], is_exponential: $exponential, is_student: $student }
                    if !from_scores || $student => vectorized(#[inline(always)] || {
                        let orders = [1, $signs, 1];
                        let shape = Shape { means: $means, orders, is_exponential: $exponential, is_student: $student };
                        pass(process, shape, theta, series, false)
                    }),)*
                shape => vectorized(#[inline(always)] || pass(process, shape, theta, series, from_scores)),
            }
        };
    }
    by_shape!(
        [0, 0, false, false],
        [1, 0, false, false],
        [2, 0, false, false],
        [1, 1, false, false],
        [1, 0, false, true],
        [1, 1, false, true],
        [1, 1, true, false]
    )
}

/// The derivatives of the last levels and of the last shocks' terms, for each parameter.
struct Slopes {
    levels: [[Lanes; MOST_ORDER]; MOST_PARAMETERS],
    /// Of the squared error, or in an exponential model of the standardized one.
    shocks: [[Lanes; MOST_ORDER]; MOST_PARAMETERS],
    /// The slope of the sign's term in that, or in an exponential model of the size's.
    switches: [Lanes; MOST_ORDER],
}

impl Slopes {
    /// The derivative of the next level.
    #[inline(always)]
    fn next(&self, shape: Shape, theta: &Parameters, memory: &Memory, out: &mut Parameters) {
        let ([sizes, signs, levels], first) = (shape.orders, shape.means + 1);
        out[..shape.means].fill(Lanes::default());
        out[shape.means] = Lanes::splat(1.0);
        let mut place = first;
        for kind in 0..3 {
            for lag in 0..shape.orders[kind] {
                out[place] = memory.terms[kind][lag];
                place += 1;
            }
        }
        for lag in 0..shape.shock_lags() {
            let size = if lag < sizes { theta[first + lag] } else { Lanes::default() };
            let sign = if lag < signs { theta[first + sizes + lag] } else { Lanes::default() };
            let (plain, switched) = if shape.is_exponential { (sign, size) } else { (size, sign) };
            let gain = plain + switched * self.switches[lag];
            for (slope, shocks) in out[..moved_by_shocks(shape)].iter_mut().zip(&self.shocks) {
                *slope = *slope + gain * shocks[lag];
            }
        }
        for lag in 0..levels {
            let gain = theta[first + sizes + signs + lag];
            for (slope, earlier) in out[..shape.dynamic()].iter_mut().zip(&self.levels) {
                *slope = *slope + gain * earlier[lag];
            }
        }
    }
}

/// A squared error depends on the mean's parameters alone.
#[inline(always)]
fn moved_by_shocks(shape: Shape) -> usize {
    if shape.is_exponential { shape.dynamic() } else { shape.means }
}

#[inline(always)]
fn pass(
    process: &Process,
    shape: Shape,
    theta: &Parameters,
    series: &[Lanes],
    from_scores: bool,
) -> Evaluation {
    let (zero, one, half) = (Lanes::default(), Lanes::splat(1.0), Lanes::splat(0.5));
    let (dynamic, fixed, past) = (shape.dynamic(), process.fixed.values(), process.history.len());
    let mut total = Evaluation { value: zero, gradient: [zero; _], information: [zero; _] };
    let mut memory = Memory::new(shape, process.backcast);
    let mut slopes = Slopes { levels: [[zero; _]; _], shocks: [[zero; _]; _], switches: [zero; _] };
    let [mut regressors, mut slope, mut scores] = [[zero; MOST_PARAMETERS]; 3];
    let student = Student::new(shape, theta);
    let (mut product, rows) = (one, series.len() - past);
    for row in 0..rows {
        let mut error = series[past + row];
        for j in 0..shape.means {
            regressors[j] = process.regressor(fixed, series, row, j);
            error = error - theta[j] * regressors[j];
        }
        let (level, variance) = memory.next(shape, theta);
        slopes.next(shape, theta, &memory, &mut slope);
        let precision = one / variance;
        let square = error * error * precision;
        let root = if shape.is_exponential { precision.map(f64::sqrt) } else { one };
        let shock = error * root;

        memory.push(shape, level, error, shock);
        for j in 0..moved_by_shocks(shape) {
            let direct = if j < shape.means { zero - regressors[j] } else { zero };
            let latest = match shape.is_exponential {
                true => direct * root - half * shock * slope[j],
                false => (error + error) * direct,
            };
            push_front(&mut slopes.shocks[j], shape.shock_lags(), latest);
        }
        let switch = match shape.is_exponential {
            true => error.map(|e| if e < 0.0 { -1.0 } else { 1.0 }),
            false => error.map(|e| if e < 0.0 { 1.0 } else { 0.0 }),
        };
        push_front(&mut slopes.switches, shape.shock_lags(), switch);
        for (earlier, slope) in slopes.levels.iter_mut().zip(&mut slope[..dynamic]) {
            push_front(earlier, shape.orders[2], *slope);
            // From here on it is the slope of the variance's logarithm.
            *slope = if shape.is_exponential { *slope } else { *slope * precision };
        }

        product = product * variance;
        if row % RUN == RUN - 1 || row + 1 == rows {
            total.value = total.value
                - half
                    * product.map(
                        #[inline(always)]
                        |x| ln(x) + 0.0 * x,
                    );
            product = one;
        }
        let (value, weight) = match &student {
            Some(law) => law.at(square, &mut scores[dynamic]),
            None => (zero - half * square, one),
        };
        total.value = total.value + value;
        let (in_variance, in_mean) = (half * (weight * square - one), weight * error * precision);
        for j in 0..dynamic {
            scores[j] = in_variance * slope[j];
            if j < shape.means {
                scores[j] = scores[j] + in_mean * regressors[j];
            }
        }
        for i in 0..shape.count() {
            total.gradient[i] = total.gradient[i] + scores[i];
            for j in 0..=i {
                let term = match (from_scores || shape.is_student, i < shape.means) {
                    (true, _) => scores[i] * scores[j],
                    (_, true) => {
                        half * slope[i] * slope[j] + precision * regressors[i] * regressors[j]
                    }
                    _ => half * slope[i] * slope[j],
                };
                let sum = &mut total.information[i * (i + 1) / 2 + j];
                *sum = *sum + term;
            }
        }
    }
    total
}

/// Student's law with unit variance.
struct Student {
    freedom: Lanes,
    inverse_excess: Lanes,
    constant: Lanes,
    constant_slope: Lanes,
}

impl Student {
    #[inline(always)]
    fn new(shape: Shape, theta: &Parameters) -> Option<Self> {
        let freedom = shape.is_student.then(|| theta[shape.dynamic()].map(f64::recip))?;
        Some(Self {
            freedom,
            inverse_excess: freedom.map(|nu| 1.0 / (nu - 2.0)),
            constant: freedom.map(|nu| student_constant(nu).0),
            constant_slope: freedom.map(|nu| student_constant(nu).1),
        })
    }

    /// The log density at a squared shock, and its weight; writes the score of the last parameter.
    #[inline(always)]
    fn at(&self, square: Lanes, score: &mut Lanes) -> (Lanes, Lanes) {
        let (one, half) = (Lanes::splat(1.0), Lanes::splat(0.5));
        let base = one + square * self.inverse_excess;
        let logarithm = base.map(
            #[inline(always)]
            |x| ln(x) + 0.0 * x,
        );
        let weight = (self.freedom + one) * self.inverse_excess / base;
        let falling = half * (logarithm - weight * square * self.inverse_excess);
        *score = self.freedom * self.freedom * (falling - self.constant_slope);
        (self.constant - half * (self.freedom + one) * logarithm, weight)
    }
}
