//! Non-negative least squares (NNLS), by coordinate descent on the normal equations.

use crate::dsp::vector::dot;

/// Columns that are much alike need this many.
const SWEEPS: usize = 40;

/// The dot product of each two columns.
pub(super) fn gram(columns: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
    let mut gram = vec![vec![0.0; columns.len()]; columns.len()];
    for (row, first) in columns.iter().enumerate() {
        for (column, second) in columns[..=row].iter().enumerate() {
            gram[row][column] = dot(first.as_ref(), second.as_ref());
            gram[column][row] = gram[row][column];
        }
    }
    gram
}

/// The factors, none negative, by which some columns add up nearest to a target. It takes their
/// [`gram`] matrix, the dot product of each with the target, and a first `guess`.
pub(super) fn nnls(gram: &[Vec<f32>], projections: &[f32], mut guess: Vec<f32>) -> Vec<f32> {
    for _ in 0..SWEEPS {
        for (index, row) in gram.iter().enumerate().filter(|(index, row)| row[*index] > 0.0) {
            let step = (projections[index] - dot(row, &guess)) / row[index];
            guess[index] = (guess[index] + step).max(0.0);
        }
    }
    guess
}
