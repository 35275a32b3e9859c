//! Python arguments as the core's types, and the core's errors as Python's.

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use tsboot_core::{Error, Spread, Table};

/// The memory of an array, kept alive by a reference to it.
struct Borrowed {
    _owner: Py<PyArray2<f64>>,
    values: &'static [f64],
}

impl AsRef<[f64]> for Borrowed {
    fn as_ref(&self) -> &[f64] {
        self.values
    }
}

/// A two-dimensional float array, shared without a copy if its rows are contiguous.
pub struct Matrix(pub Table);

impl<'py> FromPyObject<'_, 'py> for Matrix {
    type Error = PyErr;

    fn extract(object: pyo3::Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArray2<f64>>()?;
        let view = array.try_readonly()?;
        let (rows, columns) = (array.shape()[0], array.shape()[1]);
        let table = match view.as_slice() {
            Ok(slice) if array.is_c_contiguous() && !slice.is_empty() => {
                // SAFETY: `_owner` keeps the array alive for as long as the slice can be reached,
                // and NumPy does not resize an array that has other references. The package passes
                // only arrays of its own, which it never writes to afterwards.
                let values = unsafe { std::slice::from_raw_parts(slice.as_ptr(), slice.len()) };
                Table::new(Borrowed { _owner: array.to_owned().unbind(), values }, rows, columns)
            }
            _ if rows * columns == 0 => Table::new(Vec::new(), rows, columns),
            _ => return array.call_method0("copy")?.extract(),
        };
        table.map(Self).map_err(to_python)
    }
}

/// A copy of a one-dimensional float array.
pub struct Vector(pub Vec<f64>);

impl<'py> FromPyObject<'_, 'py> for Vector {
    type Error = PyErr;

    fn extract(object: pyo3::Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(object.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()))
    }
}

pub fn spread_named(name: &str) -> PyResult<Spread> {
    match name {
        "omitted" => Ok(Spread::Omitted),
        "variances" => Ok(Spread::Variances),
        "covariance" => Ok(Spread::Covariance),
        _ => Err(unknown(name)),
    }
}

pub fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("unknown kernel option {name:?}"))
}

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Invalid(_) => PyValueError::new_err(error.to_string()),
        Error::Threads(_) => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Runs `work` without the GIL.
pub fn detached<T: Send>(
    py: Python,
    work: impl Send + FnOnce() -> tsboot_core::Result<T>,
) -> PyResult<T> {
    py.detach(work).map_err(to_python)
}
