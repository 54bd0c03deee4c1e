//! A profile as a table with units in its headers: the text that spreadsheets and vacuum codes export, or arrays.

use std::fmt::Write;

use super::composition::MOST_MOLECULES;
use super::profile::Pressures;
use super::{Molecule, Profile};
use crate::basics::limits::{self, MAX_PROFILE_NUMBERS, MAX_PROFILE_ROWS};
use crate::basics::quantity::Dimension::{self, Length, Pressure, Ratio};
use crate::basics::quantity::{self, show};
use crate::basics::sorting::sort_by;

const EXAMPLE: &str = "as in 's [m], H2 [mbar], CO [mbar]' or 's [m], pressure [Pa]'";
const WHOLE: &str = "pressure";

fn shown(text: &str) -> String {
    text.trim().chars().take(60).collect()
}

/// One column's name, the dimension of its unit, and that unit in m or Pa.
fn header(text: &str) -> Result<(&str, Dimension, f64), String> {
    let text = text.trim();
    let split = |[open, close]: [char; 2]| text.strip_suffix(close)?.rsplit_once(open);
    let (name, unit) = split(['[', ']']).or_else(|| split(['(', ')'])).or_else(|| text.rsplit_once('/')).ok_or_else(
        || match text {
            "" => format!("a column has no header; leave it out, or name it, {EXAMPLE}"),
            _ => format!(
                "the header '{}' has no unit; give one in brackets, {EXAMPLE}, or leave that column out",
                shown(text)
            ),
        },
    )?;
    let dimension =
        Dimension::of_unit(unit).filter(|dimension| [Length, Pressure].contains(dimension)).ok_or_else(|| {
            let known: Vec<_> = Length.unit_names().chain(Pressure.unit_names()).collect();
            format!(
                "the unit of '{}' is none of {}; a profile has only the place and pressures",
                shown(text),
                known.join(", ")
            )
        })?;
    Ok((name.trim(), dimension, quantity::parse(&format!("1 {unit}"), dimension)?))
}

fn molecule(name: &str) -> Result<Option<Molecule>, String> {
    if name.eq_ignore_ascii_case(WHOLE) {
        return Ok(None);
    }
    let remedy = format!("Name a column by its molecule alone, or call it {WHOLE} if it is for the whole composition");
    let molecule = Molecule::parse(name).map_err(|problem| format!("{problem}. {remedy}"))?;
    // P, PH2 and P(CO) are far more often pressures than compounds.
    if molecule.has("P") && name.starts_with('P') && !name[1..].starts_with(|sign: char| sign.is_ascii_digit()) {
        return Err(format!(
            "the P of '{name}' could be the pressure or phosphorus. {remedy}; for phosphorus write P1"
        ));
    }
    Ok(Some(molecule))
}

/// The cells of a line. A blank stands for any run of white space.
fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let split = line.split(move |sign: char| {
        is_quoted ^= sign == '"';
        !is_quoted && (sign == separator || separator == ' ' && sign.is_whitespace())
    });
    split
        .filter(move |cell| separator != ' ' || !cell.is_empty())
        .map(|cell| cell.trim().trim_matches(['"', '\'']).trim())
}

fn number(cell: &str) -> Option<f64> {
    let plain = cell.parse().ok().filter(|value: &f64| value.is_finite());
    plain.or_else(|| quantity::parse(&cell.replacen(',', ".", 1), Ratio).ok().filter(|_| !cell.contains('%')))
}

/// Whether this mark in it may as well set off thousands, as in 1,250.
fn may_have_thousands(cell: &str, mark: char) -> bool {
    let is_group = |digits: &str| (1..=3).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    let halves = cell.trim_start_matches(['-', '+']).split_once(mark);
    halves.is_some_and(|(first, last)| is_group(first) && !first.starts_with('0') && is_group(last) && last.len() == 3)
}

/// A row that starts with a spreadsheet's error, such as #DIV/0!, is none.
fn is_comment(line: &str, separator: char) -> bool {
    let Some(rest) = line.trim_start().strip_prefix('#') else { return false };
    let mut cells = cells(rest, separator);
    let is_error = !rest.starts_with(' ') && cells.next().and_then(number).is_none();
    !(is_error && cells.next().is_some_and(|next| next.starts_with('#') || number(next).is_some()))
}

/// The separator that a line of headers has, and those headers.
fn headers(line: &str) -> (char, Vec<&str>) {
    let line = line.trim_start_matches(['#', '%', ' ']);
    let separator = [';', ',', '\t', '|'].into_iter().find(|&sign| line.trim().contains(sign)).unwrap_or(' ');
    let mut headers: Vec<&str> = match separator {
        ' ' => line.trim().split_inclusive(if line.contains(']') { ']' } else { ')' }).take(1000).collect(),
        _ => cells(line, separator).take(1000).collect(),
    };
    headers.truncate(headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1));
    (separator, headers)
}

fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    if rows > MAX_PROFILE_ROWS || rows * columns > MAX_PROFILE_NUMBERS {
        let limits = format!("{MAX_PROFILE_ROWS} rows and {MAX_PROFILE_NUMBERS} numbers");
        return Err(format!("it is past the limits of {limits}; keep fewer rows, since it is linear between them"));
    }
    Ok(())
}

impl Profile {
    /// From CSV. The headers are the last line before the numbers, so titles and comments may come first.
    pub fn parse(text: &str) -> Result<Self, String> {
        let is_blank = |line: &str| line.chars().all(|sign| sign.is_whitespace() || ",;\"".contains(sign));
        let text = text.trim_start_matches('\u{feff}');
        let lines =
            (1_usize..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' })).filter(|line| !is_blank(line.1));
        let has_numbers = |line: &str| {
            let mut words = line.split([',', ';', '|', '"', ' ', '\t', '\r']).filter(|word| !word.is_empty());
            words.next().and_then(number).and(words.next().and_then(number)).is_some()
        };
        let before: Vec<_> = lines.clone().take_while(|line| !has_numbers(line.1)).take(1000).collect();
        let names_units = |line: &&(usize, &str)| headers(line.1).1.iter().any(|text| header(text).is_ok());
        let &(header_line, line) = (before.iter().rfind(names_units).or(before.last()))
            .ok_or_else(|| format!("it has no headers; start with a line of names and units, {EXAMPLE}"))?;
        let (separator, headers) = headers(line);
        let in_header = |problem| format!("line {header_line}: {problem}");
        headers.iter().try_for_each(|text| header(text).map(drop)).map_err(in_header)?;

        let rows = lines.filter(|line| line.0 > header_line && !is_comment(line.1, separator));
        let count = rows.clone().take(MAX_PROFILE_ROWS + 1).count();
        check_size(count, headers.len())?;
        let mut columns: Vec<(&str, Vec<f64>)> =
            headers.iter().map(|&header| (header, Vec::with_capacity(count))).collect();
        // The first cell with a doubtful comma, and the first with a doubtful point.
        let (mut doubtful, mut has_decimal_comma) = ([None; 2], false);
        for (line, row) in rows.clone() {
            let mut cells = cells(row, separator);
            for (header, values) in &mut columns {
                let cell = cells.next().unwrap_or_default();
                values.push(number(cell).ok_or_else(|| {
                    format!(
                        "line {line}: '{}' under {} is no number; give a bare one in each cell",
                        shown(cell),
                        shown(header)
                    )
                })?);
                let [comma, point] = [',', '.'].map(|mark| may_have_thousands(cell, mark).then_some((line, cell)));
                doubtful = [doubtful[0].or(comma), doubtful[1].or(point)];
                has_decimal_comma |= comma.is_none() && cell.contains(',');
            }
            if cells.any(|cell| !cell.is_empty()) {
                return Err(format!("line {line} has more cells than there are headers; write decimals with a point"));
            }
        }
        if let Some((line, cell)) = doubtful[usize::from(has_decimal_comma)] {
            return Err(format!(
                "line {line}: the mark in {cell} could set off decimals or thousands; use one only for decimals"
            ));
        }
        Self::checked(columns, &in_header, &|row| format!("line {}", rows.clone().nth(row).map_or(0, |line| line.0)))
    }

    /// From each header with its numbers, in any order.
    pub fn from_columns(columns: Vec<(&str, Vec<f64>)>) -> Result<Self, String> {
        let rows = columns.first().map_or(0, |column| column.1.len());
        if let Some((header, values)) = columns.iter().find(|column| column.1.len() != rows) {
            let (first, header, count) = (shown(columns[0].0), shown(header), values.len());
            return Err(format!("{first} has {rows} numbers, but {header} has {count}; give each as many"));
        }
        check_size(rows, columns.len())?;
        Self::checked(columns, &|problem| problem, &|row| format!("row {}", row + 1))
    }

    fn checked(
        table: Vec<(&str, Vec<f64>)>,
        in_header: &dyn Fn(String) -> String,
        name_row: &dyn Fn(usize) -> String,
    ) -> Result<Self, String> {
        let (mut places, mut columns) = (None, Vec::<Pressures>::new());
        for (text, mut values) in table {
            let (name, dimension, unit) = header(text).map_err(in_header)?;
            let limits = if dimension == Length { limits::PLACE } else { limits::PARTIAL_PRESSURE };
            for (row, value) in values.iter_mut().enumerate() {
                let remedy = if *value < 0.0 && dimension == Pressure {
                    "A pressure cannot be negative"
                } else {
                    "Check the unit"
                };
                let refuse = |problem| format!("{}: {}: {problem}. {remedy}", name_row(row), shown(text));
                *value = limits.admit(*value * unit + 0.0).map_err(refuse)?;
            }
            if dimension == Pressure {
                let molecule = molecule(name).map_err(in_header)?;
                if columns.iter().any(|earlier| earlier.molecule == molecule) {
                    return Err(in_header(format!("there are two columns of {name}; keep one")));
                }
                columns.push(Pressures { molecule, values });
            } else if places.replace(values).is_some() {
                return Err(in_header(format!("'{}' is a second length; keep only the place", shown(text))));
            }
        }
        let places = places.filter(|_| (1..=MOST_MOLECULES).contains(&columns.len()));
        let places = places
            .ok_or_else(|| in_header(format!("give the place and 1 to {MOST_MOLECULES} pressures, {EXAMPLE}")))?;
        sort_by(&mut columns, |a, b| a.molecule.cmp(&b.molecule));
        if columns.len() > 1 && columns[0].molecule.is_none() {
            return Err(in_header(format!(
                "{WHOLE} could be the sum of the molecules or add to them; keep it, or them"
            )));
        }
        if let Some(row) = places.windows(2).position(|pair| pair[1] < pair[0]) {
            let [before, after] = [places[row], places[row + 1]].map(show);
            return Err(format!(
                "{}: the place falls from {before} m to {after} m; sort the rows by it",
                name_row(row + 1)
            ));
        }
        if places.first() == places.last() {
            return Err("it has no length; give rows at two places or more".into());
        }
        Ok(Self { places, columns })
    }

    /// Each column with its header, in m and Pa.
    pub fn table(&self) -> impl Iterator<Item = (String, &[f64])> {
        let pressures = self.columns.iter().map(|Pressures { molecule, values }| {
            (format!("{} [Pa]", molecule.as_ref().map_or(WHOLE, |molecule| &molecule.formula)), &values[..])
        });
        [("s [m]".into(), &self.places[..])].into_iter().chain(pressures)
    }

    /// It reads back as the same.
    pub fn csv(&self) -> String {
        let mut text = self.table().map(|column| column.0).collect::<Vec<_>>().join(", ");
        for (row, &place) in self.places.iter().enumerate() {
            let _ = write!(text, "\n{}", show(place));
            let _ = self.columns.iter().try_for_each(|column| write!(text, ", {:e}", column.values[row]));
        }
        text + "\n"
    }
}
