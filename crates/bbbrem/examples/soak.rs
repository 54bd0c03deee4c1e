//! Checks every event of a long run: `cargo run --release --example soak -- 91.2 1e9`.

use bbbrem::{Error, Event, Generator, Settings};

fn is_sound(event: &Event) -> bool {
    let tolerance = 4e-15 * event.electron_in[3];
    let is_conserved = |i: usize| {
        let outgoing = event.photon[i] + event.electron[i] + event.positron[i];
        (outgoing - event.electron_in[i] - event.positron_in[i]).abs() <= tolerance
    };
    // Every comparison with NaN is false.
    (0..4).all(is_conserved)
        && [event.weight, -event.t, event.delta1, event.delta2].iter().all(|&x| x > 0.0 && x.is_finite())
}

fn main() -> Result<(), Error> {
    let argument =
        |place| std::env::args().nth(place).ok_or_else(|| Error::Input("give √s and a number of events".into()));
    let mut settings = Settings::new().seed(1);
    settings.set("sqrt_s", &argument(1)?)?;
    let mut unsound = 0;
    let summary = Generator::new(&settings)?.stream(
        bbbrem::parse::events(&argument(2)?)?,
        |events, _| Ok(events.iter().filter(|event| !is_sound(event)).count()),
        |count| {
            unsound += count;
            Ok::<_, Error>(())
        },
    )?;
    let sample = summary.sample;
    println!("unsound {unsound}");
    println!("efficiency {}", sample.events as f64 / sample.candidates as f64);
    println!("overweight_share {}", sample.overweight_share);
    println!("largest_weight {}", sample.max_weight / summary.cross_section.value_mb);
    Ok(())
}
