//! The name that a user has misspelt. A name that is merely like another is no misspelling of it: `sigma_xp` is not
//! `sigma_x`, and `lep2` is not `lep1`.

fn words(name: &str) -> Vec<String> {
    name.split(['_', '-', ' ']).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether `typed` is the word `known` with a slip of the fingers, or two in a long word.
fn is_slip(typed: &str, known: &str) -> bool {
    let letters = |word: &str| word.replace(|c: char| c.is_ascii_digit(), "");
    let undoubled = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.dedup();
        letters
    };
    let slips = match known.len() {
        0..=2 => 0,
        3..=7 => 1,
        _ => 2,
    };
    let has_other_number = letters(typed) == letters(known) && typed != known && letters(typed) != typed;
    let is_close = typed.chars().next() == known.chars().next() && strsim::damerau_levenshtein(typed, known) <= slips;
    undoubled(typed) == undoubled(known) || is_close && !has_other_number
}

/// "did you mean 'x'?", if `typed` is a misspelling of one of the `known` names.
pub(crate) fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = words(&typed.chars().take(64).collect::<String>());
    let is_meant = |name: &&str| {
        let known = words(name);
        typed.concat() == known.concat()
            || typed.len() == known.len() && typed.iter().zip(&known).all(|(typed, known)| is_slip(typed, known))
    };
    let distance = |name: &&str| strsim::damerau_levenshtein(&typed.concat(), &words(name).concat());
    known.into_iter().filter(is_meant).min_by_key(distance).map(|name| format!("did you mean '{name}'?"))
}

/// The same, or else a list of all the names, which are `what`.
pub(crate) fn meant_or_listed<'a>(typed: &str, what: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    did_you_mean(typed, known.clone())
        .unwrap_or_else(|| format!("the {what} are {}.", known.collect::<Vec<_>>().join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_misspelling_gets_a_name() {
        let known = ["sigma_x", "beta_x", "bunch_length", "emittance_x", "lep1", "superkekb", "GeV"];
        for (typed, meant) in [
            ("sigma_xx", "sigma_x"),
            ("SigmaX", "sigma_x"),
            ("bunch-lenght", "bunch_length"),
            ("emitence_x", "emittance_x"),
            ("lep", "lep1"),
            ("GV", "GeV"),
        ] {
            assert_eq!(did_you_mean(typed, known), Some(format!("did you mean '{meant}'?")), "{typed}");
        }
        for typed in ["sigma_xp", "sigma_z", "eta_x", "bunch_charge", "lep2", "cepc", "kekb", ""] {
            assert_eq!(did_you_mean(typed, known), None, "{typed}");
        }
    }
}
