//! Taper shapes, and the mass that tapered blocks leave on each row.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::rows::{RowScheme, RunBuffer, Runs};
use crate::simd::add_scaled;

/// The share of a trapezoid that each slope takes (Paparoditis and Politis 2001).
pub(super) const SLOPE: f64 = 0.43;

#[derive(Clone, Copy)]
pub enum Taper {
    Trapezoid,
    Cosine,
    Flat,
}

impl Taper {
    /// The height at `position`, from 0 to 1.
    pub(super) fn at(self, position: f64) -> f64 {
        match self {
            Self::Trapezoid => (position.min(1.0 - position) / SLOPE).clamp(0.0, 1.0),
            Self::Cosine => (PI * position).sin().powi(2),
            Self::Flat => 1.0,
        }
    }

    /// The height at the middle of each of `length` places.
    pub fn heights(self, length: usize) -> Vec<f64> {
        (0..length).map(|place| self.at((place as f64 + 0.5) / length as f64)).collect()
    }
}

/// Row weights of mean 1: the heights of the whole blocks that cover each row.
pub struct TaperMasses {
    scheme: Arc<RowScheme>,
    heights: Vec<f64>,
    scale: f64,
}

impl TaperMasses {
    pub fn new(scheme: Arc<RowScheme>, heights: Vec<f64>) -> Result<Self> {
        require(scheme.fixed_length() == Some(heights.len()), "each place needs one height")?;
        let blocks = scheme.size() / heights.len();
        let scale = scheme.rows() as f64 / (blocks as f64 * heights.iter().sum::<f64>());
        Ok(Self { scheme, heights, scale })
    }
}

impl Kernel for TaperMasses {
    fn width(&self) -> usize {
        self.scheme.rows()
    }

    fn cost(&self) -> usize {
        self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut buffer = RunBuffer::new();
        out.fill(0.0);
        for (replicate, masses) in numbered(first, out, self.width()) {
            self.scheme.draw(replicate, &mut buffer, &mut |runs| match runs {
                Runs::Equal { starts, length } if length == self.heights.len() => {
                    for &start in starts {
                        add_scaled(&mut masses[start as usize..], self.scale, &self.heights);
                    }
                }
                _ => {}
            });
        }
    }
}
