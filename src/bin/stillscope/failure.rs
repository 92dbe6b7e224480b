//! Why the command stops, and how it tells the user.

/// Why the command stops. The number is its exit code.
#[derive(Debug)]
pub(crate) enum Failure {
    /// 1: a file, a device or the display cannot be used.
    Input(String),
    /// 2: the call is wrong.
    Usage(String),
    /// The messages are already printed.
    Reported(u8),
    /// 1, or 0 if the reader has merely gone away.
    Output(std::io::Error),
}

/// Empty where there is nothing more to say.
impl std::fmt::Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Input(message) | Self::Usage(message) => out.write_str(message),
            Self::Reported(_) => Ok(()),
            Self::Output(error) => write!(out, "cannot write the results: {error}"),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Output(error)
    }
}

/// Prints one line on standard error. Unlike `eprintln!`, it survives a closed pipe.
pub(crate) fn notify(message: impl std::fmt::Display) {
    use std::io::Write;
    // There is nowhere left to report that this failed.
    writeln!(std::io::stderr(), "stillscope: {message}").ok();
}
