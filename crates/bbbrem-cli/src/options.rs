//! The flags that several commands share. Values stay text: the library reads and checks them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bbbrem::{Flag, Settings, Shape};
use clap::builder::ValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::failure::{Failure, Outcome};

fn argument(flag: &Flag) -> Arg {
    let heading = Some(flag.heading).filter(|heading| !heading.is_empty());
    let argument = Arg::new(flag.name).long(flag.name.replace('_', "-")).help(flag.help).help_heading(heading);
    match flag.shape {
        Shape::Switch => argument.action(ArgAction::SetTrue),
        Shape::Word => argument.value_name(flag.placeholder),
        Shape::Number => argument.value_name(flag.placeholder).allow_hyphen_values(true),
        Shape::Path => argument.value_name(flag.placeholder).value_parser(ValueParser::path_buf()),
        Shape::List => argument.value_name(flag.placeholder).allow_hyphen_values(true).action(ArgAction::Append),
    }
}

/// The flags that the library's table of settings has for the command that holds this, as they were given.
pub(crate) struct SettingFlags(Vec<(&'static str, OsString)>);

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        let name = command.get_name().to_owned();
        command.args(Settings::flags().iter().filter(|flag| flag.commands.contains(&name.as_str())).map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |flag: Flag| {
            let values = matches.try_get_raw(flag.name).ok().flatten().into_iter().flatten();
            let values = values.filter(move |&value| flag.shape != Shape::Switch || value == "true");
            values.map(move |value| (flag.name, value.to_owned()))
        };
        Ok(Self(Settings::flags().into_iter().flat_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl SettingFlags {
    fn values(&self, name: &str) -> impl Iterator<Item = &OsString> {
        self.0.iter().filter(move |flag| flag.0 == name).map(|flag| &flag.1)
    }

    /// The files that the run reads.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.0.iter().flat_map(|(name, value)| bbbrem_io::files_of(name, value)).collect()
    }

    pub fn settings(&self) -> Outcome<Settings> {
        let mut settings = Settings::new();
        bbbrem_io::set_all(&mut settings, &self.0)?;
        Ok(settings)
    }
}

/// What `generate` and `xsec` do with their result.
#[derive(Args)]
pub(crate) struct ResultFlags {
    /// Draw the histograms
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
}

impl ResultFlags {
    /// The file of the plot, for which there must be a histogram.
    pub fn plot(&self, flags: &SettingFlags) -> Outcome<Option<&Path>> {
        if self.plot.is_some() && flags.values("hist").next().is_none() {
            return Err(Failure::BadInput(
                "`plot` draws histograms; add `hist`, as in `hist` photon_fraction:40:0.01:1:log".into(),
            ));
        }
        Ok(self.plot.as_deref())
    }
}
