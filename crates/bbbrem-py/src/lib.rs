//! `bbbrem._core`: the native half of the Python package. `python/bbbrem` is its public face.
//!
//! Settings come in as text and summaries go out as JSON, so the library alone defines both.

mod classic;
mod convert;
mod engines;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use numpy::PyReadonlyArray1;
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::classic::classic;
    use crate::convert::{Request, from_json, json, python_error};
    #[pymodule_export]
    use crate::engines::{Generator, Scatterer};

    #[pymodule_export]
    const VERSION: &str = bbbrem::VERSION;
    #[pymodule_export]
    const ELECTRON_MASS: f64 = bbbrem::ELECTRON_MASS;

    #[pyfunction]
    fn machine_text(name_or_path: PathBuf, profile_header: Option<&str>) -> PyResult<String> {
        bbbrem_io::machine_toml_under(&name_or_path, profile_header).map_err(python_error)
    }

    /// The same from a dictionary in JSON.
    #[pyfunction]
    fn machine_text_of(dictionary: &str) -> PyResult<String> {
        let machine: bbbrem::Machine = from_json("machine", dictionary)?;
        Ok(machine.to_toml())
    }

    /// The machine as it would be used, and its notes.
    #[pyfunction]
    fn machine_json(request: Request) -> PyResult<String> {
        let machine = request.settings()?.0.machine_as_used().map_err(python_error)?;
        let machine = machine.ok_or_else(|| PyValueError::new_err("give a preset, a file or `overrides`"))?;
        json(&(&machine, bbbrem::Note::on_machine(&machine).as_slice()))
    }

    #[pyfunction]
    fn presets() -> Vec<&'static str> {
        bbbrem::Machine::preset_names().collect()
    }

    /// The files that the setting "machine" or "set" reads.
    #[pyfunction]
    fn files_of(name: &str, value: OsString) -> Vec<PathBuf> {
        bbbrem_io::files_of(name, &value)
    }

    #[pyfunction]
    fn profile_text(file: PathBuf) -> PyResult<String> {
        bbbrem_io::profile_text(&file).map_err(python_error)
    }

    /// The same from columns.
    #[pyfunction]
    fn profile_text_of(columns: Vec<(String, PyReadonlyArray1<f64>)>) -> PyResult<String> {
        let columns = columns.iter().map(|(header, values)| (header.as_str(), values.as_array().to_vec())).collect();
        bbbrem::Machine::profile_text(columns)
            .map_err(|problem| PyValueError::new_err(format!("gas.profile: {problem}")))
    }

    /// From a summary's settings: the nominal beams, and the luminosity that rates rest on.
    #[pyfunction]
    fn beams(settings: &str) -> PyResult<String> {
        let settings: bbbrem::RunSettings = from_json("settings", settings)?;
        json(&(settings.beams(), settings.luminosity()))
    }

    /// From a summary's settings: the labels of the axes by histogram, and the paragraphs of a caption.
    #[pyfunction]
    fn figure_words(settings: &str) -> PyResult<String> {
        let settings: bbbrem::RunSettings = from_json("settings", settings)?;
        json(&(settings.axis_labels(), bbbrem_io::plot::caption(&settings)))
    }

    /// From the same: the rate of 1 mb, or the error that names what a rate needs.
    #[pyfunction]
    fn rate_of_a_millibarn(settings: &str) -> PyResult<f64> {
        from_json::<bbbrem::RunSettings>("settings", settings)?.rate_of_a_millibarn().map_err(python_error)
    }

    /// How reports speak of a run on this target, as JSON.
    #[pyfunction]
    fn wording(target: &str) -> PyResult<String> {
        json(target.parse::<bbbrem::Target>().map_err(python_error)?.wording())
    }

    /// Of the electron beam, and then of the positron beam.
    #[pyfunction]
    fn emittances_and_betas(request: Request) -> PyResult<[[[f64; 2]; 2]; 2]> {
        let machine = request.settings()?.0.machine_as_used().map_err(python_error)?.unwrap_or_default();
        Ok([0, 1].map(|side| [machine.emittances(side), machine.betas(side)]))
    }

    /// The settings that a command takes, by the library's table.
    #[pyfunction]
    fn setting_names(command: &str) -> Vec<&'static str> {
        bbbrem::Settings::flags().iter().filter(|flag| flag.commands.contains(&command)).map(|flag| flag.name).collect()
    }

    #[pyfunction]
    fn remove_leftovers(files: Vec<PathBuf>) {
        bbbrem_io::remove_leftovers(&files);
    }

    #[pyfunction]
    fn write_whole(file: PathBuf, text: &str) -> PyResult<()> {
        bbbrem_io::Destination::open(&file, "file").and_then(|open| open.finish(text.as_bytes())).map_err(python_error)
    }

    /// That which suits a time, and its size in s.
    #[pyfunction]
    fn unit_of_time(seconds: f64) -> (f64, &'static str) {
        bbbrem::unit_of_time(seconds)
    }

    #[pyfunction]
    fn event_count(text: &str) -> PyResult<u64> {
        bbbrem::parse::events(text).map_err(python_error)
    }

    #[pyfunction]
    fn lifetime(py: Python<'_>, request: Request, precision: &str) -> PyResult<String> {
        let (settings, signals) = request.settings()?;
        json(&signals.run(py, || Ok(bbbrem::losses(&settings, bbbrem::parse::precision(precision)?)?))?)
    }

    /// Each summary is a path, or else a name with its JSON.
    #[pyfunction]
    fn merge(summaries: Vec<(PathBuf, Option<String>)>, measure: Option<&str>) -> PyResult<String> {
        let read = |(path, text): (PathBuf, Option<String>)| {
            let name = path.display().to_string();
            let summary =
                text.map_or_else(|| bbbrem_io::read_summary(&path), |text| bbbrem_io::parse_summary(&text, &name));
            Ok((name, summary.map_err(python_error)?))
        };
        let measure = measure.map(str::parse).transpose().map_err(python_error)?;
        json(
            &bbbrem::merge_in(summaries.into_iter().map(read).collect::<PyResult<_>>()?, measure)
                .map_err(python_error)?,
        )
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| bbbrem_cli::run(arguments))
    }
}
