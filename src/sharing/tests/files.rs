//! What is in the directory, and what is done with anything else that turns up there.

use super::*;
use crate::sharing::directory::{Folder, new_id};
use std::fs;
use std::path::Path;
use std::time::SystemTime;

/// All the way down.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> =
        paths.flat_map(|it| if it.is_dir() { files(&it) } else { vec![it] }).collect();
    files.sort();
    files
}

fn folder(process: &Process) -> Folder {
    process.hub.folder().unwrap().unwrap()
}

/// Gives its path.
fn post(process: &Process, request: &[u8], age: Duration) -> PathBuf {
    let draft = process.path.with_file_name("draft");
    fs::write(&draft, request).unwrap();
    fs::File::options()
        .write(true)
        .open(&draft)
        .unwrap()
        .set_modified(SystemTime::now() - age)
        .unwrap();
    let path = folder(process).inbox().join(new_id() + ".request");
    fs::rename(draft, &path).unwrap();
    path
}

fn inversion(id: &str, delay_s: &str, rotation_q: &str) -> String {
    let fix =
        format!(r#""invert":true,"delay_s":{delay_s},"rotation_hz":0,"rotation_q":{rotation_q}"#);
    format!(r#"{{"commands":[["{id}",{{"set_fix":{{"step":1,"fix":{{{fix}}}}}}}]]}}"#)
}

#[test]
fn no_audio_is_written_until_another_process_asks_and_none_is_left_after() {
    let (process, sound) = (Process::new(), drums(1, RATE, 20.0));
    let mut tracks = ["A", "B"].map(|name| process.played(name, &sound));
    let bytes =
        || files(&process.path).iter().flat_map(fs::metadata).map(|it| it.len()).sum::<u64>();
    assert_eq!(tracks[0].against("B").advice, Advice::AddsUpWell);
    assert!(bytes() < 10_000);
    assert_eq!(process.session().pairs.len(), 1);
    // The lock, the headers and two summaries.
    assert!(bytes() < 10_000 && files(&process.path).len() == 4);
}

#[test]
fn nothing_is_left_by_a_track_that_goes_stops_sharing_or_dies() {
    let process = Process::new();
    let mut own = process.track("Own", RATE);
    let own_files = files(&process.path);
    let other = process.another().track("Other\x1b[2J\n", RATE);
    assert_eq!(own.look().rows[1].label.name, "Other [2J");
    let mut theirs = files(&process.path);
    theirs.retain(|path| !own_files.contains(path) && path.extension().unwrap() != "part");
    other.knobs.put(Id::Share, 0.0);
    own.look_until(|overview| overview.rows.len() == 1 && files(&process.path) == own_files);
    other.knobs.put(Id::Share, 1.0);
    own.look_until(|overview| overview.rows.len() == 2);
    drop(other);
    assert!(own.look().rows.len() == 1 && process.path.read_dir().unwrap().count() == 2);

    // A crash leaves the files, and no lock. The first release's files are left to it.
    let strangers = [new_id() + ".track", new_id() + ".lock", "notes.process".to_owned()];
    let strangers = strangers.map(|name| process.path.join(name));
    for path in theirs.iter().chain(&strangers) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "left behind").unwrap();
    }
    assert_eq!(own.look().rows.len(), 1);
    assert!(theirs.iter().all(|path| !path.exists()) && strangers.iter().all(|path| path.exists()));
    own.knobs.put(Id::Share, 0.0);
    assert!(own.look().trouble.unwrap().starts_with("Sharing is off"));
}

#[test]
fn a_request_that_is_rubbish_out_of_range_or_old_changes_nothing() {
    let (process, mut random) = (Process::new(), Random(3));
    let [track, private] = ["Track", "Private"].map(|name| process.track(name, RATE));
    private.knobs.put(Id::Share, 0.0);
    let (id, valid) = (track.id(), inversion(&track.id(), "0.001", "0.5"));
    let requests = [
        String::new(),
        "[".repeat(100_000),
        valid[..valid.len() - 1].to_owned(),
        valid.replace("set_fix", "set_anything"),
        valid.replace("commands", "orders"),
        inversion(&id, "0.3", "0.5"),
        inversion(&id, "1e39", "0.5"),
        inversion(&id, "null", "0.5"),
        inversion(&id, "0.001", "-1"),
        inversion("../../headers", "0.001", "0.5"),
        inversion(&private.id(), "0.001", "0.5"),
        r#"{"audio":["../escape"],"passages":[-9223372036854775808]}"#.to_owned(),
    ];
    let noise: Vec<u8> = (0..5_000_000).map(|_| random.next_u64() as u8).collect();
    let bytes = requests.iter().map(String::as_bytes).chain([&noise[..]]);
    let mut paths: Vec<_> = bytes.map(|it| post(&process, it, Duration::ZERO)).collect();
    paths.push(post(&process, valid.as_bytes(), Duration::from_secs(60)));
    eventually(|| paths.iter().all(|path| !path.exists()).then_some(()));
    assert_eq!([track.fix(), private.fix()], [(false, 0.0); 2]);

    let path = post(&process, valid.as_bytes(), Duration::ZERO);
    eventually(|| (!path.exists()).then_some(()));
    assert_eq!(track.fix(), (true, 48.0));
}

#[test]
fn an_owner_mends_its_damaged_files() {
    let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
    let other = process.played("Other", &sound);
    let mut own = process.another().played("Own", &scaled(&sound, -1.0));
    let paths = [folder(&process).headers(), folder(&process).summary(&other.id())];
    let summary = fs::read(&paths[1]).unwrap();
    // The file system's clock must have moved on.
    std::thread::sleep(Duration::from_millis(50));
    paths.iter().for_each(|path| fs::write(path, b"cut short").unwrap());
    assert_eq!(own.advice("Other"), (true, 0.0));
    assert_eq!(fs::read(&paths[1]).unwrap(), summary);
}

#[test]
fn a_process_that_writes_rubbish_and_answers_nothing_is_left_out() {
    let (process, sound, mut random) = (Process::new(), drums(1, RATE, 2.0), Random(5));
    let model = played_in_full(&process, "Model", &[&sound, &scaled(&sound, -1.0)]);
    process.session();
    let paths = |folder: &Folder| [folder.headers(), folder.summary(&model.id())];
    let good = paths(&folder(&process)).map(|path| fs::read(path).unwrap());
    let frozen = process.hub.directory.claim().unwrap();
    let copies = paths(&frozen.folder);
    drop(model);
    // With no inbox, nobody waits for it.
    fs::remove_dir(frozen.folder.inbox()).unwrap();
    let mut listed = 0;
    for round in 0..300 {
        for (path, mut bytes) in copies.iter().zip(good.clone()) {
            let place = random.below(bytes.len().min(1_000));
            bytes[place] = b"0123456789e-"[round % 12];
            fs::write(path, bytes).unwrap();
        }
        let Session { tracks, notice, .. } = process.session();
        assert!(
            tracks.iter().all(|track| !track.has_advice) && notice.is_some() != tracks.is_empty()
        );
        listed += tracks.len();
    }
    assert!((1..300).contains(&listed));
}

#[cfg(unix)]
#[test]
fn only_the_user_can_read_what_is_shared_and_an_open_directory_is_refused() {
    use std::os::unix::fs::PermissionsExt;
    let process = Process::new();
    let _first = process.track("First", RATE);
    let mode = |path: &PathBuf| path.metadata().unwrap().permissions().mode() & 0o777;
    assert!(
        mode(&process.path) == 0o700 && files(&process.path).iter().all(|it| mode(it) == 0o600)
    );
    fs::set_permissions(&process.path, PermissionsExt::from_mode(0o755)).unwrap();
    let other = process.another();
    let (mut second, _third) = (other.track("Second", RATE), other.track("Third", RATE));
    let Overview { rows, notice, .. } = second.look();
    assert!(notice.unwrap().contains("only this user can open") && rows.len() == 2);
    assert_eq!(process.path.read_dir().unwrap().count(), 2);
}
