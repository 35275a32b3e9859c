//! Vector instructions chosen at run time.
//!
//! Each loop is written once and compiled for every instruction set. None reorders or fuses
//! floating-point operations, so all give the same bits.

use std::sync::LazyLock;

/// Only [`paths`] makes one, and only if the processor has those instructions.
#[derive(Clone, Copy)]
pub(crate) enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Those that the processor has, narrowest first.
fn paths() -> Vec<(&'static str, Path)> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut paths = vec![("portable", Path::Portable)];
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi2") && has!("fma") && has!("popcnt") {
            paths.push(("avx2", Path::Avx2));
            if has!("avx512f") && has!("avx512dq") && has!("avx512vl") && has!("avx512bw") {
                paths.push(("avx512", Path::Avx512));
            }
        }
    }
    paths
}

/// The widest, unless the environment names another.
static CHOSEN: LazyLock<(&str, Path)> = LazyLock::new(|| {
    let (paths, asked) = (paths(), std::env::var("TSBOOT_PORTABLE").unwrap_or_default());
    let named = paths.iter().position(|(name, _)| *name == asked);
    paths[named.unwrap_or(if matches!(&asked[..], "" | "0") { paths.len() - 1 } else { 0 })]
});

/// The name of the path in use, and those of all that could be.
pub fn vector_paths() -> (&'static str, Vec<&'static str>) {
    (CHOSEN.0, paths().into_iter().map(|(name, _)| name).collect())
}

#[inline(always)]
pub(crate) fn path() -> Path {
    CHOSEN.1
}

/// Runs `body`, which must be marked `#[inline(always)]`, with the widest instructions.
#[inline(always)]
pub(crate) fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    match path() {
        Path::Portable => portably(body),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `paths` found each feature that the function enables.
        Path::Avx2 => unsafe { with_avx2(body) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `paths` found each feature that the function enables.
        Path::Avx512 => unsafe { with_avx512(body) },
    }
}

/// Where it is only the fallback, a function of its own compiles sooner than a copy in the caller.
#[cfg_attr(target_arch = "x86_64", inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline(always))]
fn portably<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2,popcnt")]
#[inline]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512bw,bmi2,popcnt")]
#[inline]
fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Sums `term(a, b)` over two slices, in independent strands that fill vector registers.
#[inline(always)]
fn sum_pairs(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut strands = [[0.0; 8]; 4];
    let (left_groups, left_rest) = left.as_chunks::<8>();
    let (right_groups, right_rest) = right[..left.len()].as_chunks::<8>();
    let add = |strand: &mut [f64; 8], a: &[f64; 8], b: &[f64; 8]| {
        *strand = std::array::from_fn(|lane| strand[lane] + term(a[lane], b[lane]));
    };
    let (left_fours, left_last) = left_groups.as_chunks::<4>();
    let (right_fours, right_last) = right_groups.as_chunks::<4>();
    for (a, b) in left_fours.iter().zip(right_fours) {
        for i in 0..4 {
            add(&mut strands[i], &a[i], &b[i]);
        }
    }
    for (a, b) in left_last.iter().zip(right_last) {
        add(&mut strands[0], a, b);
    }
    // Hiding the sums keeps the compiler from narrowing the loop's vectors to suit their fold.
    let [a, b, c, d] = std::hint::black_box(strands);
    let lanes: [f64; 8] = std::array::from_fn(|i| (a[i] + b[i]) + (c[i] + d[i]));
    let rest = left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b));
    lanes.iter().sum::<f64>() + rest.sum::<f64>()
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_pairs(left, right, |a, b| a * b),
    )
}

/// The sum of `values - origin`.
pub(crate) fn sum_about(values: &[f64], origin: f64) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_pairs(values, values, |a, _| a - origin),
    )
}

/// Adds `factor * values` to `total`.
#[inline(always)]
pub(crate) fn add_scaled(total: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in total.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Running sums, two at a step to halve the chain of dependent additions.
pub(crate) fn accumulate(values: &mut [f64]) {
    let mut total = 0.0;
    let (pairs, last) = values.as_chunks_mut::<2>();
    for [first, second] in pairs {
        (*first, *second) = (total + *first, total + (*first + *second));
        total = *second;
    }
    last.iter_mut().for_each(|value| *value += total);
}

/// Larger tables miss the second cache, and are prefetched.
pub(crate) const CACHED_BYTES: usize = 1 << 20;

/// Asks for `values[index]` to be brought into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: a prefetch is a hint that never faults, and x86-64 always has SSE.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(index).cast()) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, index);
}
