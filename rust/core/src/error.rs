//! The one error type: arguments that do not fit together.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("invalid kernel argument: {0}")]
    Invalid(&'static str),
    #[error("could not start threads ({0}); pass n_jobs=1")]
    Threads(#[from] rayon_core::ThreadPoolBuildError),
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn require(condition: bool, expectation: &'static str) -> Result<()> {
    condition.then_some(()).ok_or(Error::Invalid(expectation))
}
