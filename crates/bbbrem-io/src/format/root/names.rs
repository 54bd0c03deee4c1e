//! Names for branches. ROOT reads brackets, slashes and dots in one as syntax, and makes C++ variables of them.

fn is_safe(name: &str) -> bool {
    name.starts_with(|sign: char| sign.is_ascii_alphabetic())
        && name.chars().all(|sign| sign.is_ascii_alphanumeric() || sign == '_')
}

/// Operators become words, so that -t is not taken for t.
fn spelt_out(expression: &str) -> String {
    let word = |sign: char| match sign {
        '+' => " plus ".into(),
        '-' | '−' => " minus ".into(),
        '*' => " times ".into(),
        '/' => " over ".into(),
        '%' => " percent ".into(),
        '.' => "p".into(),
        'µ' | 'μ' => "u".into(),
        _ => String::from(if sign.is_ascii_alphanumeric() || sign == '_' { sign } else { ' ' }),
    };
    let name = expression.chars().map(word).collect::<String>().split_whitespace().collect::<Vec<_>>().join("_");
    if is_safe(&name) { name } else { format!("x_{name}") }
}

/// One for each column, and no two alike.
pub(super) fn branch_names(columns: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for &column in columns {
        let stem = spelt_out(column);
        let is_free = |name: &String| !names.contains(name) && (name == column || !columns.contains(&name.as_str()));
        let name = [stem.clone()].into_iter().chain((2..).map(|count| format!("{stem}_{count}"))).find(is_free);
        names.extend(name);
    }
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn expressions_get_names_of_their_own() {
        let columns = ["(t)", "t", "-t", "photon_x(1.5m)/1µm", "2*t", "(1+t)*2", "1+t*2"];
        let names = [
            "t_2",
            "t",
            "minus_t",
            "photon_x_1p5m_over_1um",
            "x_2_times_t",
            "x_1_plus_t_times_2",
            "x_1_plus_t_times_2_2",
        ];
        assert_eq!(super::branch_names(&columns), names);
    }
}
