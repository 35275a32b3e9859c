//! The random numbers of one replicate, keyed by a seed and its number.

use super::elementary::{ln, open_unit, sin_cos_of_turn};
use super::xoshiro::{self, GENERATORS, State};
use crate::simd::vectorized;

pub type Seed = [u64; 4];

/// Words drawn before they are transformed; small enough to stay in the first cache.
const BATCH: usize = 128;
/// Shocks that are drawn in multiples of this many are those of one long draw.
pub(crate) const WHOLE_DRAW: usize = BATCH;

const REJECTED: u32 = u32::MAX;

/// The finalizer of SplitMix64: a bijection that scatters neighbouring inputs.
#[inline(always)]
pub(super) fn scatter(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

pub struct Stream {
    state: State,
}

impl Stream {
    pub fn new(seed: &Seed, replicate: u64) -> Self {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        vectorized(
            #[inline(always)]
            || {
                let mut counter =
                    replicate.wrapping_mul(4 * GENERATORS as u64).wrapping_mul(GOLDEN);
                let mut state = [[0; GENERATORS]; 4];
                for (words, key) in state.iter_mut().zip(seed) {
                    for word in words {
                        *word = scatter(key.wrapping_add(counter));
                        counter = counter.wrapping_add(GOLDEN);
                    }
                }
                Self { state }
            },
        )
    }

    /// Fills `out` a batch at a time, with a value from each random word.
    #[inline(always)]
    fn transform<T>(&mut self, out: &mut [T], mut convert: impl FnMut(&[u64], &mut [T])) {
        vectorized(
            #[inline(always)]
            || {
                let mut batch = [[0; GENERATORS]; BATCH / GENERATORS];
                for values in out.chunks_mut(BATCH) {
                    let words = &mut batch[..values.len().div_ceil(GENERATORS)];
                    xoshiro::fill_words(&mut self.state, words);
                    convert(words.as_flattened(), values);
                }
            },
        );
    }

    /// Exactly uniform integers below `bound`, by Lemire's multiply-and-reject method.
    pub fn fill_below(&mut self, bound: u32, out: &mut [u32]) {
        let mut is_fair = true;
        for values in out.chunks_mut(2 * BATCH) {
            let (before, (whole, rest)) = (self.state, values.as_chunks_mut());
            let mut least = xoshiro::fill_scaled(&mut self.state, bound, whole);
            if !rest.is_empty() {
                let mut last = [[0; _]];
                least = least.min(xoshiro::fill_scaled(&mut self.state, bound, &mut last));
                rest.copy_from_slice(&last[0][..rest.len()]);
            }
            // The threshold lies below the bound, so its division is seldom needed.
            if least < bound && least < threshold(bound) {
                mark_rejected(before, bound, values);
                is_fair = false;
            }
        }
        if !is_fair {
            for value in out.iter_mut().filter(|value| **value == REJECTED) {
                self.fill_below(bound, std::slice::from_mut(value));
            }
        }
    }

    /// Geometric lengths from 1 on with the given mean, cut at `longest`.
    pub fn fill_geometric(&mut self, mean: f64, longest: u32, out: &mut [u32]) {
        // Adding 2^52 leaves the nearest integer in the low bits, without a slow conversion.
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        let scale = if mean > 1.0 { 1.0 / ln(1.0 - 1.0 / mean) } else { 0.0 };
        let longest = f64::from(longest);
        self.transform(
            out,
            #[inline(always)]
            |words, lengths| {
                for (length, &word) in lengths.iter_mut().zip(words) {
                    let drawn = ln(open_unit(word)) * scale + 0.5;
                    let drawn = if drawn > 1.0 { drawn } else { 1.0 };
                    let drawn = if drawn < longest { drawn } else { longest };
                    *length = (drawn + TWO_TO_52).to_bits() as u32;
                }
            },
        );
    }

    /// Standard normals by the Box-Muller transform, which has no branch to stop vectorizing.
    pub fn fill_normal(&mut self, out: &mut [f64]) {
        let (mut normals, mut sizes) = ([0.0; BATCH], [0.0; BATCH / 2]);
        self.transform(
            out,
            #[inline(always)]
            |words, values| {
                let (radii, angles) = words.split_at(words.len() / 2);
                let (sines, cosines) = normals.split_at_mut(radii.len());
                // Short loops let the processor overlap more of their long chains.
                for (size, &word) in sizes.iter_mut().zip(radii) {
                    *size = -2.0 * ln(open_unit(word));
                }
                let pairs = sines.iter_mut().zip(cosines);
                for ((sine, cosine), (size, &angle)) in pairs.zip(sizes.iter().zip(angles)) {
                    let (radius, (s, c)) = (size.sqrt(), sin_cos_of_turn(angle));
                    (*sine, *cosine) = (radius * s, radius * c);
                }
                values.copy_from_slice(&normals[..values.len()]);
            },
        );
    }

    /// Applies `convert`, which must be marked `#[inline(always)]`, to uniforms on (0, 1).
    pub(super) fn fill_from_uniform(&mut self, out: &mut [f64], convert: impl Fn(f64) -> f64) {
        self.transform(
            out,
            #[inline(always)]
            |words, values| {
                for (value, &word) in values.iter_mut().zip(words) {
                    *value = convert(open_unit(word));
                }
            },
        );
    }
}

/// A product whose low half lies below this would make some integers likelier than others.
fn threshold(bound: u32) -> u32 {
    bound.wrapping_neg() % bound
}

/// Replays the draws of `values` from `state`.
#[cold]
fn mark_rejected(mut state: State, bound: u32, values: &mut [u32]) {
    let (mut words, threshold) = ([[0; GENERATORS]; BATCH / GENERATORS], threshold(bound));
    xoshiro::fill_words(&mut state, &mut words[..values.len().div_ceil(2 * GENERATORS)]);
    for (value, half) in values.iter_mut().zip(bytemuck::cast_slice::<_, u32>(&words)) {
        *value = if half.wrapping_mul(bound) < threshold { REJECTED } else { *value };
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_xoshiro256_plus_plus() {
        let mut stream = Stream::new(&[1, 2, 3, 4], 7);
        let state = stream.state;
        let mut drawn = [[0; GENERATORS]; 20];
        xoshiro::fill_words(&mut stream.state, &mut drawn);
        for lane in 0..GENERATORS {
            let bytes = state.map(|words| words[lane].to_le_bytes());
            let mut reference =
                Xoshiro256PlusPlus::from_seed(bytes.as_flattened().try_into().unwrap());
            for words in &drawn {
                assert_eq!(words[lane], reference.next_u64());
            }
        }
    }

    #[test]
    fn rejection_removes_the_bias_of_a_large_bound() {
        // Without rejection, multiples of 3 would take half of the draws.
        let mut drawn = vec![0; 90_000];
        Stream::new(&[5; 4], 0).fill_below(3 << 30, &mut drawn);
        let multiples = drawn.iter().filter(|&&value| value % 3 == 0).count() as f64;
        assert!((multiples - 30_000.0).abs() < 4.0 * 20_000f64.sqrt());
    }

    #[test]
    fn geometric_lengths_follow_their_law() {
        let mut lengths = vec![0; 200_000];
        Stream::new(&[9; 4], 3).fill_geometric(2.5, 1000, &mut lengths);
        for length in 1..8 {
            let expected = 200_000.0 * 0.4 * 0.6f64.powi(length as i32 - 1);
            let seen = lengths.iter().filter(|&&drawn| drawn == length).count() as f64;
            assert!((seen - expected).abs() < 4.0 * expected.sqrt());
        }
    }
}
