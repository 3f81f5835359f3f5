//! Ctrl-C and SIGTERM ask a command to stop, and it has a moment to keep what it has.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

static RECEIVED: AtomicI32 = AtomicI32::new(0);
static IS_REPEATED: AtomicBool = AtomicBool::new(false);

/// The exit status that a signal calls for, once one has come.
pub(crate) fn received() -> Option<u8> {
    let signal = RECEIVED.load(Ordering::Relaxed);
    (signal != 0).then_some(128 + signal as u8)
}

/// Whether the one signal so far is Ctrl-C.
pub(crate) fn is_first_interrupt() -> bool {
    RECEIVED.load(Ordering::Relaxed) == SIGINT && !IS_REPEATED.load(Ordering::Relaxed)
}

/// If the command is still there `grace` after a signal, `last_words` runs and the process ends. With `on_interrupt`,
/// Ctrl-C runs that, and leaves the command all the time that it needs, until another signal comes.
pub(crate) fn listen(grace: Duration, on_interrupt: Option<fn()>, last_words: fn()) {
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
    // The Python module holds the other end of our input, which closes however Python ends.
    if std::env::var_os("BOILOFF_STOP_WITH_INPUT").is_some() {
        std::thread::spawn(|| {
            let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            let _ = signal_hook::low_level::raise(SIGTERM);
        });
    }
    std::thread::spawn(move || {
        let mut signals = signals.forever();
        if let Some(signal) = signals.next() {
            let (start, on_interrupt) = (Instant::now(), on_interrupt.filter(|_| signal == SIGINT));
            on_interrupt.into_iter().for_each(|say| say());
            RECEIVED.store(signal, Ordering::Relaxed);
            if on_interrupt.is_some() {
                IS_REPEATED.store(signals.next().is_some(), Ordering::Relaxed);
            }
            std::thread::sleep(grace.saturating_sub(start.elapsed()));
            last_words();
            exit(128 + signal as u8);
        }
    });
}

/// Runs no destructors, as a solver's thread may still be at work.
pub(crate) fn exit(code: u8) -> ! {
    signal_hook::low_level::exit(code.into())
}
