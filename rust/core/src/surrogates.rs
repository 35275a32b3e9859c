//! Series with the data's spectrum and random phases (Theiler and others 1992).

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::random::{Seed, Stream};
use crate::table::Table;

pub struct Surrogates {
    columns: Vec<Column>,
    /// How many neighbouring columns turn by the same angles: all, or one.
    together: usize,
    /// The most rounds of Schreiber and Schmitz's (1996) refinement; 0 for none.
    rounds: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    seed: Seed,
}

struct Column {
    mean: f64,
    /// Of the centred column, over the number of rows.
    spectrum: Vec<Complex64>,
    /// One over its sum of squares, so that columns count alike.
    weight: f64,
    sorted: Vec<f64>,
}

fn transform(forward: &dyn RealToComplex<f64>, mut values: Vec<f64>) -> Vec<Complex64> {
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut values, &mut spectrum).expect("the lengths are the plan's");
    spectrum
}

impl Surrogates {
    pub fn new(data: &Table, is_shared: bool, rounds: usize, seed: Seed) -> Result<Self> {
        let (rows, mut planner) = (data.rows(), RealFftPlanner::new());
        require(rows > 1 && data.columns() > 0, "there must be data")?;
        let (forward, inverse) = (planner.plan_fft_forward(rows), planner.plan_fft_inverse(rows));
        let column = |(j, mean): (usize, f64)| {
            let centred: Vec<_> =
                data.column(j).map(|value| (value - mean) / rows as f64).collect();
            let squares: f64 = centred.iter().map(|value| value * value).sum();
            let mut sorted: Vec<_> = data.column(j).collect();
            sorted.sort_unstable_by(f64::total_cmp);
            let weight = if squares > 0.0 { 1.0 / squares } else { 0.0 };
            Column { mean, spectrum: transform(&*forward, centred), weight, sorted }
        };
        let columns: Vec<_> = data.means().into_iter().enumerate().map(column).collect();
        let together = if is_shared { columns.len() } else { 1 };
        Ok(Self { columns, together, rounds, forward, inverse, seed })
    }

    /// The column with each wave turned toward its entry of `directions`.
    fn turned(&self, column: &Column, directions: &[Complex64]) -> Vec<f64> {
        let rows = column.sorted.len();
        let turn = |(frequency, (&wave, &direction)): (usize, (&Complex64, &Complex64))| {
            let size = direction.norm_sqr().sqrt();
            match frequency {
                0 => Complex64::ZERO,
                _ if 2 * frequency == rows => (wave.re * direction.re.signum()).into(),
                _ if size > 0.0 => wave * direction / size,
                _ => wave,
            }
        };
        let mut spectrum: Vec<_> =
            column.spectrum.iter().zip(directions).enumerate().map(turn).collect();
        let mut values = vec![0.0; rows];
        self.inverse.process(&mut spectrum, &mut values).expect("the end waves are real");
        values.iter_mut().for_each(|value| *value += column.mean);
        values
    }

    fn draw(&self, group: &[Column], stream: &mut Stream) -> Vec<Vec<f64>> {
        let mut normals = vec![0.0; 2 * group[0].spectrum.len()];
        stream.fill_normal(&mut normals);
        let mut directions: Vec<_> =
            normals.chunks(2).map(|z| Complex64::new(z[0], z[1])).collect();
        let turned =
            |directions: &[_]| group.iter().map(|c| self.turned(c, directions)).collect::<Vec<_>>();
        let mut series = turned(&directions);
        let mut orders = vec![(0..series[0].len()).collect::<Vec<_>>(); group.len()];
        for round in 1..=self.rounds {
            let mut is_settled = true;
            directions.fill(Complex64::ZERO);
            for ((column, values), order) in group.iter().zip(&mut series).zip(&mut orders) {
                is_settled &= order.is_sorted_by_key(|&row| values[row]);
                order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
                order.iter().zip(&column.sorted).for_each(|(&row, &value)| values[row] = value);
                let waves =
                    transform(&*self.forward, values.iter().map(|v| v - column.mean).collect());
                for ((direction, wave), own) in
                    directions.iter_mut().zip(waves).zip(&column.spectrum)
                {
                    *direction += wave * own.conj() * column.weight;
                }
            }
            if is_settled || round == self.rounds {
                break;
            }
            series = turned(&directions);
        }
        series
    }
}

impl Kernel for Surrogates {
    fn width(&self) -> usize {
        self.columns.len() * self.columns[0].sorted.len()
    }

    fn cost(&self) -> usize {
        20 * self.width() * (1 + self.rounds)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        for (replicate, row) in numbered(first, out, self.width()) {
            let mut stream = Stream::new(&self.seed, replicate);
            let drawn =
                self.columns.chunks(self.together).flat_map(|group| self.draw(group, &mut stream));
            for (j, values) in drawn.enumerate() {
                row[j..]
                    .iter_mut()
                    .step_by(self.columns.len())
                    .zip(values)
                    .for_each(|(cell, v)| *cell = v);
            }
        }
    }
}
