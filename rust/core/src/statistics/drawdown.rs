//! The maximum drawdown, which depends on the order of the rows.

use crate::table::Table;

/// Each column's deepest fall from a peak: of its running sum, or as a share of compounded wealth.
pub(super) fn deepest(data: &Table, compound: bool, out: &mut [f64]) {
    for (column, deepest) in out.iter_mut().enumerate() {
        let mut fall = 0.0;
        *deepest = 0.0;
        for change in data.column(column) {
            let fallen = if compound { fall - change * (1.0 - fall) } else { fall - change };
            fall = if fallen > 0.0 { fallen } else { 0.0 };
            *deepest = deepest.max(fall);
        }
    }
}
