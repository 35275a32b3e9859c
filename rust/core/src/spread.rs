//! A replicate's own sampling variance, as a sum of outer products.

/// What a kernel reports after a replicate's values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spread {
    Omitted,
    Variances,
    Covariance,
}

impl Spread {
    /// Values that it takes for a statistic of `components` numbers.
    pub(crate) fn width(self, components: usize) -> usize {
        match self {
            Self::Omitted => 0,
            Self::Variances => components,
            Self::Covariance => components * components,
        }
    }

    /// Adds the outer product of each row of `terms` to `total`.
    pub(crate) fn add(self, terms: &[f64], components: usize, total: &mut [f64]) {
        use crate::simd::{add_scaled, dot};
        match self {
            Self::Omitted => {}
            _ if components == 1 => total[0] += dot(terms, terms),
            Self::Variances => {
                for term in terms.chunks_exact(components) {
                    total.iter_mut().zip(term).for_each(|(sum, value)| *sum += value * value);
                }
            }
            Self::Covariance => {
                for term in terms.chunks_exact(components) {
                    for (row, &value) in total.chunks_exact_mut(components).zip(term) {
                        add_scaled(row, value, term);
                    }
                }
            }
        }
    }
}
