//! Every pair of container and codec, against the same file decoded by ffmpeg.

use super::*;

const LITTLE: &str = "pcm_s16le pcm_s24le pcm_s32le pcm_f32le pcm_f64le";
const BIG: &str = "pcm_s16be pcm_s24be pcm_s32be";
const BYTES: &str = "pcm_alaw pcm_mulaw";
const CODECS: [(&str, &[&str]); 13] = [
    ("wav", &[LITTLE, BYTES, "pcm_u8 pcm_s64le adpcm_ms adpcm_ima_wav libmp3lame"]),
    ("w64", &[LITTLE, BYTES, "pcm_u8"]),
    ("rf64", &[LITTLE]),
    ("aiff", &[BIG, BYTES, "pcm_s8 pcm_u8 pcm_s16le pcm_f32be pcm_f64be"]),
    ("caf", &[LITTLE, BIG, BYTES, "pcm_s8 pcm_f32be pcm_f64be alac adpcm_ima_qt"]),
    ("flac", &["flac"]),
    ("mp3", &["libmp3lame"]),
    ("aac", &["aac"]),
    ("ogg", &["libvorbis libopus flac"]),
    ("webm", &["libvorbis libopus"]),
    ("mp4", &["aac alac flac libopus libmp3lame"]),
    ("mov", &[LITTLE, BIG, BYTES, "pcm_s8 pcm_u8 pcm_f32be pcm_f64be aac alac libmp3lame"]),
    ("mkv", &[LITTLE, BIG, "aac alac flac libopus libvorbis libmp3lame"]),
];
const TWO_TRACKS: &str = "-filter_complex [0]pan=mono|c0=c0;[0]pan=mono|c0=c1";

fn ffmpeg(arguments: &str) {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-y", "-nostdin"]).args(arguments.split_whitespace());
    assert!(command.current_dir(folder()).status().unwrap().success(), "{arguments}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_container_and_codec_reads_as_ffmpeg_decodes_it() {
    let part = |seed: u64, freq_hz| {
        scaled(&mixed(&saw(freq_hz, RATE, 2.0), &scaled(&noise(seed, 96_000), 0.2)), 0.4)
    };
    let left = part(1, 110.0);
    let right = mixed(&delayed(&left, 40), &scaled(&part(2, 277.0), 0.3));
    let others = [3, 4, 5, 6].map(|seed| part(seed, 19.0 * seed as f64));
    let channels: Vec<&[f32]> =
        [&left, &right].into_iter().chain(&others).map(|it| &it[..]).collect();
    save("peer-stereo.wav", &wav(48_000, &channels[..2]));
    save("peer-surround.wav", &wav(48_000, &channels));

    let (mut files, mut worst_correlation, mut worst_length_s) = (0, 0f64, 0f64);
    for (container, codecs) in CODECS {
        for codec in codecs.iter().flat_map(|list| list.split(' ')) {
            let has_surround = !codec.starts_with("adpcm") && codec != "libmp3lame";
            let has_tracks = ["mp4", "mov", "mkv", "webm"].contains(&container);
            let forms = [
                Some(("stereo", "", "")),
                has_surround.then_some(("surround", "", "")),
                has_tracks.then_some(("stereo", TWO_TRACKS, "-filter_complex amerge")),
            ];
            for (source, split, merge) in forms.into_iter().flatten() {
                let name = format!("peer.{container}");
                let long = if container == "rf64" { "-f wav -rf64 always" } else { "" };
                ffmpeg(&format!(
                    "-i peer-{source}.wav {split} -c:a {codec} -strict -2 {long} {name}"
                ));
                ffmpeg(&format!("-i {name} {merge} -c:a pcm_f32le peer-decoded.wav"));
                let (ours, theirs) = (json_report(&name).0, json_report("peer-decoded.wav").0);
                let [correlation, length_s] = ["correlation", "duration_s"]
                    .map(|key| (number(&ours[key]) - number(&theirs[key])).abs());
                assert!(
                    correlation <= 0.001 && length_s <= 0.1 && losses(&ours).is_empty(),
                    "{source} {codec} in {container} {split}: {correlation}, {length_s} s"
                );
                worst_correlation = worst_correlation.max(correlation);
                (files, worst_length_s) = (files + 1, worst_length_s.max(length_s));
            }
        }
    }
    println!("{files} files; at worst {worst_correlation:.4} and {worst_length_s:.3} s apart");
}
