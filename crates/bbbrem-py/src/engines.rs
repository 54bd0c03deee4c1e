//! The modern engine. Each object has a lock, which is taken only without the GIL.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use bbbrem::Amount;
use bbbrem_io::Output;
use numpy::{PyArrayMethods, PyReadonlyArray2};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Request, Signals, arrays, columns, json, python_error};

/// "events" or "crossings", and their number as text.
#[derive(FromPyObject)]
struct Length(String, String);

impl Length {
    fn amount(&self) -> bbbrem::Result<Amount> {
        match self.0.as_str() {
            "crossings" => bbbrem::parse::crossings(&self.1).map(Amount::Crossings),
            _ => bbbrem::parse::events(&self.1).map(Amount::Events),
        }
    }
}

/// The format, the columns, the digits and the particles of files.
#[derive(FromPyObject)]
struct Form(Option<String>, Option<Vec<String>>, Option<String>, Option<Vec<String>>);

struct Locked<T> {
    engine: Mutex<T>,
    /// The threads that are within a call.
    callers: Mutex<Vec<ThreadId>>,
    signals: Signals,
}

/// A signal handler runs on the thread that holds the lock, and would wait for it for ever.
struct Call<'a>(&'a Mutex<Vec<ThreadId>>);

impl<'a> Call<'a> {
    fn enter(callers: &'a Mutex<Vec<ThreadId>>) -> PyResult<Self> {
        let mut within = callers.lock().unwrap_or_else(PoisonError::into_inner);
        if within.contains(&thread::current().id()) {
            return Err(PyRuntimeError::new_err(
                "this generator is in the middle of a call, so a signal handler cannot use it; \
                 set a flag there, or raise an exception",
            ));
        }
        within.push(thread::current().id());
        Ok(Self(callers))
    }
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|&caller| caller != thread::current().id());
    }
}

impl<T: Send> Locked<T> {
    fn new(request: &Request, build: fn(&bbbrem::Settings) -> bbbrem::Result<T>) -> PyResult<Self> {
        let (settings, signals) = request.settings()?;
        Ok(Self { engine: Mutex::new(build(&settings).map_err(python_error)?), callers: Mutex::default(), signals })
    }

    fn run<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> bbbrem_io::Result<R> + Send) -> PyResult<R> {
        let _call = Call::enter(&self.callers)?;
        self.signals.run(py, || work(&mut self.engine.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pyclass(frozen, module = "bbbrem._core")]
pub(crate) struct Generator(Locked<bbbrem::Generator>);

#[pymethods]
impl Generator {
    #[new]
    fn new(request: Request) -> PyResult<Self> {
        Locked::new(&request, bbbrem::Generator::new).map(Self)
    }

    fn settings(&self, py: Python<'_>) -> PyResult<String> {
        json(&self.0.run(py, |generator| Ok(generator.settings().clone()))?)
    }

    /// The settings that resume its streams.
    fn place(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, u64)>> {
        self.0.run(py, |generator| {
            Ok(vec![("first_candidate", generator.next_candidate()), ("first_crossing", generator.next_crossing())])
        })
    }

    fn integrate(&self, py: Python<'_>, precision: &str) -> PyResult<String> {
        json(&self.0.run(py, |generator| Ok(generator.integrate(bbbrem::parse::precision(precision)?)?))?)
    }

    fn events<'py>(
        &self,
        py: Python<'py>,
        length: Length,
        observables: Vec<String>,
    ) -> PyResult<(Bound<'py, PyDict>, String)> {
        let events = self.0.run(py, |generator| {
            // A misspelt name must not cost the events, or move the stream on.
            let (make, count): (fn(&mut bbbrem::Generator, u64) -> _, _) = match length.amount()? {
                Amount::Events(count) => (bbbrem::Generator::events, count),
                Amount::Crossings(count) => (bbbrem::Generator::crossings, count),
            };
            observables.iter().try_for_each(|name| make(generator, 0)?.observable(name).map(drop))?;
            Ok(make(generator, count)?)
        })?;
        let summary = json(&events.summary())?;
        Ok((columns(py, events, &observables)?, summary))
    }

    fn chosen_events<'py>(
        &self,
        py: Python<'py>,
        length: Length,
        columns: Vec<String>,
    ) -> PyResult<(Bound<'py, PyDict>, String)> {
        let (choice, (values, summary)) = self.0.run(py, |generator| {
            let choice = generator.choose_columns(length.amount()?, Some(&columns))?;
            Ok((choice.clone(), generator.chosen_events(length.amount()?, &choice)?))
        })?;
        Ok((arrays(py, choice.heads().map(|head| head.0).zip(values))?, json(&summary)?))
    }

    fn write(
        &self,
        py: Python<'_>,
        paths: Vec<PathBuf>,
        length: Length,
        form: Form,
        inputs: Vec<PathBuf>,
    ) -> PyResult<String> {
        json(&self.0.run(py, |generator| {
            paths.iter().try_for_each(|path| bbbrem_io::refuse_to_overwrite(&inputs, path, "output"))?;
            let Form(format, columns, digits, particles) = &form;
            let outputs =
                Output::all(&paths, format.as_deref(), columns.as_deref(), digits.as_deref(), particles.as_deref())?;
            bbbrem_io::write_amount(generator, length.amount()?, &outputs, |_| Ok(()))
        })?)
    }
}

#[pyclass(frozen, module = "bbbrem._core")]
pub(crate) struct Scatterer(Locked<bbbrem::Scatterer>);

#[pymethods]
impl Scatterer {
    #[new]
    fn new(request: Request) -> PyResult<Self> {
        Locked::new(&request, bbbrem::Scatterer::new).map(Self)
    }

    fn settings(&self, py: Python<'_>) -> PyResult<String> {
        json(&self.0.run(py, |scatterer| Ok(scatterer.settings().clone()))?)
    }

    fn place(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, u64)>> {
        self.0.run(py, |scatterer| Ok(vec![("first_candidate", scatterer.next_candidate())]))
    }

    fn scatter<'py>(
        &self,
        py: Python<'py>,
        electrons: PyReadonlyArray2<f64>,
        positrons: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyDict>> {
        // Copies, since other threads may change the arrays once the GIL is released.
        let electrons = electrons.to_vec()?;
        let positrons = positrons.to_vec()?;
        let events =
            self.0.run(py, |scatterer| Ok(scatterer.scatter(electrons.as_chunks().0, positrons.as_chunks().0)?))?;
        columns(py, events, &[])
    }
}
