//! Pressure profiles, as vacuum people keep them.

use bbbrem::{Generator, Machine, Radiator, Settings, Summary, Target, losses};

use crate::support::*;

const CLEAN: &str = "s [m],CO [mbar]\n0,1e-9\n10,2e-9";
const BOLTZMANN: f64 = 1.380_649e-23;

fn with_keys(name: &str, keys: &[&str]) -> bbbrem::Result<Settings> {
    let keys = Vec::from_iter(keys.iter().map(|key| format!("gas.{key}")));
    Ok(Settings::new().machine(Machine::preset(name)?.with(&keys)?).target(Target::Gas).seed(1))
}

fn run(profile: &str, keys: &[&str]) -> bbbrem::Result<Summary> {
    let profile = format!("profile={profile}");
    Generator::new(&with_keys("superkekb", &[&[&*profile], keys].concat())?)?.integrate(1e-2)
}

fn rate(profile: &str, keys: &[&str]) -> f64 {
    let found = run(profile, keys).unwrap_or_else(|error| panic!("{profile}: {error}"));
    assert_eq!(found.notes, [], "{profile}");
    found.event_rate_per_s.unwrap()
}

fn notes(summary: &Summary) -> String {
    summary.notes.iter().map(ToString::to_string).collect()
}

#[test]
fn remarks_units_and_orders_change_nothing() {
    let density = 1e-7 / (BOLTZMANN * 293.15);
    let torr = 760.0 / 1013.25;
    for (profile, keys) in [
        ("s [m],CO [mbar]\n# converted from z [mm], CO [Torr]\n0,1e-9\n10,2e-9".into(), &[][..]),
        ("# s [mm], CO [Torr]\ns [m],CO [mbar]\n0,1e-9\n10,2e-9".into(), &[]),
        ("# s [m],CO [mbar]\n# converted from z [mm], CO [Torr]\n0,1e-9\n10,2e-9".into(), &[]),
        ("s [m],CO [mbar]\nconverted from z [mm], CO [Torr]\n0,1e-9\n10,2e-9".replace("\nconv", "\n% conv"), &[]),
        ("s [m],CO [mbar]\n# measured on 3 May (m)\n0,1e-9 # pump\n10,2e-9# gauge, 2".into(), &[]),
        ("Length (m)\n# s [m] CO [mbar]\n0 1e-9\n10 2e-9".into(), &[]),
        ("s [m],CO [mbar] # as read\n10,2e-9\n0,1e-9".into(), &[]),
        (format!("s [m],CO [m^-3]\n0,{density}\n10,{}", 2.0 * density), &[]),
        (format!("s [m];density (1/cm³)\n0;{}\n10;{}", 1e-6 * density, 2e-6 * density), &["composition=CO"]),
        (format!("s [m],CO [m-3]\n0,{density}\n10,{}", 2.0 * density), &["temperature=4K"]),
        (format!("s [m],CO [nT]\n0,{torr}\n10,{}", 2.0 * torr), &[]),
        (format!("s [m],CO [mTorr]\n0,{torr}e-6\n10,{}e-6", 2.0 * torr), &[]),
        ("s [m],CO [bar]\n0,1e-12\n10,2e-12".into(), &[]),
        ("s [m],CO [µPa]\n0,0.1\n10,0.2".into(), &[]),
        ("s [m],CO [nPa]\n0,100\n10,200".into(), &[]),
        ("0 1e-9\n10 2e-9".into(), &["profile_header=s [m], CO [mbar]"]),
        (
            "Run 3\nname;z;T;P1\npump;0;293;1e-9\n# x\nvalve;1000;;2,0e-9".into(),
            &["profile_header=-, s [cm], -, CO [mbar]"],
        ),
        ("s [mm],P1 [Pa]\n0,1e-9\n10,2e-9".into(), &["profile_header=s [m], pressure [mbar]", "composition=CO"]),
        ("s [m],CO [mbar]\n0,1e-9\n1,2e-9\n2,1e-9".into(), &["periodic=true", "start=-7.5", "end=2.5"]),
    ] {
        assert_close(rate(&profile, keys), rate(CLEAN, &[]), 1e-9);
    }
}

#[test]
fn what_cannot_be_read_gets_its_first_cause_and_the_remedy() {
    let gauge = |name: &str| format!("s [m],{name} [mbar]\n0,1e-9\n10,2e-9");
    for (profile, keys, expected) in [
        (gauge("P1"), &["composition=H2"][..], "the pressure of gas.composition, or that of the gas P1 (phosphorus)"),
        (gauge("B1"), &["composition=H2"], "B1 (boron)"),
        (gauge("F12"), &["composition=H2"], "F12 (12 fluorine)"),
        (gauge("Y"), &["composition=H2"], "Y (yttrium)"),
        ("0,1e-9\n10,2e-9".into(), &[], "gas.profile_header"),
        ("# from the gauges (m)\n0,1e-9\n10,2e-9".into(), &[], "it has no headers"),
        ("s [m],CO [mbarr]\n# s [m],CO [Torr]\n0,1e-9\n10,2e-9".into(), &[], "line 1: the unit of 'CO [mbarr]'"),
        (
            "# s [m],CO [mbar]\n# z [mm],CO [Torr]\n0,1e-9\n10,2e-9".into(),
            &[],
            "lines 1 and 2 could each be the headers",
        ),
        ("0,n/a\n5,1e-9\n10,2e-9".into(), &["profile_header=s [m], CO [mbar]"], "line 1: 'n/a' under CO [mbar]"),
        ("0,1e-9,3\n10,2e-9,3".into(), &["profile_header=s [m], CO [mbar]"], "more cells than there are headers"),
        ("0,1e-9\n10,2e-9".into(), &["profile_header=s, CO"], "gas.profile_header: the header 's' has no unit"),
        (
            "SDDS1\n&column name=s, units=m, type=double &end\n&data mode=ascii &end\n3\n0 1\n1 1\n2 1".into(),
            &[],
            "an SDDS file",
        ),
        ("X axis\tProf. #12\n0\t1e-9\n1\t2e-9".into(), &[], "Molflow"),
        ("Moment 0 (Constant Flow){\nFacet,Profile_type,O_x\n3,1,0\n4,1,0".into(), &[], "Molflow"),
        (CLEAN.into(), &["end=20"], "add gas.periodic=true"),
        (CLEAN.into(), &["periodic=true", "end=1e7", "start=-1e7"], "with its 2000000 repeats"),
        (CLEAN.into(), &["density=1e15 m-3"], "both give the pressure"),
    ] {
        let problem = run(&profile, keys).unwrap_err().to_string();
        assert!(problem.contains(expected), "{profile}: {problem}");
    }
    assert!(with_keys("dafne", &["profile_header=s [m], CO [Pa]"]).unwrap_err().to_string().contains("there is none"));
    assert!(with_keys("dafne", &["density=1e15"]).unwrap_err().to_string().contains("has no unit"));
    assert!(notes(&run(&gauge("P1"), &[]).unwrap()).contains("suspect_machine: the column P1"));
}

#[test]
fn a_density_stands_for_a_pressure_and_reads_back() {
    let lifetime = |key: &str| {
        let settings = with_keys("dafne", &["composition=CO", "temperature=100K", key]).unwrap();
        let found = losses(&settings, 1e-2).unwrap();
        let machine = found.settings.machine.unwrap();
        assert_eq!(Machine::from_toml(&machine.to_toml()).unwrap(), machine);
        let json = serde_json::to_string(&machine).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Machine>(&json).unwrap()).unwrap(), json);
        found.electron.unwrap().lifetime_s.unwrap()
    };
    let expected = lifetime(&format!("pressure={}Pa", 1e15 * BOLTZMANN * 100.0));
    for key in
        ["density=1e15 m^-3", "density=1e9cm-3", "density=1e15 1/m3", "profile=s [m],density [m-3]\n0,1e15\n99,1e15"]
    {
        assert_close(lifetime(key), expected, 1e-12);
    }
}

#[test]
fn a_lifetime_on_a_part_of_the_ring_says_so() {
    let on = |keys: &[&str]| {
        let keys = [&["profile=s [m],CO [mbar]\n0,1e-7\n10,1e-7"], keys].concat();
        losses(&with_keys("fcc-ee-z", &keys).unwrap(), 1e-3).unwrap()
    };
    let (part, cells) = (on(&[]), on(&["periodic=true"]));
    let minutes = part.electron.unwrap().lifetime_s.unwrap() / 60.0;
    let note = part.notes.iter().find(|note| note.code == "partial_profile").unwrap();
    assert!(note.message.contains(&format!("alone is {:.0} days", minutes * 9065.88 / 1440.0)), "{note}");
    assert!(cells.electron == part.electron && cells.notes.iter().all(|note| note.code != "partial_profile"));
}

#[test]
fn a_column_named_z_has_a_note_where_the_beam_runs_the_other_way() {
    let along = |name: &str, place: &str, radiator| {
        let settings = with_keys(name, &[&format!("profile={place} [m],H2 [Pa]\n2,0\n3,1e-7\n4,0")]).unwrap();
        summary(&settings.radiator(radiator), 1e-2)
    };
    let backwards = along("eic-10x100", "z", Radiator::Electron);
    assert!(notes(&backwards).contains("from z = -2 m to z = -4 m"), "{backwards:?}");
    assert!(notes(&along("dafne", "Z", Radiator::Positron)).contains("suspect_machine: the column z"));
    let named_s = along("eic-10x100", "s", Radiator::Electron);
    assert!(named_s.settings.describe_gas().unwrap().ends_with("from z = -2 m to z = -4 m"));
    assert_eq!(notes(&named_s) + &notes(&along("dafne", "z", Radiator::Electron)), "");
}

#[test]
fn gallium_is_its_stable_isotope() {
    let found = events(&with_keys("dafne", &["composition=Ga"]).unwrap(), 100);
    assert!(found.column("target_pdg").unwrap().contains(&1_000_310_690.0));
}
