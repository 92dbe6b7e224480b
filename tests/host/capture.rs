//! Keeps the framework's log out of the results.
//!
//! The plugin is a library of its own, so what it logs bypasses the test harness's capture.

use std::process::Command;

const IS_CHILD: &str = "STILLSCOPE_TEST_IS_CAPTURED";

/// Runs the calling test's `body` in a process of its own, and shows that process's output only if
/// it fails. Call it once, from the test's own thread.
pub fn captured(body: impl FnOnce()) {
    captured_in_each(&[&[]], body);
}

/// The same, once for each set of environment variables.
pub fn captured_in_each(environments: &[&[(&str, &str)]], body: impl FnOnce()) {
    if std::env::var_os(IS_CHILD).is_some() {
        return body();
    }
    let thread = std::thread::current();
    for &environment in environments {
        let output = Command::new(std::env::current_exe().unwrap())
            .args([thread.name().unwrap(), "--exact", "--include-ignored"])
            .env(IS_CHILD, "1")
            .envs(environment.iter().copied())
            .output()
            .unwrap();
        let [results, log] =
            [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        assert!(
            output.status.success() && results.contains(" 1 passed"),
            "{environment:?}: {}{results}{log}",
            output.status
        );
    }
}
