//! What the command and the bindings read from the table. Only bbbrem's own crates may rely on it.

/// What follows a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Nothing.
    Switch,
    /// A choice among words.
    Word,
    /// A number, which may start with a minus sign.
    Number,
    /// A name or a file.
    Path,
    /// Any text, and the flag may be repeated.
    List,
}

/// A setting as a flag of the command, and as a keyword in Python.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    /// With underscores.
    pub name: &'static str,
    /// What follows it.
    pub shape: Shape,
    /// The commands that take it, with `scatter` among them.
    pub commands: &'static [&'static str],
    /// In the help; empty for none.
    pub heading: &'static str,
    /// What stands for its value there.
    pub placeholder: &'static str,
    /// Its line there.
    pub help: &'static str,
}
