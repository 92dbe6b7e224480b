//! Which of a group's tracks are room microphones, and are wanted for their distance.
//!
//! A room is late and diffuse. But so is the microphone of a tom that is not played, behind a plugin's
//! latency, and to leave that is the worse mistake. So the later a track, the more diffuse it must be.

use super::clusters::Clusters;
use crate::multitrack::lag::TrackSample;

/// Overheads hear a drum within this time. It stands in for theirs if they are late themselves.
const KIT_S: f32 = 0.004_5;
/// A room hears it at least this much later again. Lower takes in the far side of the kit.
const NEAREST_S: f32 = 0.003_5;
/// Up to each further lag, the most clarity that a room has. The first lag is short of 512 samples of
/// latency, and the second is 15 m. Lower clarities move rooms; higher ones leave late microphones.
const CLARITIES_DB: [(f32, f32); 2] = [(0.007, 7.0), (0.045, 5.0)];
/// The group's clearest track is clearer by this much, or else all that was measured is sustain.
const CONTRAST_DB: f32 = 3.0;

pub(super) fn is_room(
    track: usize,
    members: &[usize],
    Clusters { arrivals_s, centralities, .. }: &Clusters,
    samples: &[TrackSample],
) -> bool {
    let members = || members.iter().copied();
    // In a kit it is mostly the overheads.
    let hub =
        members().max_by(|&a, &b| centralities[a].total_cmp(&centralities[b])).unwrap_or(track);
    let kit_s = members().map(|it| arrivals_s[it] + KIT_S).fold(arrivals_s[hub], f32::min);
    let (late_s, clarity_db) = (arrivals_s[track] - kit_s, samples[track].shape.clarity_db());
    let most_db = CLARITIES_DB.iter().find(|(up_to_s, _)| late_s < *up_to_s);
    track != hub
        && late_s > NEAREST_S
        && most_db.is_some_and(|&(_, most_db)| clarity_db < most_db)
        && members().any(|other| samples[other].shape.clarity_db() > clarity_db + CONTRAST_DB)
}
