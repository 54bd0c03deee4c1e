//! Between Python and the library: settings, errors, signals, columns.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bbbrem::{ColumnType, Events, Machine, Settings};
use numpy::IntoPyArray;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Taking the GIL more often would slow the run beside a busy Python thread.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Bad input is a `ValueError`. An output that cannot be opened or written is an `OSError`.
pub(crate) fn python_error(error: impl Into<bbbrem_io::Error>) -> PyErr {
    let error = error.into();
    let message =
        error.to_string().replace("`cut`", "`cuts`").replace("`hist`", "`histograms`").replace("`set`", "`overrides`");
    match error {
        bbbrem_io::Error::Write { cause, .. } => PyOSError::new_err((cause.raw_os_error(), message)),
        bbbrem_io::Error::Open { kind, .. } if ["`output`", "`file`"].iter().any(|name| message.starts_with(name)) => {
            std::io::Error::new(kind, message).into()
        }
        _ => PyValueError::new_err(message),
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}

/// By way of a value, so that no error names a line of JSON that the user has never seen.
pub(crate) fn from_json<T: serde::de::DeserializeOwned>(name: &str, text: &str) -> PyResult<T> {
    let read = serde_json::from_str(text).and_then(serde_json::from_value);
    read.map_err(|error| python_error(bbbrem::Error::Input(format!("`{name}`: {error}"))))
}

/// Settings as (name, text), and the text of a machine file.
#[derive(FromPyObject)]
pub(crate) struct Request(Vec<(String, String)>, Option<String>);

/// When signals were last checked, and what their handler raised.
#[derive(Clone)]
pub(crate) struct Signals(Arc<Mutex<(Instant, Option<PyErr>)>>);

impl Request {
    /// Settings whose runs stop on Ctrl-C.
    pub fn settings(&self) -> PyResult<(Settings, Signals)> {
        let mut settings = Settings::new();
        if let Some(text) = &self.1 {
            settings = settings.machine(Machine::from_toml(text).map_err(python_error)?);
        }
        self.0.iter().try_for_each(|(name, text)| settings.set(name, text)).map_err(python_error)?;
        let signals = Signals(Arc::new(Mutex::new((Instant::now(), None))));
        let watched = signals.clone();
        Ok((settings.on_progress(move |_| watched.check()), signals))
    }
}

impl Signals {
    pub fn check(&self) -> ControlFlow<()> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if state.0.elapsed() >= SIGNAL_INTERVAL {
            *state = (Instant::now(), Python::attach(|py| py.check_signals()).err());
        }
        if state.1.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Does the work without the GIL. If a signal handler stopped it, raises what that raised.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> bbbrem_io::Result<T> + Send) -> PyResult<T> {
        let raised = || self.0.lock().unwrap_or_else(PoisonError::into_inner).1.take();
        py.detach(|| work().map_err(|error| raised().unwrap_or_else(|| python_error(error))))
    }
}

/// The columns, and then the named observables. numpy takes over their memory.
pub(crate) fn columns<'py>(py: Python<'py>, events: Events, observables: &[String]) -> PyResult<Bound<'py, PyDict>> {
    let computed = py.detach(|| observables.iter().map(|name| events.observable(name)).collect::<Result<Vec<_>, _>>());
    let computed = observables.iter().map(String::as_str).zip(computed.map_err(python_error)?);
    arrays(py, events.into_columns().map(|(name, values)| (name as &str, values)).chain(computed))
}

/// Each in its column's type.
pub(crate) fn arrays<'py, 'a>(
    py: Python<'py>,
    named: impl Iterator<Item = (&'a str, Vec<f64>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for (name, values) in named {
        match ColumnType::of(name) {
            ColumnType::Int32 => {
                columns.set_item(name, values.iter().map(|&code| code as i32).collect::<Vec<_>>().into_pyarray(py))?
            }
            ColumnType::Int64 => {
                columns.set_item(name, values.iter().map(|&count| count as i64).collect::<Vec<_>>().into_pyarray(py))?
            }
            _ => columns.set_item(name, values.into_pyarray(py))?,
        }
    }
    Ok(columns)
}
