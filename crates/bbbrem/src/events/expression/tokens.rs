//! The text of an expression, and its words.

use std::ops::Range;

use super::unit::DIMENSIONS;
use crate::basics::limits::MAX_EXPRESSION_LENGTH;
use crate::basics::meant_or_listed;
use crate::basics::quantity::{self, Dimension};

/// At which byte of the source something is wrong, and what.
pub(crate) type Fault = (usize, String);

/// What a user has typed, on one line.
pub(crate) struct Source {
    pub typed: String,
    /// With ASCII's minus sign.
    pub plain: String,
}

impl Source {
    pub fn new(text: &str) -> Result<Self, String> {
        if text.trim().chars().nth(MAX_EXPRESSION_LENGTH).is_some() {
            return Err(format!("the text is longer than {MAX_EXPRESSION_LENGTH} characters; shorten or split it"));
        }
        let typed: String = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        Ok(Self { plain: typed.replace('−', "-"), typed })
    }

    pub fn whole(&self) -> Range<usize> {
        0..self.plain.len()
    }

    /// A part of the plain text.
    pub fn as_typed(&self, part: Range<usize>) -> String {
        self.typed
            .chars()
            .take(self.plain[..part.end].chars().count())
            .skip(self.plain[..part.start].chars().count())
            .collect()
    }

    pub fn point_at(&self, (at, problem): Fault) -> String {
        format!("{problem}\n    {}\n    {}^", self.typed, " ".repeat(self.plain[..at].chars().count()))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word {
    /// In the dimension's own unit. A bare number has none.
    Number(f64, Option<Dimension>),
    /// In lower case.
    Name(String),
    /// One of `+ - * / ^ ² ( ) ,`.
    Sign(char),
    Comparison {
        less: bool,
        or_equal: bool,
    },
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub word: Word,
    pub span: Range<usize>,
}

fn is_in_a_name(character: char) -> bool {
    character.is_alphanumeric() && character != '²' || character == '_'
}

fn leading_name(text: &str) -> &str {
    &text[..text.find(|c| !is_in_a_name(c)).unwrap_or(text.len())]
}

/// The length of the longest unit that `text` starts with. It may have spaces, as in `GeV ^ 2`.
fn leading_unit(text: &str) -> Option<(usize, Dimension)> {
    const LONGEST: usize = 8;
    let ends = text.char_indices().filter(|letter| !letter.1.is_whitespace()).map(|(at, c)| at + c.len_utf8());
    let goes_on = |next: char| is_in_a_name(next) || next == '.';
    let is_whole = |&end: &usize| text[..end].ends_with(['%', '°']) || !text[end..].starts_with(goes_on);
    let unit = |end: usize| Some((end, Dimension::of_unit(&text[..end]).filter(|found| DIMENSIONS.contains(found))?));
    // Signs of a power with no exponent after them are not a part of it.
    ends.take(LONGEST).filter(is_whole).filter(|&end| !text[..end].ends_with(['^', '*'])).filter_map(unit).last()
}

/// `rest` is what follows the digits.
fn number(text: &str, rest: &str) -> Result<(Word, usize), String> {
    let digits = text.len() - rest.len();
    if let Some((unit, dimension)) = leading_unit(rest) {
        return Ok((Word::Number(quantity::parse(&text[..digits + unit], dimension)?, Some(dimension)), digits + unit));
    }
    let name = leading_name(rest.trim_start());
    if name.starts_with(char::is_alphabetic) && !["and", "or"].contains(&name.to_lowercase().as_str()) {
        let nearest = meant_or_listed(name, "units", DIMENSIONS.into_iter().flat_map(Dimension::unit_names));
        return Err(format!("'{}' has an unknown unit, '{name}'; {nearest} To multiply, write *", &text[..digits]));
    }
    Ok((Word::Number(quantity::parse(&text[..digits], Dimension::Ratio)?, None), digits))
}

/// The word that `text` starts with, and its length.
fn word(text: &str, first: char) -> Result<(Word, usize), String> {
    let problem = match first {
        '0'..='9' | '.' => {
            let (_, rest) = quantity::split_number(text).ok_or("expected a number here")?;
            return number(text, rest);
        }
        '<' | '>' | '≤' | '≥' => {
            let with_sign = text[first.len_utf8()..].starts_with('=');
            let less = matches!(first, '<' | '≤');
            let or_equal = with_sign || matches!(first, '≤' | '≥');
            return Ok((Word::Comparison { less, or_equal }, first.len_utf8() + usize::from(with_sign)));
        }
        _ if text.starts_with("**") => return Ok((Word::Sign('^'), 2)),
        '+' | '-' | '*' | '/' | '^' | '²' | '(' | ')' | ',' => return Ok((Word::Sign(first), first.len_utf8())),
        _ if is_in_a_name(first) => {
            return Ok((Word::Name(leading_name(text).to_lowercase()), leading_name(text).len()));
        }
        _ if first == '=' || text.starts_with("!=") => "a cut compares with < or >, or with <= or >=".into(),
        '&' | ';' => "write 'and' between two conditions".into(),
        '|' => "write 'or' between two conditions, and abs(x) for a magnitude".into(),
        '!' | '~' => "write 'not' before a condition".into(),
        '[' | ']' | '{' | '}' => "group with round brackets".into(),
        '\'' | '"' | '‘' | '’' | '“' | '”' => "leave out these quotation marks".into(),
        _ => format!("{first:?} has no meaning here; the operators are + - * / ^ and < >"),
    };
    Err(problem)
}

/// The words of a part of the text. The last is [`Word::End`].
pub(super) fn tokens(text: &str, part: Range<usize>) -> Result<Vec<Token>, Fault> {
    let mut tokens = Vec::new();
    let mut rest = text[part.clone()].trim_start();
    while let Some(first) = rest.chars().next() {
        let at = part.end - rest.len();
        let (word, length) = word(rest, first).map_err(|problem| (at, problem))?;
        tokens.push(Token { word, span: at..at + length });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { word: Word::End, span: part.end..part.end });
    Ok(tokens)
}
