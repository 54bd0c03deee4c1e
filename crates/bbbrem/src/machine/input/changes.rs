//! Keys given as `KEY=VALUE`, which change a machine or describe one.

use super::statement::{GAS_SECTION, SECTIONS, SHARED, Statement, refuse_too_many};
use crate::basics::{Error, Result, meant_or_listed};
use crate::beams::ION;
use crate::machine::Machine;
use crate::machine::keys::{Item, Key, Typed};

/// Quotes that the shell has left are no part of a value. Those of a table's cells are.
fn unquoted(value: &str) -> &str {
    ['"', '\'']
        .into_iter()
        .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote))
        .filter(|_| !value.contains('\n'))
        .unwrap_or(value)
}

/// The section, if there is one, and the key with its value.
fn split(change: &str) -> Result<(Option<&'static str>, Item)> {
    let shown: String = change.trim().chars().take(80).collect();
    let refuse = |problem: String| Error::Input(format!("'{shown}' {problem}"));
    let form = "write KEY=VALUE, as in sigma_y=50nm or positron.sigma_y=50nm";
    let (path, value) = change.split_once('=').ok_or_else(|| refuse(format!("has no =; {form}")))?;
    let path = path.to_lowercase().replace('-', "_");
    let value = value.trim();
    let (prefix, name) =
        path.split_once('.').map_or((None, path.trim()), |(prefix, name)| (Some(prefix.trim()), name.trim()));
    let of_gas = (prefix == Some(GAS_SECTION) && !name.is_empty()).then(|| format!("{GAS_SECTION}.{name}"));
    let (prefix, name) = of_gas.as_deref().map_or((prefix, name), |name| (None, name));
    if name.is_empty() || value.is_empty() || SECTIONS.contains(&name) {
        return Err(refuse(format!("lacks a key or a value; {form}. The value none removes a key")));
    }
    let section = match (prefix, Key::named(name).map(|key| key.row().of_beam)) {
        (Some(_), Some(false)) => {
            return Err(refuse(format!("names a beam, but {name} is a key of the whole machine")));
        }
        (Some(prefix), _) => Some(SECTIONS.into_iter().find(|&section| section == prefix).ok_or_else(|| {
            refuse(format!(
                "names no beam that there is; {}",
                meant_or_listed(prefix, "sections", SECTIONS.into_iter().chain([GAS_SECTION]))
            ))
        })?),
        (None, Some(true)) if Key::named(name).is_some_and(|key| key.row().of_ion) => Some(ION),
        (None, Some(true)) => Some(SHARED),
        (None, _) => None,
    };
    let typed = if value.eq_ignore_ascii_case("none") { Typed::Removed } else { Typed::Quoted(unquoted(value).into()) };
    Ok((section, Item { name: name.into(), typed, line: None }))
}

fn statement(changes: &[impl AsRef<str>]) -> Result<Statement> {
    refuse_too_many(changes.len())?;
    let mut items = Vec::new();
    let mut sections = std::collections::BTreeMap::<_, Vec<Item>>::new();
    for change in changes {
        match split(change.as_ref())? {
            (Some(section), item) => sections.entry(section).or_default().push(item),
            (None, item) => items.push(item),
        }
    }
    items.extend(sections.into_iter().map(|(name, keys)| Item {
        name: name.into(),
        typed: Typed::Table(keys),
        line: None,
    }));
    Statement::read(items)
}

fn changed(base: Option<&Machine>, changes: &[impl AsRef<str>]) -> Result<Machine> {
    statement(changes)
        .and_then(|statement| statement.over(base))
        .map_err(|error| Error::setting("set", error.to_string()))
}

impl Machine {
    /// A whole machine from keys as [`Self::with`] takes them.
    pub fn from_keys(keys: &[impl AsRef<str>]) -> Result<Self> {
        changed(None, keys)
    }

    /// This machine with some keys changed, as by `--set`: `sigma_y=50nm` is for both beams, `positron.sigma_y=50nm`
    /// for one, and `luminosity=none` removes a key. A new value replaces any that tells the same, such as an emittance.
    ///
    /// ```
    /// let machine = bbbrem::Machine::preset("fcc-ee-z")?.with(&["crossing_angle=0", "positron.energy=40 GeV"])?;
    /// assert_eq!(machine.beam_energies(), [45.6, 40.0]);
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn with(&self, changes: &[impl AsRef<str>]) -> Result<Self> {
        changed(Some(self), changes)
    }
}
