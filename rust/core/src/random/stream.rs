//! Eight interleaved xoshiro256++ generators, keyed by a seed and a replicate's number.
//!
//! The rand crates step one generator at a time, which leaves vector lanes idle.

use super::elementary::{ln, open_unit, sin_cos_of_turn};
use crate::simd::vectorized;

pub type Seed = [u64; 4];

const GENERATORS: usize = 8;
type Words = [u64; GENERATORS];

/// Words drawn before they are transformed; small enough to stay in the first cache.
const BATCH: usize = 128;

/// The finalizer of SplitMix64: a bijection that scatters neighbouring inputs.
#[inline(always)]
pub(super) fn scatter(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

pub struct Stream {
    state: [Words; 4],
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

    #[inline(always)]
    fn fill_words(&mut self, out: &mut [Words]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = crate::simd::avx2() {
            return self.fill_words_avx2(simd, out);
        } else if let Some(simd) = crate::simd::avx512() {
            return self.fill_words_avx512(simd, out);
        }
        let [mut a, mut b, mut c, mut d] = self.state;
        for words in out {
            for i in 0..GENERATORS {
                words[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]);
                let shifted = b[i] << 17;
                c[i] ^= a[i];
                d[i] ^= b[i];
                b[i] ^= c[i];
                a[i] ^= d[i];
                c[i] ^= shifted;
                d[i] = d[i].rotate_left(45);
            }
        }
        self.state = [a, b, c, d];
    }

    /// The compiler leaves the plain loop in scalar registers.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn fill_words_avx512(&mut self, simd: pulp::x86::V4, out: &mut [Words]) {
        use pulp::bytemuck::cast;

        let wide = simd.avx512f;
        let [mut a, mut b, mut c, mut d] = self.state.map(cast);
        for words in out {
            let turned = wide._mm512_rol_epi64::<23>(wide._mm512_add_epi64(a, d));
            *words = cast(wide._mm512_add_epi64(turned, a));
            let shifted = wide._mm512_slli_epi64::<17>(b);
            c = wide._mm512_xor_si512(c, a);
            d = wide._mm512_xor_si512(d, b);
            b = wide._mm512_xor_si512(b, c);
            a = wide._mm512_xor_si512(a, d);
            c = wide._mm512_xor_si512(c, shifted);
            d = wide._mm512_rol_epi64::<45>(d);
        }
        self.state = [a, b, c, d].map(cast);
    }

    /// The same for AVX2, which has no rotation.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn fill_words_avx2(&mut self, simd: pulp::x86::V3, out: &mut [Words]) {
        use pulp::bytemuck::cast;
        use pulp::u64x4;

        let [mut a, mut b, mut c, mut d]: [[u64x4; 2]; 4] = cast(self.state);
        for words in out {
            let mut halves = a;
            for i in 0..2 {
                let sum = simd.wrapping_add_u64x4(a[i], d[i]);
                let turned =
                    simd.or_u64x4(simd.shl_const_u64x4::<23>(sum), simd.shr_const_u64x4::<41>(sum));
                halves[i] = simd.wrapping_add_u64x4(turned, a[i]);
                let shifted = simd.shl_const_u64x4::<17>(b[i]);
                c[i] = simd.xor_u64x4(c[i], a[i]);
                d[i] = simd.xor_u64x4(d[i], b[i]);
                b[i] = simd.xor_u64x4(b[i], c[i]);
                a[i] = simd.xor_u64x4(a[i], d[i]);
                c[i] = simd.xor_u64x4(c[i], shifted);
                d[i] = simd
                    .or_u64x4(simd.shl_const_u64x4::<45>(d[i]), simd.shr_const_u64x4::<19>(d[i]));
            }
            *words = cast(halves);
        }
        self.state = cast([a, b, c, d]);
    }

    /// Fills `out` a batch at a time, with `PER_WORD` values from each random word.
    #[inline(always)]
    fn transform<const PER_WORD: usize, T>(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(&[u64], &mut [T]),
    ) {
        vectorized(
            #[inline(always)]
            || {
                let mut batch = [[0; GENERATORS]; BATCH / GENERATORS];
                for values in out.chunks_mut(BATCH * PER_WORD) {
                    let words = &mut batch[..values.len().div_ceil(GENERATORS * PER_WORD)];
                    self.fill_words(words);
                    convert(words.as_flattened(), values);
                }
            },
        );
    }

    /// Exactly uniform integers below `bound`, by Lemire's multiply-and-reject method.
    pub fn fill_below(&mut self, bound: u32, out: &mut [u32]) {
        const REJECTED: u32 = u32::MAX;
        let threshold = bound.wrapping_neg() % bound;
        let mut largest = 0;
        self.transform::<2, _>(
            out,
            #[inline(always)]
            |words, values| {
                if !scale_pairs(words, bound, threshold, values) {
                    let halves: &[u32] = pulp::bytemuck::cast_slice(words);
                    for (value, &half) in values.iter_mut().zip(halves) {
                        let product = u64::from(half) * u64::from(bound);
                        let is_fair = product as u32 >= threshold;
                        *value = if is_fair { (product >> 32) as u32 } else { REJECTED };
                        largest = largest.max(*value);
                    }
                }
            },
        );
        if largest == REJECTED {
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
        self.transform::<1, _>(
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
        self.transform::<1, _>(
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
        self.transform::<1, _>(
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

/// The usual case of `fill_below`, a word at a time. False if some value needs another look.
#[inline(always)]
fn scale_pairs(words: &[u64], bound: u32, threshold: u32, values: &mut [u32]) -> bool {
    const LOW: u64 = u32::MAX as u64;
    let (pairs, odd) = values.as_chunks_mut::<2>();
    let mut borrows = 0;
    for (pair, &word) in pairs.iter_mut().zip(words) {
        let (low, high) = ((word & LOW) * u64::from(bound), (word >> 32) * u64::from(bound));
        *pair = pulp::bytemuck::cast((high & !LOW) | (low >> 32));
        let short = |product: u64| (product & LOW).wrapping_sub(u64::from(threshold));
        borrows |= short(low) | short(high);
    }
    odd.is_empty() && borrows >> 63 == 0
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
        stream.fill_words(&mut drawn);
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
