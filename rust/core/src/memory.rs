//! Allocation of large look-up tables.

/// Zeros, on huge pages where the system has them: random look-ups then miss the TLB far less.
pub(crate) fn table_of_zeros(length: usize) -> Vec<f64> {
    let mut table = vec![0.0; length];
    ask_for_huge_pages(&mut table);
    table
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages(table: &mut [f64]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = table.as_ptr().align_offset(HUGE_PAGE);
    if let Some(aligned) = table.get_mut(skipped..) {
        let bytes = size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies inside `table`, and this advice never changes its contents.
            unsafe { libc::madvise(aligned.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [f64]) {}
