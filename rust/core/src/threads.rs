//! Sharing a range of replicates among threads, from a pool that survives `fork`.

use std::sync::{Arc, Mutex, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;
use crate::kernel::Kernel;
use crate::lanes::LANES;

/// Nanoseconds of work that repay waking a thread.
const WORTH_A_THREAD: usize = 100_000;
const PIECES_PER_THREAD: usize = 16;

/// The pool, with the process that owns its threads.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// The calling thread and its helpers.
pub struct Workers {
    helpers: usize,
    pool: Option<Arc<ThreadPool>>,
}

impl Workers {
    /// This takes a lock, so call it where no other thread can fork: in Python, under the GIL.
    pub fn new(threads: usize) -> Result<Self> {
        let helpers = threads.saturating_sub(1);
        let pool = (helpers > 0).then(|| shared_pool(helpers)).transpose()?;
        Ok(Self { helpers, pool })
    }

    /// Fills `out` with the replicates from `first` on.
    pub fn fill<T: Send>(&self, kernel: &dyn Kernel<T>, first: u64, out: &mut [T]) {
        let count = out.len() / kernel.width();
        let worthwhile = count.saturating_mul(kernel.cost()) / WORTH_A_THREAD;
        let helpers = self.helpers.min(worthwhile).min(count.saturating_sub(1));
        let Some(pool) = self.pool.as_ref().filter(|_| helpers > 0) else {
            return kernel.fill(first, out);
        };
        let share = count.div_ceil(helpers + 1);
        let grain = kernel.grain().max(LANES);
        let piece = share.div_ceil(PIECES_PER_THREAD).next_multiple_of(grain).min(share);
        let pieces = (first..).step_by(piece).zip(out.chunks_mut(piece * kernel.width()));
        let pieces = Mutex::new(pieces);
        let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((start, rows)) = next() {
                kernel.fill(start, rows);
            }
        };
        pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

fn shared_pool(threads: usize) -> Result<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    // A forked child has the pool but not its threads; dropping it could wait on their locks.
    std::mem::forget(slot.take_if(|(owner, _)| *owner != process));
    if let Some((_, pool)) = slot.as_ref().filter(|(_, p)| p.current_num_threads() >= threads) {
        return Ok(pool.clone());
    }
    let builder = ThreadPoolBuilder::new().thread_name(|i| format!("tsboot-{i}"));
    let pool = Arc::new(builder.num_threads(threads).build()?);
    *slot = Some((process, pool.clone()));
    Ok(pool)
}
