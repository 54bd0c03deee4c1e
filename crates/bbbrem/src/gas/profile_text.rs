//! A profile from the text that spreadsheets and vacuum codes export: finding its header, its separator and its rows.

use super::Profile;
use super::profile::check_size;
use super::profile_header::{EXAMPLE, Header, shown};
use crate::basics::limits::MAX_PROFILE_ROWS;
use crate::basics::quantity;
use crate::basics::quantity::Dimension::{Length, Ratio};

/// The most lines above the numbers, and the most columns.
const MOST_TITLES: usize = 1000;
const MOST_COLUMNS: usize = 1000;
/// In the place of a header, for a column that is left out.
const SKIP: &str = "-";
const OTHER_HEADER: &str =
    "Or give the headers as gas.profile_header, such as \"s [m], -, pressure [mbar]\", in which - skips a column";

/// A line's number, and its text.
type Line<'a> = (usize, &'a str);

/// How to read the rows.
struct Layout<'a> {
    separator: char,
    headers: Vec<&'a str>,
    /// The rows come after this line.
    last_title: usize,
    /// Where the headers are from, for messages.
    origin: String,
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
    let Some(rest) = line.trim_start().strip_prefix(['#', '%']) else { return false };
    let mut cells = cells(rest, separator);
    let is_error = !rest.starts_with(' ') && cells.next().and_then(number).is_none();
    !(is_error && cells.next().is_some_and(|next| next.starts_with('#') || number(next).is_some()))
}

fn starts_as_comment(line: &str) -> bool {
    line.trim_start().trim_start_matches('"').starts_with(['#', '%'])
}

/// A # after the start of a line begins a remark.
fn without_remark(line: &str) -> &str {
    let start = line.len() - line.trim_start_matches(['#', ' ', '\t', '"']).len();
    line[start..].find('#').map_or(line, |end| &line[..start + end])
}

fn has_numbers(line: &str) -> bool {
    let mut words = line.split([',', ';', '|', '"', ' ', '\t', '\r']).filter(|word| !word.is_empty());
    words.next().and_then(number).and(words.next().and_then(number)).is_some()
}

/// The separator that a line of headers has, and those headers.
fn headers(line: &str) -> (char, Vec<&str>) {
    let line = line.trim_start_matches(['#', '%', ' ', '\t']);
    let separator = [';', ',', '\t', '|'].into_iter().find(|&sign| line.trim().contains(sign)).unwrap_or(' ');
    let mut headers: Vec<&str> = match separator {
        ' ' => line.trim().split_inclusive(if line.contains(']') { ']' } else { ')' }).take(MOST_COLUMNS).collect(),
        _ => cells(line, separator).take(MOST_COLUMNS).collect(),
    };
    headers.truncate(headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1));
    (separator, headers)
}

/// How much a line looks like the headers. A comment is a header only where there is no other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    has_columns_with_units: bool,
    has_a_unit: bool,
    is_no_comment: bool,
    is_whole: bool,
    /// Unlike 'converted from z [mm]'.
    has_a_word_for_the_place: bool,
}

impl Likeness {
    fn of(line: &str) -> Self {
        let texts = headers(line).1;
        let read: Vec<Header> = texts.iter().filter_map(|text| Header::parse(text).ok()).collect();
        Self {
            has_columns_with_units: texts.len() > 1 && !read.is_empty(),
            has_a_unit: !read.is_empty(),
            is_no_comment: !starts_as_comment(line),
            is_whole: texts.len() > 1 && read.len() == texts.len(),
            has_a_word_for_the_place: read.iter().any(|own| own.dimension == Length && !own.name.contains(' ')),
        }
    }
}

/// The remedy for the files of programs that do not write a table with units.
fn foreign_format(titles: &[Line]) -> Option<String> {
    let mentions = |words: &&str| titles.iter().any(|line| line.1.to_lowercase().contains(words));
    if titles.first().is_some_and(|line| line.1.starts_with("SDDS")) {
        Some(Profile::SDDS.into())
    } else if ["constant flow", "profile_type", "x axis", "facet", "molflow"].iter().any(mentions) {
        Some(format!(
            "this looks like an export of Molflow, which has the slices of a facet and not places along the beam. Export \
             the profile's pressure in mbar, and save it beside the place of each slice, {EXAMPLE}. {OTHER_HEADER}"
        ))
    } else {
        None
    }
}

impl<'a> Layout<'a> {
    /// From the line among those before the numbers that looks most like the headers.
    fn own(lines: impl Iterator<Item = Line<'a>>) -> Result<Self, String> {
        let titles: Vec<Line> = lines.take_while(|line| !has_numbers(line.1)).take(MOST_TITLES).collect();
        let no_headers =
            || format!("it has no headers; start with a line of names and units, {EXAMPLE}. {OTHER_HEADER}");
        let &(last_title, line) = titles.iter().max_by_key(|line| Likeness::of(line.1)).ok_or_else(no_headers)?;
        let (separator, own) = headers(line);
        let likeness = Likeness::of(line);
        if let Some(problem) = own.iter().find_map(|text| Header::parse(text).err()) {
            let is_table = likeness.has_columns_with_units && !titles[0].1.starts_with("SDDS");
            return Err(match foreign_format(&titles).filter(|_| !is_table) {
                Some(remedy) => remedy,
                None if !likeness.is_no_comment && !likeness.has_columns_with_units => no_headers(),
                None => format!("line {last_title}: {problem}. {OTHER_HEADER}"),
            });
        }
        if !likeness.is_whole && !likeness.is_no_comment {
            return Err(no_headers());
        }
        if let Some((rival, _)) =
            titles.iter().find(|line| Likeness::of(line.1) == likeness && headers(line.1).1 != own)
        {
            return Err(format!("lines {rival} and {last_title} could each be the headers; keep one. {OTHER_HEADER}"));
        }
        Ok(Self { separator, headers: own, last_title, origin: format!("line {last_title}") })
    }

    /// With the user's headers. The first row that fits them tells the separator.
    fn stated(line: &'a str, lines: impl Iterator<Item = Line<'a>>) -> Result<Self, String> {
        let origin = "gas.profile_header".to_owned();
        let headers = headers(line).1;
        if let Some(problem) = headers.iter().filter(|&&text| text != SKIP).find_map(|text| Header::parse(text).err()) {
            return Err(format!("{origin}: {problem}. Write {SKIP} for a column that is to be skipped"));
        }
        let wanted = headers.iter().filter(|&&text| text != SKIP).count();
        let numbers_in = |line: &str, separator| {
            headers
                .iter()
                .zip(cells(line, separator))
                .filter(|(text, cell)| **text != SKIP && number(cell).is_some())
                .count()
        };
        let first: Vec<Line> = lines.filter(|line| !starts_as_comment(line.1)).take(MOST_TITLES).collect();
        let fitting =
            |line: &Line| [';', '\t', '|', ',', ' '].into_iter().find(|&sign| numbers_in(line.1, sign) == wanted);
        let no_row = || {
            format!(
                "no row has a number under each of the {} headers of {origin}; give one for each column",
                headers.len()
            )
        };
        let separator = first.iter().find_map(fitting).ok_or_else(no_row)?;
        // A damaged row is no title.
        let is_row = |line: &&Line| {
            let count = cells(line.1, separator).filter(|cell| !cell.is_empty()).count();
            numbers_in(line.1, separator) == wanted || numbers_in(line.1, separator) > 0 && count == headers.len()
        };
        let last_title = first.iter().find(is_row).ok_or_else(no_row)?.0 - 1;
        Ok(Self { separator, headers, last_title, origin })
    }
}

impl Profile {
    /// The refusal of elegant's files.
    pub const SDDS: &str = "this is an SDDS file. Export its place and its pressures as CSV, as with sdds2stream, and start \
                            that with their names and units, as in 's [m], H2 [nT], CO [nT]'";

    /// From CSV. Titles and comments may come before the headers, and a `header` takes the place of those.
    pub fn parse(text: &str, header: Option<&str>) -> Result<Self, String> {
        let is_blank = |line: &str| line.chars().all(|sign| sign.is_whitespace() || ",;\"".contains(sign));
        let text = text.trim_start_matches('\u{feff}');
        let lines = (1_usize..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' }));
        let lines = lines.filter(|line| !is_blank(line.1)).map(|(number, line)| (number, without_remark(line)));
        let Layout { separator, headers, last_title, origin } = match header {
            Some(header) => Layout::stated(header, lines.clone())?,
            None => Layout::own(lines.clone())?,
        };

        let rows = lines.filter(|line| line.0 > last_title && !is_comment(line.1, separator));
        let count = rows.clone().take(MAX_PROFILE_ROWS + 1).count();
        check_size(count, headers.iter().filter(|&&header| header != SKIP).count())?;
        let room = |header| Vec::with_capacity(if header == SKIP { 0 } else { count });
        let mut columns: Vec<(&str, Vec<f64>)> = headers.iter().map(|&header| (header, room(header))).collect();
        // The first cell with a doubtful comma, and the first with a doubtful point.
        let mut doubtful = [None; 2];
        let mut has_decimal_comma = false;
        for (line, row) in rows.clone() {
            let mut cells = cells(row, separator);
            for (header, values) in &mut columns {
                let cell = cells.next().unwrap_or_default();
                if *header == SKIP {
                    continue;
                }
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
                return Err(format!(
                    "line {line} has more cells than there are headers; write decimals with a point. {OTHER_HEADER}"
                ));
            }
        }
        if let Some((line, cell)) = doubtful[usize::from(has_decimal_comma)] {
            return Err(format!(
                "line {line}: the mark in {cell} could set off decimals or thousands; use one only for decimals"
            ));
        }
        columns.retain(|column| column.0 != SKIP);
        let name_row = |row| format!("line {}", rows.clone().nth(row).map_or(0, |line| line.0));
        Self::checked(columns, &|problem| format!("{origin}: {problem}"), &name_row)
    }
}
