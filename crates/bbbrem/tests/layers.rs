//! No modules import each other in a circle, at any depth, and the core's folders import only from those before them.
//!
//! An import counts for the file that defines the name, whichever `mod.rs` has passed it on. Unit tests do not count.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The path of a module or an item, from the root of its crate.
type Place = Vec<String>;
/// The text of each module.
type Sources = BTreeMap<Place, String>;
type Imports = BTreeSet<(Place, Place)>;

fn read_folder(folder: &Path, place: &[String], sources: &mut Sources) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let inner = [place, std::slice::from_ref(&name)].concat();
        match name.as_str() {
            _ if path.is_dir() => read_folder(&path, &inner, sources),
            "main" | "tests" => {}
            "lib" | "mod" => drop(sources.insert(place.to_vec(), fs::read_to_string(path).unwrap())),
            _ => drop(sources.insert(inner, fs::read_to_string(path).unwrap())),
        }
    }
}

fn sources_of(name: &str) -> Sources {
    let mut sources = Sources::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src"), &[], &mut sources);
    sources
}

/// Words and signs, without comments and unit tests.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("mod tests {").next().unwrap().lines().map(|line| line.split("//").next().unwrap());
    let spaced = |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!(" {c} ") };
    let spaced: String = code.collect::<Vec<_>>().join(" ").chars().map(spaced).collect();
    spaced.replace(":  :", "::").split_whitespace().map(String::from).collect()
}

/// The paths that a tree such as `a::{b, c::d}` at the start of `tokens` stands for. It is taken off.
fn take_paths(tokens: &mut &[String]) -> Vec<Place> {
    let mut path = Place::new();
    while let Some(token) = tokens.split_off_first() {
        if token == "{" {
            let mut paths = Vec::new();
            while tokens[0] != "}" {
                paths.extend(take_paths(tokens).into_iter().map(|rest| [path.clone(), rest].concat()));
                *tokens = &tokens[tokens.iter().position(|token| token == "," || token == "}").unwrap()..];
                *tokens = &tokens[usize::from(tokens[0] == ",")..];
            }
            *tokens = &tokens[1..];
            return paths;
        }
        path.push(token.clone());
        if tokens.first().is_none_or(|next| next != "::") {
            break;
        }
        *tokens = &tokens[1..];
    }
    vec![path]
}

/// Each path in a module that leads into its own crate, and whether it is only passed on by a `pub use`.
fn paths_in(module: &Place, sources: &Sources) -> Vec<(Place, bool)> {
    let all = tokens(&sources[module]);
    let (mut rest, mut paths) = (&all[..], Vec::new());
    while let [word, next, ..] = rest {
        let is_child = sources.contains_key(&[&module[..], &rest[..1]].concat());
        let before = &all[..all.len() - rest.len()];
        let is_a_start = !matches!(before, [.., last] if last == "::" || last == "in");
        if next != "::" || !(is_child || word == "crate" || word == "super") || !is_a_start {
            rest = &rest[1..];
            continue;
        }
        let is_passed_on = matches!(before, [.., visibility, keyword] if keyword == "use" && (visibility == "pub" || visibility == ")"));
        for path in take_paths(&mut rest) {
            let step = |mut place: Place, part: String| {
                match part.as_str() {
                    "crate" => place.clear(),
                    "super" => drop(place.pop()),
                    "self" => {}
                    _ => place.push(part),
                }
                place
            };
            paths.push((path.into_iter().fold(module.clone(), step), is_passed_on));
        }
    }
    paths
}

/// The module that defines the item at this place.
fn home(place: &Place, sources: &Sources) -> Place {
    let depth = (0..=place.len()).rfind(|&depth| sources.contains_key(&place[..depth])).unwrap();
    let module = place[..depth].to_vec();
    let brings_it_in = |(path, _): &(Place, bool)| path.last() == place.get(depth) && path[..] != place[..=depth];
    let passed_on = paths_in(&module, sources).into_iter().find(|path| depth < place.len() && brings_it_in(path));
    passed_on.map_or(module, |(path, _)| home(&path, sources))
}

fn imports(sources: &Sources) -> Imports {
    let mut imports = Imports::new();
    for (module, text) in sources {
        let words = tokens(text);
        // What a module passes on counts if its own code has the name too.
        let count =
            |name: &String| words.windows(3).filter(|at| at[0] != "mod" && at[1] == *name && at[2] != "::").count();
        let is_used = |path: &Place| path.last().is_some_and(|name| count(name) > 1);
        let paths = paths_in(module, sources).into_iter().filter(|(path, is_passed_on)| !is_passed_on || is_used(path));
        imports.extend(paths.map(|(path, _)| (module.clone(), home(&path, sources))));
    }
    imports
}

/// Each import between the two files or folders that hold its ends and lie side by side.
fn between_siblings(imports: &Imports) -> Imports {
    let siblings = |(from, to): &(Place, Place)| {
        let depth = 1 + from.iter().zip(to).take_while(|(a, b)| a == b).count();
        (from[..depth.min(from.len())].to_vec(), to[..depth.min(to.len())].to_vec())
    };
    // A folder's `mod.rs` is one more file in it.
    let named = |place: Place, other: &Place| {
        if place.len() < other.len() { [place, vec!["mod".into()]].concat() } else { place }
    };
    let pairs = imports.iter().filter(|(from, to)| from != to).map(siblings);
    pairs.map(|(from, to)| (named(from.clone(), &to), named(to, &from))).collect()
}

/// The imports that are left when all that lead into no circle, or out of none, have been taken away.
fn circles(sources: &Sources) -> Vec<String> {
    let mut left = between_siblings(&imports(sources));
    loop {
        let is_within = |(from, to): &&(Place, Place)| {
            left.iter().any(|next| next.0 == *to) && left.iter().any(|last| last.1 == *from)
        };
        let within: Imports = left.iter().filter(is_within).cloned().collect();
        if within == left {
            return left.iter().map(|(from, to)| format!("{} → {}", from.join("/"), to.join("/"))).collect();
        }
        left = within;
    }
}

/// The imports that go to a layer which `lib.rs` declares later.
fn imports_from_later_layers(sources: &Sources) -> Vec<String> {
    let root = tokens(&sources[&Place::new()]);
    let layers: Vec<_> = root.windows(2).filter(|pair| pair[0] == "mod").map(|pair| &pair[1]).collect();
    let rank = |place: &Place| layers.iter().position(|&layer| Some(layer) == place.first()).unwrap_or(layers.len());
    let later = imports(sources).into_iter().filter(|(from, to)| rank(to) > rank(from));
    later.map(|(from, to)| format!("{} → {}", from.join("/"), to.join("/"))).collect()
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let names = ["bbbrem", "bbbrem-io", "bbbrem-cli", "bbbrem-capi", "bbbrem-py"];
    let found = names.map(|name| circles(&sources_of(name)));
    assert!(found.iter().all(Vec::is_empty), "{found:#?}");
}

#[test]
fn no_layer_of_the_core_imports_from_a_later_one() {
    assert_eq!(imports_from_later_layers(&sources_of("bbbrem")), [""; 0]);
}

#[test]
fn each_way_to_make_a_circle_is_seen() {
    let with = |inner: &str| -> Sources {
        let texts = [
            ("", "mod low; mod high; pub use high::Top;"),
            ("low", "mod a; mod b; pub(crate) use b::{B, C}; struct Own(a::A);"),
            ("low/a", inner),
            ("low/b", "use super::a::{self, A};"),
            ("high", "use crate::low::B; pub struct Top;"),
        ];
        texts.map(|(path, text)| (path.split_terminator('/').map(String::from).collect(), text.into())).into()
    };
    for inner in
        ["use super::b::B;", "use super::{C};", "fn f() { crate::low::B::new() }", "use super::Own;", "use crate::Top;"]
    {
        assert!(!circles(&with(inner)).is_empty(), "{inner}");
    }
    assert_eq!(imports_from_later_layers(&with("use crate::Top;")), ["low/a → high"]);
    assert!(circles(&with("// use super::B;\nmod tests { use super::super::B; }")).is_empty());
}
