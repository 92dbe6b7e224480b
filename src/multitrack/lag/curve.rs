//! Parts of signals and of their correlations.

pub(super) fn around(curve: &[f32], index: usize, radius: usize) -> &[f32] {
    &curve[index.saturating_sub(radius)..curve.len().min(index + radius + 1)]
}

/// The peaks over `height` that are the highest within `radius`, the nearest to the middle first.
pub(super) fn peaks(curve: &[f32], height: f32, radius: usize) -> Vec<usize> {
    let mut peaks: Vec<usize> = Vec::new();
    for (index, &value) in curve.iter().enumerate().filter(|(_, value)| **value > height) {
        match peaks.last_mut() {
            Some(last) if index - *last <= radius => {
                *last = if value > curve[*last] { index } else { *last };
            }
            _ => peaks.push(index),
        }
    }
    peaks.sort_by_key(|index| index.abs_diff(curve.len() / 2));
    peaks
}

/// The equally long parts of two signals that meet if the second is `lag` items later.
pub(super) fn overlap([first, second]: [&[f32]; 2], lag: isize) -> [&[f32]; 2] {
    let sides = [(first, -lag), (second, lag)]
        .map(|(side, skipped)| side.get(skipped.max(0) as usize..).unwrap_or_default());
    sides.map(|side| &side[..sides[0].len().min(sides[1].len())])
}
