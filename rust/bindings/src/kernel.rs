//! The Python face of a kernel.

use std::sync::Arc;

use numpy::{Element, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tsboot_core::{SharedKernel, Workers};

use crate::convert::to_python;

#[pyclass(frozen, module = "tsboot._kernels")]
pub struct Kernel(pub SharedKernel);

impl Kernel {
    pub fn wrap(built: tsboot_core::Result<impl tsboot_core::Kernel + 'static>) -> PyResult<Self> {
        built.map(|kernel| Self(Arc::new(kernel))).map_err(to_python)
    }
}

#[pymethods]
impl Kernel {
    #[getter]
    fn width(&self) -> usize {
        self.0.width()
    }

    #[getter]
    fn cost(&self) -> usize {
        self.0.cost()
    }

    #[getter]
    fn grain(&self) -> usize {
        self.0.grain()
    }

    fn fill(&self, first: u64, out: PyReadwriteArray2<f64>, threads: usize) -> PyResult<()> {
        fill(&*self.0, first, out, threads)
    }
}

pub fn fill<T: Element + Send>(
    kernel: &dyn tsboot_core::Kernel<T>,
    first: u64,
    mut out: PyReadwriteArray2<T>,
    threads: usize,
) -> PyResult<()> {
    if out.shape()[1] != kernel.width() || !out.is_c_contiguous() {
        return Err(PyValueError::new_err("out must hold one contiguous row for each replicate"));
    }
    let (py, workers) = (out.py(), Workers::new(threads).map_err(to_python)?);
    let values = out.as_slice_mut()?;
    py.detach(|| workers.fill(kernel, first, values));
    Ok(())
}

#[pyfunction]
pub fn vector_paths() -> (&'static str, Vec<&'static str>) {
    tsboot_core::simd::vector_paths()
}
