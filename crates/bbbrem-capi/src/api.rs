//! The C interface to the modern engine.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char};

use bbbrem::{Event, Generator, Note, Scatterer, Settings};

use crate::buffer::Buffered;
use crate::status::{BadInput, BbbremStatus, guarded};

/// Settings, and what has been set up from them. One thread may use it at a time.
pub struct BbbremGenerator {
    settings: Settings,
    events: Option<Buffered>,
    scatterer: Option<Scatterer>,
    latest: Extras,
    /// The events of the latest crossing.
    crossing: Vec<BbbremEvent>,
    /// The texts that have been handed out.
    texts: BTreeSet<CString>,
}

/// What the latest events have beside the fields of [`BbbremEvent`], which cannot grow.
#[derive(Default)]
struct Extras {
    impacts: Vec<[f64; 2]>,
    target_codes: Vec<i32>,
}

impl Extras {
    fn clear(&mut self) {
        self.impacts.clear();
        self.target_codes.clear();
    }

    fn add(&mut self, event: &Event) {
        self.impacts.extend(event.impact);
        self.target_codes.extend(event.target_pdg);
    }
}

/// One event in the lab frame. Momenta are (px, py, pz, E). docs/reference/event-columns.md defines the fields.
/// An ion is in the place of the lepton that its machine lacks. On gas, the nucleus or the electron that recoils is in
/// the place of the beam that does not radiate. An elastic event has zeros for the photon, `delta1` and `delta2`.
#[repr(C)]
pub struct BbbremEvent {
    /// In mb. The mean over the events estimates the cross section.
    pub weight: f64,
    /// The photon.
    pub photon: [f64; 4],
    /// The outgoing electron.
    pub electron: [f64; 4],
    /// The outgoing positron.
    pub positron: [f64; 4],
    /// The incoming electron.
    pub electron_in: [f64; 4],
    /// The incoming positron.
    pub positron_in: [f64; 4],
    /// (x, y, z, ct). Zero unless beam sizes are known.
    pub vertex: [f64; 4],
    /// In GeV^2.
    pub t: f64,
    /// In GeV^2.
    pub delta1: f64,
    /// In GeV^2.
    pub delta2: f64,
    /// The PDG code of the beam that radiates: 11 or -11.
    pub radiator: i32,
}

impl From<Event> for BbbremEvent {
    fn from(event: Event) -> Self {
        let Event { weight, photon, electron, positron, electron_in, positron_in, t, delta1, delta2, radiator, .. } =
            event;
        let vertex = event.vertex.unwrap_or_default();
        Self { weight, photon, electron, positron, electron_in, positron_in, vertex, t, delta1, delta2, radiator }
    }
}

impl BbbremGenerator {
    fn set(&mut self, name: &str, value: &str) -> Result<(), BadInput> {
        if self.events.is_some() || self.scatterer.is_some() {
            return Err(BadInput(format!("`{name}` cannot be set once the generator has been used; make a new one")));
        }
        Ok(bbbrem_io::set(&mut self.settings, name, value.as_ref())?)
    }

    /// A seed that was drawn for one engine serves the other too.
    fn settings(&self) -> Settings {
        self.seed().into_iter().fold(self.settings.clone(), Settings::seed)
    }

    fn seed(&self) -> Option<u64> {
        let of_events = self.events.as_ref().map(|events| events.generator.settings());
        of_events.or(self.scatterer.as_ref().map(Scatterer::settings))?.seed
    }

    fn events(&mut self) -> bbbrem::Result<&mut Buffered> {
        let events = self.events.take().map_or_else(|| Generator::new(&self.settings()).map(Buffered::new), Ok)?;
        Ok(self.events.insert(events))
    }

    fn notes(&self) -> &[Note] {
        self.events.as_ref().map_or(&[], |events| events.generator.notes())
    }

    /// A copy of `text` that lives as long as the generator.
    fn keep(&mut self, text: &str) -> *const c_char {
        let text = CString::new(text.replace('\0', " ")).unwrap_or_default();
        self.texts.insert(text.clone());
        self.texts.get(&text).map_or(c"".as_ptr(), |kept| kept.as_ptr())
    }

    fn scatterer(&mut self) -> bbbrem::Result<&mut Scatterer> {
        let scatterer = self.scatterer.take().map_or_else(|| Scatterer::new(&self.settings()), Ok)?;
        Ok(self.scatterer.insert(scatterer))
    }
}

fn given<T>(pointer: Option<T>, name: &str) -> Result<T, BadInput> {
    pointer.ok_or_else(|| BadInput(format!("{name} is NULL")))
}

/// Refuses an array that cannot exist, such as one whose count was negative.
fn check_array<T>(pointer: *const T, count: usize, name: &str) -> Result<(), BadInput> {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(BadInput(format!("no array holds {count} {name}; is the count negative?")));
    }
    given((count == 0 || !pointer.is_null()).then_some(()), name)
}

/// # Safety
/// `pointer` is NULL, or text that ends in a zero byte and outlives the result.
unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, BadInput> {
    check_array(pointer, 1, name)?;
    // SAFETY: it is not NULL, and the caller vouches for the rest.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| BadInput(format!("{name} is not UTF-8")))
}

/// Copies what the latest events have. For messages there are the pointer's name, what these are, and what gives them.
///
/// # Safety
/// `places` is NULL, or has room for `count` values.
unsafe fn hand_over<T: Copy>(
    own: &[T],
    count: usize,
    places: *mut T,
    [name, what, setting]: [&str; 3],
) -> Result<(), BadInput> {
    check_array(places, count, name)?;
    if own.len() != count {
        return Err(BadInput(format!("the latest events have {} {what}, not {count}; set {setting} first", own.len())));
    }
    for (place, &value) in own.iter().enumerate() {
        // SAFETY: there are `count` values, and the caller vouches for as many places.
        unsafe { places.add(place).write(value) };
    }
    Ok(())
}

/// The version of the library, such as "0.4.0".
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A generator with the default settings. Give it "sqrt_s" or "machine", and end with bbbrem_free.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_new() -> Box<BbbremGenerator> {
    Box::new(BbbremGenerator {
        settings: Settings::new(),
        events: None,
        scatterer: None,
        latest: Extras::default(),
        crossing: Vec::new(),
        texts: BTreeSet::new(),
    })
}

/// Frees a generator. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_free(generator: Option<Box<BbbremGenerator>>) {
    drop(generator);
}

/// Gives a setting as the command's flag takes it, with units: ("sqrt_s", "91.2 GeV"), ("cut",
/// "photon_angle<1mrad"), ("weighted", "true"). Settings come before the first use.
///
/// # Safety
/// `name` and `value` end in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_set(
    generator: Option<&mut BbbremGenerator>,
    name: *const c_char,
    value: *const c_char,
) -> BbbremStatus {
    // SAFETY: the caller vouches for both texts, and they are not kept.
    guarded(|| given(generator, "generator")?.set(unsafe { text(name, "name")? }, unsafe { text(value, "value")? }))
}

/// Gives a setting as a number, in GeV, m or rad.
///
/// # Safety
/// `name` ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_set_number(
    generator: Option<&mut BbbremGenerator>,
    name: *const c_char,
    value: f64,
) -> BbbremStatus {
    // SAFETY: the caller vouches for the text, and it is not kept.
    guarded(|| given(generator, "generator")?.set(unsafe { text(name, "name")? }, &format!("{value:?}")))
}

/// The seed, which is drawn if none was set. This counts as a use of the generator.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_seed(generator: Option<&mut BbbremGenerator>, seed: Option<&mut u64>) -> BbbremStatus {
    guarded(|| {
        let generator = given(generator, "generator")?;
        let seed = given(seed, "seed")?;
        // Settings without an energy are good for scatter only.
        if generator.seed().is_none() && generator.scatterer().is_err() {
            generator.events()?;
        }
        *seed = given(generator.seed(), "seed")?;
        Ok(())
    })
}

/// The cross section and its error, integrated until the relative error is at most `precision`.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_cross_section(
    generator: Option<&mut BbbremGenerator>,
    precision: f64,
    value_mb: Option<&mut f64>,
    error_mb: Option<&mut f64>,
) -> BbbremStatus {
    guarded(|| {
        let value_mb = given(value_mb, "value_mb")?;
        let error_mb = given(error_mb, "error_mb")?;
        let cross_section = given(generator, "generator")?.events()?.generator.cross_section(precision)?;
        *value_mb = cross_section.value_mb;
        *error_mb = cross_section.error_mb;
        Ok(())
    })
}

/// The same for the setting "measure": the cross section in mb, the rate in 1/s, or the power in W.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_measure(
    generator: Option<&mut BbbremGenerator>,
    precision: f64,
    value: Option<&mut f64>,
    error: Option<&mut f64>,
) -> BbbremStatus {
    guarded(|| {
        let value = given(value, "value")?;
        let error = given(error, "error")?;
        (*value, *error) = given(generator, "generator")?.events()?.generator.integrate(precision)?.measured();
        Ok(())
    })
}

/// The next `count` events: those that the command gives for the same seed. A count of 1 is cheap too.
///
/// # Safety
/// `events` has room for `count` events.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_events(
    generator: Option<&mut BbbremGenerator>,
    count: usize,
    events: *mut BbbremEvent,
) -> BbbremStatus {
    guarded(|| {
        check_array(events, count, "events")?;
        let generator = given(generator, "generator")?;
        let mut latest = std::mem::take(&mut generator.latest);
        let stream = generator.events()?;
        latest.clear();
        for place in 0..count {
            let event = stream.next()?;
            latest.add(&event);
            // SAFETY: the caller vouches for `count` places.
            unsafe { events.add(place).write(event.into()) };
        }
        generator.latest = latest;
        Ok(())
    })
}

/// The events of the next bunch crossing, which may be none: those that the command gives for the same seed.
/// They last until the next call of this function, or until the generator is freed.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_crossing(
    generator: Option<&mut BbbremGenerator>,
    count: Option<&mut usize>,
    events: Option<&mut *const BbbremEvent>,
) -> BbbremStatus {
    guarded(|| {
        let generator = given(generator, "generator")?;
        let count = given(count, "count")?;
        let events = given(events, "events")?;
        let crossing = generator.events()?.next_crossing()?;
        generator.latest.clear();
        crossing.iter().for_each(|event| generator.latest.add(event));
        generator.crossing = crossing.into_iter().map(Into::into).collect();
        *count = generator.crossing.len();
        *events = generator.crossing.as_ptr();
        Ok(())
    })
}

/// With the setting "impact_parameter": (x, y) from the radiating particle to the spectator, for each of the `count`
/// events that the latest call has given.
///
/// # Safety
/// `impacts` has room for twice `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_impact_parameters(
    generator: Option<&BbbremGenerator>,
    count: usize,
    impacts: *mut f64,
) -> BbbremStatus {
    guarded(|| {
        let own = &given(generator, "generator")?.latest.impacts;
        // SAFETY: the caller vouches for `count` pairs.
        unsafe { hand_over(own, count, impacts.cast(), ["impacts", "impact parameters", "`impact_parameter`"]) }
    })
}

/// With the setting "target" at "gas": the PDG code of the nucleus or the electron that recoils, for each of the `count`
/// events that the latest call has given.
///
/// # Safety
/// `codes` has room for `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_target_codes(
    generator: Option<&BbbremGenerator>,
    count: usize,
    codes: *mut i32,
) -> BbbremStatus {
    guarded(|| {
        let own = &given(generator, "generator")?.latest.target_codes;
        // SAFETY: the caller vouches for `count` numbers.
        unsafe { hand_over(own, count, codes, ["codes", "target codes", "`target` to gas"]) }
    })
}

/// The number of notes on the latest cross section or events. A result with a note is not what it seems.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_note_count(generator: Option<&BbbremGenerator>, count: Option<&mut usize>) -> BbbremStatus {
    guarded(|| {
        *given(count, "count")? = given(generator, "generator")?.notes().len();
        Ok(())
    })
}

/// One of those notes, counted from 0: its code, such as "below_kappa", and its message for people, in UTF-8.
/// Both last until the generator is freed.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_note(
    generator: Option<&mut BbbremGenerator>,
    index: usize,
    code: Option<&mut *const c_char>,
    message: Option<&mut *const c_char>,
) -> BbbremStatus {
    guarded(|| {
        let generator = given(generator, "generator")?;
        let code = given(code, "code")?;
        let message = given(message, "message")?;
        let count = generator.notes().len();
        let missing = || BadInput(format!("there is no note {index}; bbbrem_note_count gives {count}"));
        let note = generator.notes().get(index).ok_or_else(missing)?.clone();
        *code = generator.keep(&note.code);
        *message = generator.keep(&note.message);
        Ok(())
    })
}

/// One event for each pair of an electron and a positron, with that pair's cross section as its weight.
/// A machine's ion is given in the place of the lepton that it lacks.
/// The settings need no energy. Later calls get fresh random numbers.
///
/// # Safety
/// `electrons` and `positrons` each hold `count` times (px, py, pz, E), and `events` has room for `count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbbrem_scatter(
    generator: Option<&mut BbbremGenerator>,
    count: usize,
    electrons: *const f64,
    positrons: *const f64,
    events: *mut BbbremEvent,
) -> BbbremStatus {
    let momenta = |pointer: *const f64, name| {
        check_array(pointer.cast::<[f64; 4]>(), count, name)?;
        if count == 0 {
            return Ok::<&[[f64; 4]], BadInput>(&[]);
        }
        // SAFETY: it is not NULL, and the caller vouches for `count` momenta.
        Ok(unsafe { std::slice::from_raw_parts(pointer.cast(), count) })
    };
    guarded(|| {
        check_array(events, count, "events")?;
        let electrons = momenta(electrons, "electrons")?;
        let positrons = momenta(positrons, "positrons")?;
        let scattered = given(generator, "generator")?.scatterer()?.scatter(electrons, positrons)?;
        for (place, event) in scattered.iter().enumerate() {
            // SAFETY: there are `count` events, and the caller vouches for as many places.
            unsafe { events.add(place).write(event.into()) };
        }
        Ok(())
    })
}
