//! Lets the command start on a Mac that is too old for its sound.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // `cpal` names two functions from macOS 14.2, which only recording calls.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-link-arg-bins=-Wl,-weak_framework,CoreAudio");
    }
}
