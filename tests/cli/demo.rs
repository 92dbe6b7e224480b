//! The demo and the window, without a display.

use super::*;

#[test]
fn without_a_display_the_demo_is_reported_and_view_fails() {
    let (code, out, errors) = run(&[]);
    assert!(code == 0 && errors.contains("no display"));
    let verdicts: Vec<&str> =
        out.split("Demo: ").skip(1).map(|part| part.lines().nth(1).unwrap().trim()).collect();
    assert!(verdicts[0].starts_with("A part at") && verdicts[0].contains("vanishes in mono"));
    assert_eq!(verdicts[1], "Safe in mono.");
    assert!(
        verdicts[2].ends_with("One side is inverted.")
            && verdicts[3].ends_with("Right is 6.5 ms late.")
    );
    let (code, _, errors) = run(&["view"]);
    assert!(code == 1 && errors.contains("no display"));
}
