//! Paths of a state-space model from its innovations form (Stoffer and Wall 1991).

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::simd::add_scaled;
use crate::table::Table;

/// `y[t] = level[t] + design . state + v[t]`, and then
/// `state = drift[t] + transition * state + gains[t] * v[t]`.
pub struct InnovationsForm {
    pub design: Vec<f64>,
    pub transition: Table,
    pub initial_state: Vec<f64>,
    /// A row for each time.
    pub gains: Table,
    /// A row for each time.
    pub drift: Table,
    pub level: Vec<f64>,
    /// `v[t]` is the next shock times `scales[t]`; where that is zero it is `held[t]`.
    pub scales: Vec<f64>,
    pub held: Vec<f64>,
}

pub struct StateSpacePaths {
    shocks: SharedKernel,
    form: InnovationsForm,
    /// Row, column and value of the transition's nonzero entries.
    transition: Vec<(usize, usize, f64)>,
}

impl StateSpacePaths {
    pub fn new(shocks: SharedKernel, form: InnovationsForm) -> Result<Self> {
        let (times, states) = (form.level.len(), form.design.len());
        let shape = |table: &Table| (table.rows(), table.columns());
        let fits = [shape(&form.gains), shape(&form.drift)] == [(times, states); 2]
            && shape(&form.transition) == (states, states)
            && (form.initial_state.len(), form.scales.len(), form.held.len())
                == (states, times, times)
            && form.scales.iter().filter(|&&scale| scale != 0.0).count() == shocks.width();
        require(fits, "the state-space matrices and the shocks must match")?;
        let entries =
            form.transition.values().iter().enumerate().filter(|(_, value)| **value != 0.0);
        let transition = entries.map(|(i, &value)| (i / states, i % states, value)).collect();
        Ok(Self { shocks, form, transition })
    }
}

impl Kernel for StateSpacePaths {
    fn width(&self) -> usize {
        self.form.level.len()
    }

    fn cost(&self) -> usize {
        self.shocks.cost() + self.width() * (10 + 3 * self.form.design.len())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let form = &self.form;
        map_replicates(&*self.shocks, first, out, self.width(), |_, shocks, path| {
            let (mut state, mut next) = (form.initial_state.clone(), form.initial_state.clone());
            let mut shocks = shocks.iter();
            for (t, value) in path.iter_mut().enumerate() {
                let shock = if form.scales[t] == 0.0 { None } else { shocks.next() };
                let innovation = shock.map_or(form.held[t], |shock| shock * form.scales[t]);
                let predicted: f64 = form.design.iter().zip(&state).map(|(z, a)| z * a).sum();
                *value = form.level[t] + predicted + innovation;
                next.copy_from_slice(form.drift.row(t));
                add_scaled(&mut next, innovation, form.gains.row(t));
                for &(row, column, entry) in &self.transition {
                    next[row] += entry * state[column];
                }
                std::mem::swap(&mut state, &mut next);
            }
        });
    }
}
