//! A keyed permutation of `0..size` that is never stored: a Feistel network with cycle walking.

use super::stream::{Seed, scatter};

const ROUNDS: usize = 8;
/// Narrow halves mix poorly, so small ranges walk through a wider one.
const FEWEST_HALF_BITS: u32 = 4;

pub(crate) struct Permutation {
    size: u64,
    half_bits: u32,
    keys: [u64; ROUNDS],
}

impl Permutation {
    pub(crate) fn new(seed: &Seed, size: u64) -> Self {
        let half_bits = (u64::BITS - size.leading_zeros()).div_ceil(2).max(FEWEST_HALF_BITS);
        let keys = std::array::from_fn(|round| scatter(seed[round % 4].wrapping_add(round as u64)));
        Self { size, half_bits, keys }
    }

    pub(crate) fn at(&self, place: u64) -> u64 {
        let mask = (1 << self.half_bits) - 1;
        let mut value = place % self.size;
        loop {
            let (mut left, mut right) = (value >> self.half_bits, value & mask);
            for key in self.keys {
                (left, right) = (right, left ^ (scatter(key ^ right) & mask));
            }
            value = (left << self.half_bits) | right;
            if value < self.size {
                return value;
            }
        }
    }
}
