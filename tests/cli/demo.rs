//! The demo and the window, without a display.

use super::*;

#[test]
fn without_a_display_the_demo_is_reported_and_view_fails() {
    let (code, out, errors) = run(&[]);
    assert!(code == 0 && errors.contains("no display"));
    let verdicts: Vec<&str> =
        out.split("Demo: ").skip(1).map(|scene| scene.lines().nth(1).unwrap().trim()).collect();
    assert_eq!([verdicts[0], verdicts[3]], ["Safe in mono."; 2]);
    assert!(
        verdicts[1].ends_with("Right is 6.5 ms late.")
            && verdicts[2].ends_with("One side is inverted.")
    );
    assert!(
        verdicts[4].starts_with("A part at 450 Hz") && verdicts[4].contains("vanishes in mono")
    );
    let (code, _, errors) = run(&["view"]);
    assert!(code == 1 && errors.contains("no display"));
}
