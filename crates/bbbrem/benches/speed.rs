//! Speed as ratios within one run: `cargo bench`. `docs/reference/performance.md` has the results.
//!
//! The contestants take turns, many times over, so that a busy machine slows all of them alike.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use bbbrem::{Error, Generator, Machine, Process, Radiator, Result, Settings, Target, classic};

const ROUNDS: usize = 41;
/// A run without adaptation is given up after this long.
const PATIENCE: Duration = Duration::from_secs(10);

const FOUR_GASES: [&str; 3] = ["gas.composition=H2:0.7, CO:0.15, CO2:0.1, CH4:0.05", "gas.start=-20", "gas.end=20"];

/// Does some work, and says how many events that was.
type Contestant = Box<dyn FnMut() -> Result<u64>>;

fn ideal(sqrt_s: f64) -> Settings {
    Settings::new().sqrt_s(sqrt_s).kappa(0.01).seed(1)
}

fn discard(generator: &mut Generator, count: u64) -> Result<u64> {
    let summary = generator.stream(count, |events, _| Ok(black_box(events).len()), |_| Ok::<_, Error>(()))?;
    Ok(summary.sample.events)
}

fn modern(settings: &Settings, count: u64) -> Result<Contestant> {
    let mut generator = Generator::new(settings)?;
    generator.preview(count)?;
    Ok(Box::new(move || discard(&mut generator, count)))
}

/// With NRAN = 1, the faster of its two sources.
fn baseline() -> Result<Contestant> {
    let (generator, mut random) = (classic::Generator::new(91.2, 0.01)?, classic::Random::crude());
    Ok(Box::new(move || {
        Ok((0..50_000).map(|_| black_box(generator.event(|| random.draw()))).fold(0, |count, _| count + 1))
    }))
}

/// The same, unweighted by hit or miss as our own events are: with 1e-5 of σ above the bound.
fn unweighted_baseline() -> Result<Contestant> {
    let (generator, mut random) = (classic::Generator::new(91.2, 0.01)?, classic::Random::crude());
    let weights: Vec<f64> = (0..10_000_000).map(|_| generator.event(|| random.draw()).weight).collect();
    let excess = |bound: f64| weights.iter().map(|weight| (weight - bound).max(0.0)).sum::<f64>();
    let (allowed, mut bound) = (1e-5 * excess(0.0), weights.iter().copied().fold(0.0, f64::max));
    while excess(0.99 * bound) < allowed {
        bound *= 0.99;
    }
    // The events that so many candidates give on average, which has less noise than their count.
    let (candidates, efficiency) = (200_000, (excess(0.0) - excess(bound)) / (bound * weights.len() as f64));
    Ok(Box::new(move || {
        for _ in 0..candidates {
            let event = generator.event(|| random.draw());
            black_box((event.weight > bound * random.draw()).then_some(event));
        }
        Ok((efficiency * f64::from(candidates)).round() as u64)
    }))
}

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    work().map(|result| (start.elapsed().as_secs_f64(), result))
}

/// The median time of each for one event, in ns.
fn race(contestants: &mut [(String, Contestant)]) -> Result<Vec<f64>> {
    let mut times = vec![Vec::new(); contestants.len()];
    for _ in 0..ROUNDS {
        for ((_, contestant), times) in contestants.iter_mut().zip(&mut times) {
            times.push(seconds(contestant).map(|(seconds, events)| 1e9 * seconds / events as f64)?);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Ok(times.iter().map(|times| times[ROUNDS / 2]).collect())
}

fn events() -> Result<()> {
    let one_core = ideal(91.2).threads(1);
    let mut contestants = vec![
        ("classic, weighted".to_owned(), baseline()?),
        ("classic, unweighted".into(), unweighted_baseline()?),
        ("unweighted".into(), modern(&one_core, 500_000)?),
        ("weighted".into(), modern(&one_core.clone().weighted(true), 500_000)?),
        ("unweighted, two threads".into(), modern(&ideal(91.2).threads(2), 2_000_000)?),
        (
            "unweighted, fcc-ee-z".into(),
            modern(&Settings::new().machine(Machine::preset("fcc-ee-z")?).threads(1), 200_000)?,
        ),
    ];
    let field = Machine::preset("fcc-ee-z")?.with(&["beam_beam=true"])?;
    contestants
        .push(("unweighted, fcc-ee-z, beam-beam".into(), modern(&Settings::new().machine(field).threads(1), 50_000)?));
    let gas = Machine::preset("fcc-ee-z")?.with(&FOUR_GASES)?;
    let on_gas = Settings::new().machine(gas).target(Target::Gas).threads(1);
    contestants.push(("unweighted, fcc-ee-z, on four gases".into(), modern(&on_gas, 200_000)?));
    contestants.push(("the same, elastic".into(), modern(&on_gas.process(Process::Elastic), 200_000)?));
    let real = Machine::preset("fcc-ee-z")?.with(&["hourglass=true", "crab_waist=1"])?;
    contestants.push((
        "unweighted, fcc-ee-z, hourglass and crab waist".into(),
        modern(&Settings::new().machine(real).threads(1), 200_000)?,
    ));
    let hourglass = Machine::preset("fcc-ee-z")?.with(&["hourglass=true"])?;
    contestants.push((
        "unweighted, fcc-ee-z, hourglass".into(),
        modern(&Settings::new().machine(hourglass).threads(1), 200_000)?,
    ));
    contestants.push((
        "unweighted, eic-18x275".into(),
        modern(&Settings::new().machine(Machine::preset("eic-18x275")?).threads(1), 200_000)?,
    ));
    for simd in ["avx512", "avx2", "neon", "portable"] {
        let count = if simd == "portable" { 50_000 } else { 500_000 };
        contestants.extend(
            modern(&one_core.clone().simd(simd), count).map(|contestant| (format!("unweighted, {simd}"), contestant)),
        );
    }
    let times = race(&mut contestants)?;
    println!("| Event at 91.2 GeV, one core | ns | cost over unweighted |\n|---|---|---|");
    for ((name, _), time) in contestants.iter().zip(&times) {
        println!("| {name} | {time:.1} | {:.2} |", time / times[2]);
    }
    Ok(())
}

fn whole_runs() -> Result<()> {
    println!("\n| Run at 91.2 GeV, set-up included | one thread, s | two threads, s |\n|---|---|---|");
    let row = |name: String, run: &dyn Fn(&mut Generator) -> Result<()>| {
        let time = |threads| seconds(|| run(&mut Generator::new(&ideal(91.2).threads(threads))?));
        println!("| {name} | {:.3} | {:.3} |", time(1)?.0, time(2)?.0);
        Ok::<_, Error>(())
    };
    for count in [1e3, 1e6, 1e8] {
        row(format!("{count:e} events"), &|generator| discard(generator, count as u64).map(drop))?;
    }
    for precision in [1e-4, 1e-5, 1e-6, 1e-7] {
        row(format!("σ to {precision:e}"), &|generator| generator.cross_section(precision).map(drop))?;
    }
    Ok(())
}

/// The time with adaptation, and how many times as long it takes without.
fn gain(settings: &Settings, run: impl Fn(&mut Generator) -> Result<()>) -> Result<String> {
    let (adapted, ()) = seconds(|| run(&mut Generator::new(settings)?))?;
    let start = Instant::now();
    let watcher =
        move |_: &_| if start.elapsed() < PATIENCE { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let plain = run(&mut Generator::new(&settings.clone().adapt(false).on_progress(watcher))?);
    let ratio = start.elapsed().as_secs_f64() / adapted;
    Ok(match plain {
        Ok(()) => format!("{adapted:.2} | {ratio:.1}"),
        Err(Error::Interrupted) => format!("{adapted:.2} | over {ratio:.0}"),
        Err(_) => format!("{adapted:.2} | refused as hopeless"),
    })
}

fn cuts() -> Result<()> {
    println!(
        "\n| √s and cuts, two threads | σ to 0.1 %, s | ratio without adapting | 1e5 events, s | ratio without adapting |"
    );
    println!("|---|---|---|---|---|");
    for (sqrt_s, cuts) in [
        (91.2, &["photon_angle<10urad", "photon_energy>10GeV"][..]),
        (91.2, &["photon_angle>1mrad"]),
        (1.02, &["electron_angle<5mrad", "0.25GeV<electron_energy<0.45GeV"]),
        (10.58, &["positron_angle>0.3rad"]),
        (91.2, &["momentum_transfer>1GeV"]),
    ] {
        let settings = cuts.iter().fold(ideal(sqrt_s).threads(2), |settings, cut| settings.cut(cut));
        let integration = gain(&settings, |generator| generator.cross_section(1e-3).map(drop))?;
        let events = gain(&settings, |generator| discard(generator, 100_000).map(drop))?;
        println!("| {sqrt_s}, `{}` | {integration} | {events} |", cuts.join("`, `"));
    }
    Ok(())
}

/// A row with the times for σ and for events, each with its set-up, on two threads.
fn time_both(name: &str, settings: &Settings, precision: f64, count: u64) -> Result<()> {
    let generator = || Generator::new(&settings.clone().threads(2));
    let (integration, sigma) = seconds(|| generator()?.cross_section(precision))?;
    let (events, summary) = seconds(|| generator()?.stream(count, |_, _| Ok(()), Ok))?;
    let (sigma, overweight) = (sigma.to_string().replace(" mb", ""), summary.sample.overweight_share);
    println!("| {name} | {integration:.2} | {sigma} | {events:.2} | {overweight:.0e} |");
    Ok(())
}

/// The photon is `theta` degrees from both beams and above an `energy`, and both leptons are within an `angle`.
fn single_photon(settings: Settings, theta: f64, angle: &str, energy: f64) -> Settings {
    settings
        .cut(&format!("{theta}deg<photon_theta<{}deg", 180.0 - theta))
        .cut(&format!("electron_angle<{angle}"))
        .cut(&format!("positron_angle<{angle}"))
        .cut(&format!("photon_energy>{energy}"))
}

/// Cuts that pass several separate regions, or a very thin one.
fn hard_cuts() -> Result<()> {
    println!(
        "\n| Run, two threads | σ to 0.3 %, s | σ, mb | 1e4 events, s | overweight share |\n|---|---|---|---|---|"
    );
    let preset = |name| Machine::preset(name).map(|machine| Settings::new().machine(machine).seed(1));
    let with_cut = |beams: &str, settings: Settings, cut: &str| (format!("{beams}, `{cut}`"), settings.cut(cut));
    for (name, settings) in [
        with_cut("fcc-ee-z", preset("fcc-ee-z")?, "positron_delta<-0.58%"),
        ("91.2, `--hist photon_angle:2:0.01:1:log`".into(), ideal(91.2).hist("photon_angle:2:0.01:1:log")),
        with_cut("91.2", ideal(91.2), "10<electron_energy<10.0001"),
        with_cut("91.2", ideal(91.2), "10<electron_energy<10.1"),
        with_cut("fcc-ee-z", preset("fcc-ee-z")?, "photon_energy>10MeV"),
        with_cut("superkekb", preset("superkekb")?, "electron_delta<-0.6%"),
        with_cut("superkekb", preset("superkekb")?, "2<electron_energy<2.0001"),
        with_cut("fcc-ee-z", preset("fcc-ee-z")?, "photon_angle<1urad"),
    ] {
        time_both(&name, &settings, 3e-3, 10_000)?;
    }
    Ok(())
}

/// A square of 1 mm² at 100 m, so many cm from the axis. The spot there is about 0.9 cm by 0.5 cm.
fn square(x: u32, y: u32) -> String {
    format!("abs(photon_x(100m)-{x}cm)<0.5mm and abs(photon_y(100m)-{y}cm)<0.5mm")
}

/// The questions that take longest, each with the precision of its σ.
fn questions() -> Result<Vec<(String, Settings, f64)>> {
    let fcc = |keys: &[&str]| Ok::<_, Error>(Settings::new().machine(Machine::preset("fcc-ee-z")?.with(keys)?).seed(1));
    let mut rows = Vec::new();
    for (name, cut) in [
        ("on the axis", square(0, 0)),
        ("9 cm to the side", square(9, 0)),
        ("5 cm above", square(0, 5)),
        ("either of the last two", format!("{} or {}", square(9, 0), square(0, 5))),
    ] {
        rows.push((format!("1 mm² at 100 m, {name}"), fcc(&[])?.cut(&cut), 1e-2));
    }
    for (sqrt_s, theta, angle, energy) in [
        (94.0, 30.0, "15mrad", 0.5),
        (94.0, 30.0, "15mrad", 1.5),
        (94.0, 30.0, "50mrad", 7.0),
        (10.58, 12.5, "5deg", 0.5),
    ] {
        let settings = single_photon(ideal(sqrt_s).radiator(Radiator::Both), theta, angle, energy);
        rows.push((format!("single photon at {sqrt_s} GeV: {theta}°, {angle}, {energy} GeV"), settings, 3e-3));
    }
    let (field, apart) = (fcc(&["beam_beam=true"])?, "separation_y=383nm");
    let others = [
        ("beams ten heights apart", fcc(&[apart])?, 1e-4),
        ("the same with hourglass and crab waist", fcc(&[apart, "hourglass=true", "crab_waist=1"])?, 1e-4),
        ("with the field, no cut", field.clone(), 1e-4),
        ("with the field, 1 mm² on the axis", field.clone().cut(&square(0, 0)), 1e-2),
        ("with the field, `electron_angle>1mrad`", field.cut("electron_angle>1mrad"), 1e-2),
        ("on four gases, no cut", fcc(&FOUR_GASES)?.target(Target::Gas), 1e-4),
        ("on four gases, 1 mm² on the axis", fcc(&FOUR_GASES)?.target(Target::Gas).cut(&square(0, 0)), 1e-2),
    ];
    rows.extend(others.map(|(name, settings, precision)| (name.into(), settings, precision)));
    Ok(rows)
}

/// The median of a few tries, each from the settings on, on two threads.
fn time_to_the_answer() -> Result<()> {
    let median = |run: &dyn Fn() -> Result<()>| {
        let mut times = (0..5).map(|_| Ok(seconds(run)?.0)).collect::<Result<Vec<f64>>>()?;
        times.sort_by(f64::total_cmp);
        Ok::<_, Error>(times[2])
    };
    println!("\n| Question, two threads | precision | σ, s | 1e4 events, s |\n|---|---|---|---|");
    for (name, settings, precision) in questions()? {
        let generator = || Generator::new(&settings.clone().threads(2));
        let sigma = median(&|| generator()?.cross_section(precision).map(drop))?;
        let events = median(&|| discard(&mut generator()?, 10_000).map(drop))?;
        println!("| {name} | {precision:e} | {sigma:.2} | {events:.2} |");
    }
    Ok(())
}

/// An argument, as in `cargo bench -- events`, picks the tables whose names have it.
fn main() -> Result<()> {
    type Table = fn() -> Result<()>;
    let tables: [(&str, Table); 5] = [
        ("events", events),
        ("runs", whole_runs),
        ("answers", time_to_the_answer),
        ("cuts", cuts),
        ("hard", hard_cuts),
    ];
    let picked = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    tables.into_iter().filter(|table| table.0.contains(&picked)).try_for_each(|table| table.1())
}
