//! Eight interleaved xoshiro256++ generators, written out for each instruction set.
//!
//! The rand crates step one generator at a time, and the compiler leaves a plain loop over eight in
//! scalar registers.

use crate::simd::{Path, path};

pub(super) const GENERATORS: usize = 8;
pub(super) type Words = [u64; GENERATORS];
pub(super) type State = [Words; 4];

/// Two integers from each of the words, the first from its low half.
pub(super) type Pairs = [u32; 2 * GENERATORS];

pub(super) fn fill_words(state: &mut State, out: &mut [Words]) {
    match path() {
        Path::Portable => out.iter_mut().for_each(|words| *words = step(state)),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: this path is chosen only where the processor has AVX2.
        Path::Avx2 => unsafe { avx2::fill_words(state, out) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: this path is chosen only where the processor has AVX-512.
        Path::Avx512 => unsafe { avx512::fill_words(state, out) },
    }
}

/// The high halves of `bound` times 32 random bits. Returns the least of the low halves.
pub(super) fn fill_scaled(state: &mut State, bound: u32, out: &mut [Pairs]) -> u32 {
    match path() {
        Path::Portable => {
            let mut least = u32::MAX;
            for values in out {
                for (value, half) in values.iter_mut().zip(bytemuck::cast::<_, Pairs>(step(state)))
                {
                    let product = u64::from(half) * u64::from(bound);
                    (*value, least) = ((product >> 32) as u32, least.min(product as u32));
                }
            }
            least
        }
        #[cfg(target_arch = "x86_64")]
        // SAFETY: these paths are chosen only where the processor has AVX2.
        Path::Avx2 | Path::Avx512 => unsafe { avx2::fill_scaled(state, bound, out) },
    }
}

#[inline(always)]
fn step([a, b, c, d]: &mut State) -> Words {
    std::array::from_fn(|i| {
        let word = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]);
        let shifted = b[i] << 17;
        c[i] ^= a[i];
        d[i] ^= b[i];
        b[i] ^= c[i];
        a[i] ^= d[i];
        c[i] ^= shifted;
        d[i] = d[i].rotate_left(45);
        word
    })
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{Pairs, State, Words};

    /// Two vectors of four generators. AVX2 has no rotation.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn step([a, b, c, d]: &mut [[__m256i; 2]; 4], i: usize) -> __m256i {
        let sum = _mm256_add_epi64(a[i], d[i]);
        let turned = _mm256_or_si256(_mm256_slli_epi64::<23>(sum), _mm256_srli_epi64::<41>(sum));
        let (words, shifted) = (_mm256_add_epi64(turned, a[i]), _mm256_slli_epi64::<17>(b[i]));
        c[i] = _mm256_xor_si256(c[i], a[i]);
        d[i] = _mm256_xor_si256(d[i], b[i]);
        b[i] = _mm256_xor_si256(b[i], c[i]);
        a[i] = _mm256_xor_si256(a[i], d[i]);
        c[i] = _mm256_xor_si256(c[i], shifted);
        d[i] = _mm256_or_si256(_mm256_slli_epi64::<45>(d[i]), _mm256_srli_epi64::<19>(d[i]));
        words
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn fill_words(state: &mut State, out: &mut [Words]) {
        let mut vectors = cast(*state);
        for words in out {
            *words = cast([step(&mut vectors, 0), step(&mut vectors, 1)]);
        }
        *state = cast(vectors);
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn fill_scaled(state: &mut State, bound: u32, out: &mut [Pairs]) -> u32 {
        let (mut vectors, bound) = (cast(*state), _mm256_set1_epi32(bound as i32));
        let mut least = _mm256_set1_epi32(-1);
        for values in out {
            let mut halves = [least; 2];
            for (i, half) in halves.iter_mut().enumerate() {
                let words = step(&mut vectors, i);
                let low = _mm256_mul_epu32(words, bound);
                let high = _mm256_mul_epu32(_mm256_srli_epi64::<32>(words), bound);
                least = _mm256_min_epu32(least, _mm256_min_epu32(low, high));
                *half = _mm256_blend_epi32::<0b1010_1010>(_mm256_srli_epi64::<32>(low), high);
            }
            *values = cast(halves);
        }
        *state = cast(vectors);
        cast::<_, [[u32; 2]; 4]>(least).iter().fold(u32::MAX, |least, pair| least.min(pair[0]))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{State, Words};

    #[target_feature(enable = "avx512f")]
    #[inline]
    fn step([a, b, c, d]: &mut [__m512i; 4]) -> __m512i {
        let words = _mm512_add_epi64(_mm512_rol_epi64::<23>(_mm512_add_epi64(*a, *d)), *a);
        let shifted = _mm512_slli_epi64::<17>(*b);
        *c = _mm512_xor_si512(*c, *a);
        *d = _mm512_xor_si512(*d, *b);
        *b = _mm512_xor_si512(*b, *c);
        *a = _mm512_xor_si512(*a, *d);
        *c = _mm512_xor_si512(*c, shifted);
        *d = _mm512_rol_epi64::<45>(*d);
        words
    }

    #[target_feature(enable = "avx512f")]
    pub(super) fn fill_words(state: &mut State, out: &mut [Words]) {
        let mut vectors = cast(*state);
        for words in out {
            *words = cast(step(&mut vectors));
        }
        *state = cast(vectors);
    }
}
