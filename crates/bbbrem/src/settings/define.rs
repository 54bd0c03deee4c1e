//! The macro that turns the table into [`Settings`](super::Settings) and [`RunSettings`](super::RunSettings).

/// The builder's method, for a row that has an argument.
macro_rules! setter {
    ($(#[$doc:meta])* $name:ident) => {};
    ($(#[$doc:meta])* $name:ident $argument:ty) => {
        $(#[$doc])*
        pub fn $name(mut self, $name: $argument) -> Self {
            self.$name.put($name.into());
            self
        }
    };
}

/// What needs a row's kind, for a row that has one.
macro_rules! with_kind {
    (read $self:ident $typed:ident $text:ident $name:ident $kind:expr) => {
        if $typed == stringify!($name) {
            return Some(Kind::read(&$kind, stringify!($name), $text).map(|value| $self.$name.put(value)));
        }
    };
    (name $name:ident $kind:expr) => {
        stringify!($name)
    };
}

/// A row is `name(argument of the builder's method): field`, and then any of these:
///
/// | Part | Meaning |
/// |---|---|
/// | `text: KIND` | [`Settings::set`](super::Settings::set) takes it, and so C does. The kind also checks the builder's values. |
/// | `, flag(COMMANDS, HEADING, PLACEHOLDER, HELP)` | It is a flag of these commands. |
/// | `refused_by: [..]` | These entry points would ignore it, and so refuse it. |
/// | `recorded KEY: TYPE` | Summaries have it, |
/// | `, must COMPARISON` | and it changes the physics, so the jobs of a merge must agree on it. |
macro_rules! settings {
    ($(
        $(#[$doc:meta])*
        $name:ident $(($argument:ty))?: $field:ty {
            $(text: $kind:expr $(, flag($commands:expr, $heading:expr, $placeholder:expr, $help:expr))?;)?
            $(refused_by: $refusers:expr;)?
            $(recorded $(#[$attribute:meta])* $key:ident: $recorded:ty $(, must $agree:path)?;)?
        }
    )*) => {
        /// The settings of a run, in GeV and m. They are checked together when the run is set up.
        #[derive(Clone, Default)]
        #[must_use]
        pub struct Settings {
            $(pub(crate) $name: $field,)*
        }

        /// All that is needed to repeat a run, with the defaults filled in. See [`Settings`].
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        #[expect(missing_docs, reason = "the fields are the settings of the same names")]
        pub struct RunSettings {
            $($($(#[$attribute])* pub $key: $recorded,)?)*
        }

        impl Settings {
            /// The names that [`Self::set`] takes.
            pub const NAMES: &[&str] = &[$($(with_kind!(name $name $kind),)?)*];

            $(setter!($(#[$doc])* $name $($argument)?);)*

            /// In the order of the help.
            #[doc(hidden)]
            pub fn flags() -> Vec<Flag> {
                vec![$($($(Flag {
                    name: stringify!($name),
                    shape: shape_of(std::marker::PhantomData::<$field>, &$kind),
                    commands: $commands,
                    heading: $heading,
                    placeholder: $placeholder,
                    help: $help,
                },)?)?)*]
            }

            /// None for an unknown name.
            pub(super) fn read(&mut self, name: &str, text: &str) -> Option<Result<()>> {
                $($(with_kind!(read self name text $name $kind);)?)*
                None
            }

            /// Holds each value against its own range.
            pub(crate) fn check(&self) -> Result<()> {
                $($(self.$name.given().iter().try_for_each(|value| Kind::check(&$kind, stringify!($name), value))?;)?)*
                Ok(())
            }

            /// The first setting that was given, and that `entry_point` refuses.
            pub(crate) fn refused_by(&self, entry_point: &str) -> Option<&'static str> {
                $($(if $refusers.contains(&entry_point) && is_used(&self.$name) {
                    return Some(stringify!($name));
                })?)*
                None
            }

            /// As they were given. The plan fills in what depends on other settings.
            pub(crate) fn record(&self) -> RunSettings {
                RunSettings { $($($key: Recorded::of(&self.$name),)?)* }
            }
        }

        impl RunSettings {
            /// The keys in which the physics of the two differs.
            pub(crate) fn differences(&self, other: &Self) -> Vec<&'static str> {
                let agreements = [$($($((stringify!($key), $agree(&self.$key, &other.$key, self.observables())),)?)?)*];
                agreements.into_iter().filter(|agreement| !agreement.1).map(|agreement| agreement.0).collect()
            }
        }
    };
}

pub(super) use {setter, settings, with_kind};
