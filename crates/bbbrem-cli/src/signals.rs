//! Leaving no unfinished file behind when a signal ends the run: Ctrl-C, or what batch systems send.

/// Whether the caller has told us to ignore the signal, as `nohup` does.
#[cfg(unix)]
#[expect(unsafe_code, reason = "only the C library knows")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the old one.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut old) == 0 && old.sa_sigaction == libc::SIG_IGN
    }
}

/// If the handlers cannot be installed, a signal still ends the run, and leaves only a hidden file.
#[cfg(unix)]
pub(crate) fn clean_up_when_stopped() {
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};

    // With SIGXFSZ caught, a limit on the size of files is an ordinary write error.
    let ending = [SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];
    let caught = ending.into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(caught) else { return };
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
