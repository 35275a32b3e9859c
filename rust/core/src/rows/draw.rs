//! Drawing the runs of one replicate, a batch at a time.

use super::runs::{BATCH, RunBuffer, Runs};
use super::{Blocks, RowScheme, Starts};
use crate::random::{Permutation, Stream};

/// Called once for a batch, so one compiled copy of the drawing serves every kernel.
type Visit<'a> = &'a mut dyn FnMut(Runs);

impl RowScheme {
    /// Passes the runs of `replicate` to `visit`, in the order in which they fill the resample.
    pub(crate) fn draw(&self, replicate: u64, buffer: &mut RunBuffer, visit: Visit) {
        let Some(tilts) = &self.tilts else { return self.draw_plain(replicate, buffer, visit) };
        let mut stream = Stream::new(&self.seed.map(|word| !word), replicate);
        let mut tilted =
            |runs: Runs| tilts.apply(replicate, self.starts_at(0), runs, &mut stream, visit);
        self.draw_plain(replicate, buffer, &mut tilted);
    }

    fn draw_plain(&self, replicate: u64, buffer: &mut RunBuffer, visit: Visit) {
        let mut stream = Stream::new(&self.seed, replicate);
        match &self.blocks {
            Blocks::Stationary { mean_length } => {
                self.draw_stationary(*mean_length, &mut stream, buffer, visit);
            }
            Blocks::Stratified { groups } => visit_rows(&draw_within(groups, &mut stream), visit),
            Blocks::Balanced { replicates } => {
                let rows = self.rows as u64;
                let order = Permutation::new(&self.seed, rows * replicates);
                let first = replicate % replicates * rows;
                let drawn = (first..first + rows).map(|place| (order.at(place) % rows) as u32);
                visit_rows(&drawn.collect::<Vec<_>>(), visit);
            }
            _ => {
                let (length, whole, cut) = (self.typical_length(), self.whole, self.cut);
                let total = whole + usize::from(cut > 0);
                for done in (0..total).step_by(BATCH) {
                    let count = BATCH.min(total - done);
                    self.draw_starts(done * length, count, &mut stream, buffer);
                    let starts = &buffer.starts[..count];
                    let (full, last) = starts.split_at(starts.len().min(whole - done));
                    visit(Runs::Equal { starts: full, length });
                    if !last.is_empty() {
                        visit(Runs::Equal { starts: last, length: cut });
                    }
                }
            }
        }
    }

    /// Draws the starts of `count` consecutive blocks, the first of which fills `place`.
    fn draw_starts(&self, place: usize, count: usize, stream: &mut Stream, buffer: &mut RunBuffer) {
        if let Some(open) = self.shared_starts {
            // The generator gives whole vectors, and the buffer has room for them.
            return open.draw(stream, &mut buffer.starts[..count.next_multiple_of(16)]);
        }
        for (block, start) in buffer.starts[..count].chunks_mut(1).enumerate() {
            self.starts_at(place + block * self.typical_length()).draw(stream, start);
        }
    }

    fn draw_stationary(
        &self,
        mean_length: f64,
        stream: &mut Stream,
        buffer: &mut RunBuffer,
        visit: Visit,
    ) {
        let rows = self.rows as u32;
        let mut unfilled = rows;
        while unfilled > 0 {
            // One standard deviation more than is expected usually finishes in one batch.
            let expected = f64::from(unfilled) / mean_length;
            let batch = ((expected + expected.sqrt()) as usize + 1).next_multiple_of(16).min(BATCH);
            let (starts, lengths) = (&mut buffer.starts[..batch], &mut buffer.lengths[..batch]);
            stream.fill_below(rows, starts);
            stream.fill_geometric(mean_length, rows, lengths);
            let mut used = batch;
            for (run, length) in lengths.iter_mut().enumerate() {
                if *length >= unfilled {
                    (*length, unfilled, used) = (unfilled, 0, run + 1);
                    break;
                }
                unfilled -= *length;
            }
            visit(Runs::Unequal { starts: &starts[..used], lengths: &lengths[..used] });
        }
    }
}

impl Starts {
    fn draw(self, stream: &mut Stream, out: &mut [u32]) {
        stream.fill_below(self.count as u32, out);
        if (self.first, self.step) != (0, 1) {
            out.iter_mut().for_each(|start| *start = self.first as u32 + *start * self.step as u32);
        }
    }
}

fn draw_within(groups: &[Vec<u32>], stream: &mut Stream) -> Vec<u32> {
    let mut rows = vec![0; groups.iter().map(Vec::len).sum()];
    let mut picks = Vec::new();
    for group in groups {
        picks.resize(group.len(), 0);
        stream.fill_below(group.len() as u32, &mut picks);
        for (&place, &pick) in group.iter().zip(&picks) {
            rows[place as usize] = group[pick as usize];
        }
    }
    rows
}

fn visit_rows(rows: &[u32], visit: Visit) {
    rows.chunks(BATCH).for_each(|starts| visit(Runs::Equal { starts, length: 1 }));
}
