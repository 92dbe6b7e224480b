//! What `fix`, `align` and `stems` keep of a file beside its audio.

use super::*;

const LEN: u32 = 96_000;

type Chunk = ([u8; 4], Vec<u8>);

fn numbers(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn stored(chunks: &[Chunk]) -> Vec<u8> {
    chunks
        .iter()
        .flat_map(|(id, body)| [chunk(id, body), vec![0; body.len() % 2]].concat())
        .collect()
}

/// Every chunk of a WAV, which they must fill exactly.
fn parse(bytes: &[u8]) -> Vec<Chunk> {
    let len_of = |chunk: &[u8]| u32::from_le_bytes(chunk[4..8].try_into().unwrap()) as usize;
    assert_eq!(len_of(bytes), bytes.len() - 8);
    let (mut rest, mut chunks) = (&bytes[12..], Vec::new());
    while let Some(&id) = rest.first_chunk() {
        chunks.push((id, rest[8..][..len_of(rest)].to_vec()));
        rest = &rest[8 + len_of(rest).next_multiple_of(2)..];
    }
    chunks
}

/// A `plain` WAV, with these bytes before its format and after its audio.
fn around(plain: &[u8], before: &[u8], after: &[u8]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", before, &plain[12..], after].concat())
}

fn safe_wav() -> Vec<u8> {
    wav(48_000, &[&noise(1, 48_000)[..]; 2])
}

struct Written {
    before: Vec<Chunk>,
    audio: Vec<u8>,
    after: Vec<Chunk>,
    errors: String,
}

fn written(arguments: &[&str], output: &str) -> Written {
    let (code, _, errors) = run(arguments);
    assert_eq!(code, 0, "{errors}");
    let chunks = parse(&std::fs::read(folder().join(output)).unwrap());
    assert_eq!([&chunks[0].0, &chunks[1].0], [b"JUNK", b"fmt "]);
    let at = chunks.iter().position(|(id, _)| id == b"data").unwrap();
    let (before, after) = (chunks[2..at].to_vec(), chunks[at + 1..].to_vec());
    Written { before, audio: chunks[at].1.clone(), after, errors }
}

fn fixed(input: &[u8]) -> Written {
    written(&["fix", save("in.wav", input), "--output", "out.wav"], "out.wav")
}

/// A track with these chunks, which `align` moves `shift` samples later.
fn aligned(shift: isize, before: &[Chunk], after: &[Chunk]) -> Written {
    let sound = noise(1, LEN as usize);
    let [reference, track] =
        [shift, -shift].map(|late| wav(48_000, &[&delayed(&sound, late.max(0) as usize)]));
    save("take.wav", &around(&track, &stored(before), &stored(after)));
    let arguments = ["align", save("ref.wav", &reference), "take.wav", "--output", "out"];
    written(&arguments, "out/take.wav")
}

/// Stamped at 25 hours, which takes over 32 bits.
fn bext(version: u8, loudness: i16) -> Chunk {
    let mut body = b"a take with metadata".to_vec();
    body.resize(602, 0);
    body[338..346].copy_from_slice(&(25 * 3600 * 48_000u64).to_le_bytes());
    body[346] = version;
    body[412..422].copy_from_slice(&loudness.to_le_bytes().repeat(5));
    (*b"bext", body)
}

/// Each point's id, position and offset.
fn cue(points: &[[u32; 3]]) -> Chunk {
    let data = u32::from_le_bytes(*b"data");
    let rows =
        points.iter().flat_map(|&[id, position, at]| numbers(&[id, position, data, 0, 0, at]));
    (*b"cue ", numbers(&[points.len() as u32]).into_iter().chain(rows).collect())
}

/// Each loop's first and last sample.
fn smpl(loops: &[[u32; 2]]) -> Chunk {
    let rows = loops.iter().flat_map(|&[first, last]| numbers(&[0, 0, first, last, 0, 0]));
    let header = numbers(&[0, 0, 20_833, 48, 0, 0, 0, loops.len() as u32, 0]);
    (*b"smpl", header.into_iter().chain(rows).collect())
}

/// Cue point 1 has a label, and 2 starts a region of 1000 samples.
fn labels() -> Chunk {
    let items =
        [(*b"labl", b"\x01\0\0\0drop\0".to_vec()), (*b"ltxt", numbers(&[2, 1000, 0, 0, 0]))];
    (*b"LIST", [&b"adtl"[..], &stored(&items)].concat())
}

fn ixml(inner: &str) -> Chunk {
    (*b"iXML", format!("<BWFXML><SCENE>12</SCENE>{inner}</BWFXML>").into_bytes())
}

/// Version 2.3, padded to one length.
fn id3(frames: &[(&[u8; 4], &[u8])]) -> Chunk {
    let mut body = b"ID3\x03\0\0\0\0\0\x7f".to_vec();
    for (id, text) in frames {
        body.extend([&id[..], &(text.len() as u32).to_be_bytes(), &[0, 0], text].concat());
    }
    body.resize(137, 0);
    (*b"id3 ", body)
}

fn every_kind() -> Vec<Chunk> {
    vec![
        bext(1, 0),
        ixml(""),
        cue(&[[1, 500, 500], [2, 0, 9000]]),
        labels(),
        smpl(&[[1000, 40_000]]),
        (*b"inst", vec![48, 0, 0, 0, 127, 1, 127]),
        (*b"acid", numbers(&[2, 48, 0, 4, 0x0004_0004, 120f32.to_bits()])),
        (*b"LIST", [&b"INFO"[..], &chunk(b"INAM", b"Pad\0")].concat()),
        id3(&[(b"TIT2", b"\0Pad")]),
        (*b"odd1", vec![7; 3]),
    ]
}

#[test]
fn fix_keeps_every_chunk_on_its_side_of_the_audio() {
    let (all, audio) = (every_kind(), fixed(&late_wav()).audio);
    for (before, after) in [0, 5, all.len()].map(|count| all.split_at(count)) {
        let out = fixed(&around(&late_wav(), &stored(before), &stored(after)));
        assert_eq!((&out.before[..], &out.after[..], &*out.errors), (before, after, ""));
        assert!(out.audio == audio);
    }
    let oddly_named = [bext(1, 0), (*b"\xa9nam", b"Pad".to_vec())];
    assert_eq!(fixed(&around(&late_wav(), &stored(&oddly_named), &[])).before, oddly_named);
}

#[test]
fn rf64_and_wave64_keep_their_chunks() {
    let (plain, all) = (late_wav(), every_kind());
    let (before, after) = all.split_at(5);
    let mut rf64 = plain.clone();
    rf64[40..44].fill(0xff);
    let ds64 = chunk(b"ds64", &numbers(&[0, 0, 384_000, 0, 48_000, 0, 0]));
    rf64 = around(&rf64, &[ds64, stored(before)].concat(), &stored(after));
    rf64[..8].copy_from_slice(b"RF64\xff\xff\xff\xff");

    let tail = b"\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a";
    let mut wave64 =
        [&b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb"[..], &[0; 12], b"wave", tail].concat();
    for (id, body) in [before, &parse(&plain), after].concat() {
        wave64.extend([&id[..], tail, &(24 + body.len() as u64).to_le_bytes(), &body].concat());
        wave64.resize(wave64.len().next_multiple_of(8), 0);
    }
    wave64.extend([&b"\x56\x62\xf7\xab"[..], &[0; 12], &numbers(&[32, 0, 0, 0])].concat());

    let markers = "stillscope: in.wav: metadata dropped, as only metadata in WAV's own form is copied: markers\n";
    for (input, errors) in [(rf64, ""), (wave64, markers)] {
        let out = fixed(&input);
        assert_eq!((&out.before[..], &out.after[..], &*out.errors), (before, after, errors));
        assert_eq!(out.audio.len(), 384_000);
    }
}

#[test]
fn align_keeps_the_timestamp_and_moves_markers_and_loops_with_the_audio() {
    for shift in [-101, 0, 48] {
        let chunks = |by: isize| {
            let at = |place: isize| (place + by) as u32;
            let markers = cue(&[[1, at(500), at(500)], [2, 1, at(9000)]]);
            ([bext(1, 0), markers], [labels(), smpl(&[[at(1000), at(40_000)]])])
        };
        let ((before, after), (moved_before, moved_after)) = (chunks(0), chunks(shift));
        let out = aligned(shift, &before, &after);
        assert_eq!((&out.before[..], &out.after[..]), (&moved_before[..], &moved_after[..]));
        assert_eq!(out.errors, "");
    }
}

#[test]
fn at_an_end_of_the_file_a_loop_or_region_keeps_its_length_and_that_is_told() {
    let chunks = |marker, region, first| {
        let markers = cue(&[[1, marker, marker], [2, region, region]]);
        [
            markers,
            labels(),
            smpl(&[[0, LEN - 1], [first, first + LEN - 31]]),
            (*b"strc", vec![1; 4]),
        ]
    };
    for (shift, expected) in [(-101, chunks(0, LEN - 1111, 0)), (48, chunks(98, LEN - 1000, 30))] {
        let Written { after, errors, .. } = aligned(shift, &[], &chunks(50, LEN - 1010, 20));
        assert_eq!(after, expected);
        assert!(
            errors.contains("to stay inside the file: a marker or region, a loop\n"),
            "{errors}"
        );
        assert!(errors.contains("have not moved with the audio: chunk (strc)\n"), "{errors}");
    }
}

#[test]
fn measurements_are_dropped_only_if_the_samples_change() {
    let title = (b"TIT2", &b"\0Pad"[..]);
    let measured = [
        bext(2, -1400),
        ixml("<LOUDNESS><LOUDNESS_VALUE>-14</LOUDNESS_VALUE></LOUDNESS>"),
        id3(&[(b"TXXX", b"\0REPLAYGAIN_TRACK_GAIN\0-4 dB"), title]),
        (*b"levl", vec![1; 120]),
        (*b"PEAK", vec![1; 24]),
        (*b"MD5 ", vec![1; 16]),
    ];
    let same = fixed(&around(&safe_wav(), &stored(&measured), &[]));
    assert_eq!((&same.before[..], &*same.errors), (&measured[..], ""));

    let cut_short = around(&safe_wav(), &stored(&measured), &[])[..300_000].to_vec();
    let changed = around(&late_wav(), &stored(&measured), &[]);
    for out in [fixed(&changed), fixed(&cut_short), aligned(48, &measured, &[])] {
        assert_eq!(out.before, [bext(2, i16::MAX), ixml(""), id3(&[title])]);
        for name in ["no longer true", "in bext", "in iXML", "ReplayGain", "levl", "PEAK", "MD5"] {
            assert!(out.errors.contains(name), "{name}: {}", out.errors);
        }
    }
}

#[test]
fn a_damaged_or_huge_chunk_is_named_and_costs_no_audio_and_no_sound_chunk() {
    let (good, audio) = ([bext(1, 0)], fixed(&late_wav()).audio);
    let claiming = |len| [&b"iXML"[..], &numbers(&[len]), &b"<metadata>".repeat(900)].concat();
    let (no_rows, huge) =
        (chunk(b"cue ", &numbers(&[u32::MAX])), chunk(b"huge", &vec![0; 33 << 20]));
    for (before, after, words) in [
        (claiming(0xffff_fff0), vec![], "damaged: chunk (iXML)"),
        (claiming(9026), vec![], "damaged: chunk (iXML)"),
        (claiming(100), vec![], "damaged: chunk (iXML)"),
        (vec![], claiming(0xffff_fff0), "damaged: chunk (iXML)"),
        (vec![], claiming(9026), "damaged: chunk (iXML)"),
        (vec![], chunk(b"\x1b[2J", b"what"), "damaged: data of no known kind"),
        (no_rows, vec![], "damaged: markers (cue)"),
        (vec![], chunk(b"smpl", &[0; 32]), "damaged: loop and instrument settings (smpl)"),
        (huge, vec![], "32 MB or 4096 chunks of metadata that are copied: chunk (huge)"),
        (vec![], [&b"TAG"[..], &[b' '; 125]].concat(), "a tag at its end"),
    ] {
        let out = fixed(&around(&late_wav(), &[stored(&good), before].concat(), &after));
        assert!(
            out.errors.contains(words) && out.errors.lines().count() == 1,
            "{words}: {}",
            out.errors
        );
        assert!(out.audio == audio && out.before == good && out.after.is_empty(), "{words}");
    }
    let out = fixed(&around(&late_wav(), &[], &chunk(b"many", &[]).repeat(5000)));
    assert!(out.audio == audio && out.after.len() == 4096 && out.errors.contains("(many)"));
}

#[test]
fn the_tags_of_other_formats_are_said_to_be_dropped() {
    let fixture = |name| {
        std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/files").join(name))
    };
    for name in ["stereo.flac", "stereo.mp3", "stereo.m4a", "stereo.ogg"] {
        let errors = fixed(&fixture(name).unwrap()).errors;
        assert!(errors.contains("is copied: any tags, markers and artwork\n"), "{name}: {errors}");
    }
    let aiff = fixture("stereo.aiff").unwrap();
    assert_eq!(fixed(&aiff).errors, "");
    let out = fixed(&[&aiff[..], b"NAME\0\0\0\x04Pads"].concat());
    assert!(
        out.errors.ends_with("is copied: tags (NAME)\n") && out.after.is_empty(),
        "{}",
        out.errors
    );
}

#[test]
fn each_side_of_a_split_stem_keeps_its_own_chunks() {
    let sides = [("pad L.wav", *b"left"), ("pad R.wav", *b"rght")];
    for (name, id) in sides {
        save(name, &around(&wav(48_000, &[&noise(1, 4000)]), &stored(&[(id, vec![1, 2])]), &[]));
    }
    for (name, id) in sides {
        let arguments = ["stems", "pad L.wav", "pad R.wav", "--output", "out"];
        assert_eq!(written(&arguments, &format!("out/{name}")).before, [(id, vec![1, 2])]);
    }
}
