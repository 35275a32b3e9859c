//! Random look-ups whose bounds are checked once for a batch, not one by one.
//!
//! Loops here are plain `for` loops: iterator adaptors were not inlined, and ran half as fast.

use crate::lanes::Lanes;
use crate::simd::vectorized;

/// Indices into a table, each batch checked as it is added and still in the first cache.
pub struct Entries<'a> {
    table: &'a [f64],
    indices: Vec<u32>,
}

impl<'a> Entries<'a> {
    pub(crate) fn with_capacity(table: &'a [f64], capacity: usize) -> Self {
        Self { table, indices: Vec::with_capacity(capacity) }
    }

    pub(crate) fn extend(&mut self, indices: &[u32]) {
        let largest = vectorized(
            #[inline(always)]
            || {
                let mut largest = 0;
                self.indices.extend(indices.iter().map(|&index| {
                    largest = largest.max(index);
                    index
                }));
                largest
            },
        );
        assert!((largest as usize) < self.table.len());
    }

    pub(crate) fn indices(&self) -> &[u32] {
        &self.indices
    }

    pub(crate) fn look_ups(&self) -> LookUps<'_> {
        LookUps { table: self.table, indices: &self.indices }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct LookUps<'a> {
    table: &'a [f64],
    indices: &'a [u32],
}

impl<'a> LookUps<'a> {
    #[inline(always)]
    pub(crate) fn new(table: &'a [f64], indices: &'a [u32]) -> Self {
        let mut largest = 0;
        for &index in indices {
            largest = index.max(largest);
        }
        assert!((largest as usize) < table.len());
        Self { table, indices }
    }

    /// `index` must be one of `self.indices`; only this module calls it.
    #[inline(always)]
    fn at(self, index: u32) -> f64 {
        // A volatile read stays a plain load; gather instructions are slower on many processors.
        // SAFETY: `new` or `Entries::extend` checked that each index lies inside the table.
        unsafe { self.table.as_ptr().add(index as usize).read_volatile() }
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        let (groups, rest) = self.indices.as_chunks::<8>();
        let mut strands = [0.0; 8];
        for group in groups {
            strands = std::array::from_fn(|i| strands[i] + self.at(group[i]));
        }
        let [a, b, c, d, e, f, g, h] = strands;
        rest.iter().fold(((a + e) + (c + g)) + ((b + f) + (d + h)), |sum, &i| sum + self.at(i))
    }

    #[inline(always)]
    pub(crate) fn write(self, out: &mut [f64]) {
        for (value, &index) in out.iter_mut().zip(self.indices) {
            *value = self.at(index);
        }
    }

    /// Takes the indices as one row for each lane, and passes on the values of each place.
    #[inline(always)]
    pub(crate) fn across(self, out: &mut [Lanes], mut finish: impl FnMut(usize, Lanes) -> Lanes) {
        let size = out.len();
        // Rows of one known length need no checks in the loop.
        macro_rules! rows {
            ($($lane:literal)*) => {($(&self.indices[$lane * size..][..size]),*)};
        }
        let (a, b, c, d, e, f, g, h) = rows!(0 1 2 3 4 5 6 7);
        for t in 0..size {
            let low = [self.at(a[t]), self.at(b[t]), self.at(c[t]), self.at(d[t])];
            let high = [self.at(e[t]), self.at(f[t]), self.at(g[t]), self.at(h[t])];
            out[t] = finish(t, Lanes(bytemuck::cast([low, high])));
        }
    }
}
