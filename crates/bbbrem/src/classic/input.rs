//! The program's input, as people write it for Fortran's list-directed READ.

use std::str::FromStr;

use super::Random;
use crate::basics::quantity::{decimal, show, split_number};
use crate::basics::{Error, Result, limits};

const NAMES: [&str; 4] = ["ROOTS", "RK0", "NEVENT", "NRAN"];
const EXAMPLE: &str = "the input is ROOTS, RK0, NEVENT and NRAN, as in: 91.2 0.01 10000 1";
const COMMA_ADVICE: &str = "write decimals with a point, and no thousands separator";

/// The four numbers that the program reads.
///
/// They may stand one on each line with a remark after it, or several on a line between spaces or commas.
///
/// ```
/// let input: bbbrem::classic::Input = "91.2d0  total energy\n0.01, 10000, 1".parse()?;
/// assert_eq!((input.sqrt_s, input.events), (91.2, 10_000));
/// # Ok::<(), bbbrem::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// ROOTS, in GeV.
    pub sqrt_s: f64,
    /// RK0.
    pub kappa: f64,
    /// NEVENT.
    pub events: u64,
    /// NRAN: 1 or 2.
    pub nran: u8,
}

impl Input {
    /// The source that NRAN chooses.
    pub fn random(&self) -> Random {
        if self.nran == 1 { Random::crude() } else { Random::quasi() }
    }
}

/// The numbers at the start of one line.
struct Line<'a> {
    number: usize,
    values: Vec<f64>,
    /// Two numbers that could also be one with a decimal comma.
    comma_between_digits: Option<&'a str>,
    /// What follows the numbers.
    remark: &'a str,
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | ';')
}

fn refuse(line: usize, problem: impl std::fmt::Display) -> Error {
    Error::Input(format!("line {line}: {problem}"))
}

fn read_line(number: usize, text: &str) -> Result<Line<'_>> {
    let mut line =
        Line { number, values: Vec::new(), comma_between_digits: None, remark: text.trim_start_matches(is_separator) };
    while let Some(((digits, power), rest)) = split_number(line.remark) {
        let word = line.remark.split(char::is_whitespace).next().unwrap_or_default();
        let ends_well = rest.is_empty() || rest.starts_with(|c| is_separator(c) || "!#/".contains(c));
        match decimal(digits, power).filter(|_| ends_well) {
            Some(value) => line.values.push(value),
            None if line.values.is_empty() => {
                return Err(refuse(number, format!("'{word}' is not a number; {EXAMPLE}")));
            }
            None => break,
        }
        let is_whole = !line.remark[..line.remark.len() - rest.len()].contains(['.', 'e', 'E', 'd', 'D']);
        if is_whole && rest.strip_prefix(',').is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit())) {
            line.comma_between_digits.get_or_insert(word);
        }
        line.remark = rest.trim_start_matches(is_separator);
    }
    Ok(line)
}

/// Each of the four values, with its line.
fn values(text: &str) -> Result<[(f64, usize); 4]> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n");
    let lines =
        text.split(['\n', '\r']).zip(1..).map(|(text, number)| read_line(number, text)).collect::<Result<Vec<_>>>()?;
    let filled: Vec<&Line> = lines.iter().filter(|line| !line.values.is_empty()).collect();
    let all: Vec<_> = filled.iter().flat_map(|line| line.values.iter().map(|&value| (value, line.number))).collect();
    let doubtful = filled.iter().find_map(|line| Some((line.number, line.comma_between_digits?)));
    if let Some((line, word)) = doubtful.filter(|_| all.len() != 4) {
        return Err(refuse(line, format!("'{word}' looks like a decimal comma; {COMMA_ADVICE}")));
    }
    // With one value a line, a remark may itself start with a number, but 10 000 is no remark.
    if let [a, b, c, d] = filled[..]
        && filled.iter().all(|line| line.values.len() == 1 || !line.remark.is_empty() && line.values[1] != 0.0)
    {
        return Ok([a, b, c, d].map(|line| (line.values[0], line.number)));
    }
    all.as_slice().try_into().map_err(|_| {
        match (all.get(4), lines.iter().find(|line| line.values.is_empty() && !line.remark.is_empty())) {
            (Some(&(value, line)), _) => {
                refuse(line, format!("there are {} values, and the fifth is {}; {EXAMPLE}", all.len(), show(value)))
            }
            (None, Some(line)) => {
                let word: String = line.remark.chars().take(40).collect();
                refuse(
                    line.number,
                    format!("'{word}' does not start with a number, so only {} of 4 were found; {EXAMPLE}", all.len()),
                )
            }
            (None, None) => Error::Input(format!("{} is missing; {EXAMPLE}", NAMES[all.len()])),
        }
    })
}

impl FromStr for Input {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let values = values(text)?;
        let hint =
            if text.contains(',') { format!(" (commas separate values: {COMMA_ADVICE})") } else { String::new() };
        let checked = |place: usize, check: &dyn Fn(f64) -> Result<f64, String>| {
            check(values[place].0)
                .map_err(|problem| refuse(values[place].1, format!("{}: {problem}{hint}", NAMES[place])))
        };
        let whole = |most: f64| {
            move |value: f64| match value.fract() == 0.0 && (1.0..=most).contains(&value) {
                true => Ok(value),
                false => Err(format!("{} is not allowed; give a whole number from 1 to {}", show(value), show(most))),
            }
        };
        Ok(Self {
            sqrt_s: checked(0, &|value| limits::SQRT_S.admit(value))?,
            kappa: checked(1, &|value| limits::KAPPA.admit(value))?,
            events: checked(2, &whole(1e13))? as u64,
            nran: checked(3, &whole(2.0))? as u8,
        })
    }
}
