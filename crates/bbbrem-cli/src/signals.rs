//! Leaving no unfinished file behind on Ctrl-C or SIGTERM.

/// If the handlers cannot be installed, a signal still ends the run, and leaves only a hidden file.
#[cfg(unix)]
pub(crate) fn clean_up_when_stopped() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // With SIGXFSZ caught, a limit on the size of files is an ordinary write error.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    // A thread of its own, because the others may be waiting on a pipe.
    let _ = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            // Dying of the signal itself tells a shell's loop to stop too.
            bbbrem_io::discard_unfinished_files(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn clean_up_when_stopped() {}
