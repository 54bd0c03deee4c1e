//! The core's folders are layers, and each may import only from those before it.

use std::fs;
use std::path::{Path, PathBuf};

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// As `lib.rs` declares them.
fn layers() -> Vec<String> {
    let root = fs::read_to_string(source().join("lib.rs")).unwrap();
    let name = |line: &str| Some(line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')?.to_owned());
    root.lines().filter_map(name).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The lines of code that reach anything but an `allowed` layer. The root of the crate is `depth` modules up.
fn trespasses<'a>(text: &'a str, depth: usize, allowed: &[String]) -> Vec<&'a str> {
    let by_super = "super::".repeat(depth);
    let is_allowed = |path: &str| allowed.iter().any(|layer| path.starts_with(&format!("{layer}::")));
    let mut in_tests = false;
    let trespasses = |line: &&str| {
        let code = line.split("//").next().unwrap();
        in_tests |= code.ends_with("mod tests {");
        let roots = ["crate::", &format!("{}{by_super}", if in_tests { "super::" } else { "" })];
        roots.iter().any(|root| code.split(root).skip(1).any(|path| !is_allowed(path)))
    };
    text.lines().filter(trespasses).collect()
}

#[test]
fn no_layer_imports_from_a_later_one_or_through_the_root() {
    let layers = layers();
    for file in files_in(&source()).iter().filter(|file| !file.ends_with("src/lib.rs")) {
        let path = file.strip_prefix(source()).unwrap();
        let place = layers.iter().position(|layer| path.starts_with(layer));
        let place = place.unwrap_or_else(|| panic!("{} is in no layer", path.display()));
        let depth = path.components().count() - usize::from(path.ends_with("mod.rs"));
        let text = fs::read_to_string(file).unwrap();
        assert_eq!(trespasses(&text, depth, &layers[..=place]), [""; 0], "in {}", path.display());
    }
}

#[test]
fn each_way_to_trespass_is_seen() {
    let allowed = ["basics".to_owned()];
    for line in ["use crate::engine::Kernel;", "use crate::Error;", "use crate::{", "super::super::api::lifetime()"] {
        assert_eq!(trespasses(line, 2, &allowed), [line]);
    }
    assert!(trespasses("use crate::basics::Error; // crate::Settings\nuse super::Cut;", 2, &allowed).is_empty());
}
