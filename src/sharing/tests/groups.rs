//! Groups, and what a click does to them.

use super::*;
use crate::fix::with_track_fix;

const OFF: (bool, f32) = (false, 0.0);
const ALIGNED: [(bool, f32); 3] = [OFF, (true, -96.0), (false, -2_700.0)];

/// Three microphones on one drum, and a part of its own.
fn band() -> [Vec<f32>; 4] {
    let sound = drums(1, RATE, 6.0);
    let part = scaled(&noise(9, sound.len()), 0.2);
    [scaled(&delayed(&sound, 96), -0.5), delayed(&sound, 2_700), part, sound]
}

/// The third microphone is in another process.
fn kit(process: &Process) -> ([Track; 3], Track) {
    let [bottom, far, part, top] = band();
    let kit = [("Top", top), ("Bottom", bottom)].map(|(name, it)| process.played(name, &it));
    let [top, bottom] = kit;
    ([top, bottom, process.another().played("Far", &far)], process.played("Part", &part))
}

fn fixes(kit: &[Track; 3]) -> [(bool, f32); 3] {
    kit.each_ref().map(Track::fix)
}

fn advised(track: &mut Track) -> Overview {
    track.look_until(|overview| overview.alignment(None).is_some())
}

/// What the audio thread would play.
fn heard(track: &Track, is_live: bool) -> (bool, f32) {
    let mut settings = track.knobs.settings();
    assert_no_alloc(|| track.member.audition(&mut settings, is_live));
    track.in_samples(settings.track_fix())
}

#[test]
fn one_click_aligns_a_group_across_processes_and_one_restores_what_was_there() {
    let process = Process::new();
    let (kit, mut part) = kit(&process);
    let _silent = process.track("Silent", RATE);
    kit[1].knobs.put(Id::TrackDelayMs, 1.0);
    part.knobs.put(Id::TrackDelayMs, 7.0);
    let overview = advised(&mut part);
    let names: Vec<_> = overview.rows.iter().map(|row| &*row.label.name).collect();
    assert_eq!(names, ["Top", "Bottom", "Far", "Part", "Silent"]);
    assert!(overview.rows[3].is_own && overview.rows[4].status == TrackStatus::Unheard);
    let group = &overview.groups[0];
    assert!(group.has_advice && group.after.gain_db > group.now.gain_db + 3.0);
    assert_eq!(group.hits.as_ref().unwrap().after.len(), 3);

    let after = part.act(overview.alignment(Some(0)).unwrap());
    assert!(after.can_undo && after.notice.is_none() && after.alignment(None).is_none());
    assert_eq!((fixes(&kit), part.fix()), (ALIGNED, (false, 336.0)));
    part.look_until(|overview| overview.groups[0].text.ends_with("add up well."));

    assert!(!part.act(Action::Undo).can_undo);
    assert_eq!(fixes(&kit), [OFF, (false, 48.0), OFF]);
}

#[test]
fn undo_goes_step_by_step_and_never_takes_back_what_the_user_has_set_since() {
    let process = Process::new();
    let (mut a, b) = (process.track("A", RATE), process.another().track("B", RATE));
    let moved =
        |samples: f32| TrackFixSettings { delay_s: samples / 48_000.0, ..Default::default() };
    a.act(Action::SetFixes(vec![(a.id(), moved(48.0)), (b.id(), moved(96.0))]));
    a.act(Action::SetFixes(vec![(b.id(), moved(4_800.0))]));
    a.act(Action::Undo);
    assert_eq!([a.fix(), b.fix()], [(false, 48.0), (false, 96.0)]);
    a.knobs.put(Id::TrackInvert, 1.0);
    a.act(Action::Undo);
    assert_eq!([a.fix(), b.fix()], [(true, 48.0), OFF]);
}

#[test]
fn a_held_track_refuses_a_fix_and_the_others_come_to_it() {
    let process = Process::new();
    let (kit, mut part) = kit(&process);
    let stale = advised(&mut part).alignment(None).unwrap();
    assert!(row(&part.act(Action::Hold(kit[1].id(), true)), "Bottom").is_held);
    assert!(part.act(stale).notice.unwrap().starts_with("Not changed: Bottom."));
    let overview = part.look_until(|overview| row(overview, "Top").advised.is_some());
    part.act(overview.alignment(None).unwrap());
    assert_eq!(fixes(&kit), [(true, 96.0), OFF, (true, -2_604.0)]);

    assert!(!part.act(Action::AllowRotation(false)).may_rotate);
    assert!(kit.iter().all(|track| !track.knobs.settings().is_on(Id::MayRotate)));
}

#[test]
fn a_session_names_a_track_that_has_gone_since_its_look_and_aligns_the_rest() {
    let process = Process::new();
    let (([_top, bottom, far], _part), directory) = (kit(&process), &process.hub.directory);
    let session = process.session();
    drop(far);
    let Changes { changed, failure, .. } = session.apply_at(directory).unwrap();
    assert_eq!((changed, bottom.fix()), (vec![bottom.id()], ALIGNED[1]));
    assert!(failure.unwrap().starts_with("Not changed: Far."));
}

#[test]
fn a_bus_is_left_alone_before_and_after_its_tracks_are_aligned() {
    let process = Process::new();
    let ((kit, _part), [bottom, far, part, top]) = (kit(&process), band());
    let sum = |fixes: [TrackFixSettings; 3]| {
        let heard = [&top, &bottom, &far].into_iter().zip(fixes);
        heard.fold(part.clone(), |sum, (it, fix)| {
            mixed(&sum, &with_track_fix(it.clone(), fix, 48_000.0))
        })
    };
    let mut bus = process.played("Bus", &sum(Default::default()));
    let overview = advised(&mut bus);
    assert!(row(&overview, "Bus").is_bus && row(&overview, "Bus").group.is_none());
    // Its window compares the chosen track with another of its group.
    assert_eq!(bus.advice("Far"), ALIGNED[2]);
    bus.act(overview.alignment(None).unwrap());
    assert_eq!((fixes(&kit), bus.fix()), (ALIGNED, OFF));

    for _ in 0..2 {
        let Session { tracks, pairs, .. } = process.session();
        assert!(tracks.iter().all(|track| !track.has_advice) && tracks[4].group.is_none());
        assert!(pairs.iter().all(|pair| pair.track != 4));
        bus.play(0, &sum(kit.each_ref().map(|track| track.knobs.settings().track_fix())), 512);
    }
}

#[test]
fn before_changes_no_setting_and_ends_at_a_stop_a_bounce_or_with_the_view() {
    let process = Process::new();
    let (kit, mut part) = kit(&process);
    kit[1].knobs.put(Id::TrackDelayMs, 1.0);
    let alignment = advised(&mut part).alignment(None).unwrap();
    assert!(!part.act(alignment).can_hear_before);
    let hear_before = |part: &mut Track| {
        // Only while the song plays, which a slow machine may not show at the first try.
        eventually(|| {
            part.play(0, &band()[2][..4_096], 512);
            part.act(Action::HearBefore(true)).is_before.then_some(())
        });
        assert_eq!(kit.each_ref().map(|it| heard(it, true)), [OFF, (false, 48.0), OFF]);
        assert_eq!(fixes(&kit), ALIGNED);
    };
    let assert_is_after = || assert_eq!(kit.each_ref().map(|it| heard(it, true)), ALIGNED);

    hear_before(&mut part);
    assert!(!part.act(Action::HearBefore(false)).is_before);
    assert_is_after();

    hear_before(&mut part);
    assert_eq!([heard(&kit[2], false), heard(&kit[2], true)], [ALIGNED[2]; 2]);
    assert!(!part.look().is_before);
    assert_is_after();

    hear_before(&mut part);
    part.look_until(|overview| !overview.is_before);
    assert_is_after();

    hear_before(&mut part);
    drop(part);
    assert_is_after();
}

#[test]
fn the_master_names_the_track_behind_its_fault_and_that_track_takes_its_own_fix() {
    let (process, kick) = (Process::new(), drums(1, RATE, 12.0));
    let (hats, lead) = (scaled(&noise(2, kick.len()), 0.1), scaled(&saw(700.0, RATE, 12.0), 0.4));
    let rest = mixed(&scaled(&kick, 0.7), &hats);
    let sides = [1.0, -1.0].map(|sign| mixed(&rest, &scaled(&lead, sign)));
    let mut master = played_in_full(&process, "Master", &[&sides[0], &sides[1]]);
    let other = process.another();
    let _mono =
        [("Kick", &kick), ("Hats", &hats)].map(|(name, it)| played_in_full(&other, name, &[it]));
    let lead = played_in_full(&other, "Lead", &[&lead, &scaled(&lead, -1.0)]);

    let overview = master.look_until(|overview| !overview.is_grouping);
    let song = master.knobs.song();
    let culprits = overview.culprits(song.faults().next().unwrap());
    let names: Vec<_> = culprits.iter().map(|it| &*overview.rows[it.row].label.name).collect();
    assert_eq!(names, ["Lead"]);
    let [first, second] = [0, 1].map(|row| &overview.rows[row]);
    assert!(first.label.name == "Lead" && first.status == TrackStatus::Heard && second.is_bus);
    assert!(row(&overview, "Master").findings[0].finding.text.contains("It comes from Lead."));

    let fix = row(&overview, "Lead").stereo_advice.unwrap();
    let after = master.act(Action::SetStereoFix(lead.id(), fix));
    assert!(
        lead.knobs.settings().is_on(Id::FixInvert) && row(&after, "Lead").stereo_advice.is_none()
    );
    master.act(Action::Undo);
    assert_eq!(lead.knobs.settings(), Settings::default());
}

#[test]
fn a_master_over_one_plain_track_and_one_that_cancels_is_a_bus_and_names_it() {
    let (process, kick, lead) = (Process::new(), drums(1, RATE, 12.0), saw(700.0, RATE, 12.0));
    let sides = [0.4, -0.4].map(|gain| mixed(&kick, &scaled(&lead, gain)));
    let mut master = played_in_full(&process, "Master", &[&sides[0], &sides[1]]);
    let _kick = played_in_full(&process, "Kick", &[&kick]);
    let _lead = played_in_full(&process, "Lead", &[&lead, &scaled(&lead, -1.0)]);
    let overview = master.look_until(|overview| !overview.is_grouping);
    assert!(overview.groups.is_empty() && !row(&overview, "Kick").is_bus);
    assert!(row(&overview, "Master").findings[0].finding.text.contains("It comes from Lead."));
}
