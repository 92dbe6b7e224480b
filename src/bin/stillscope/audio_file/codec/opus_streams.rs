//! Takes a packet of surround Opus apart.
//!
//! It holds one packet for each mono or stereo stream. All but the last state one length more than
//! a lone packet does, that of their last frame (RFC 6716, appendix B).

/// Reads a length of one or two bytes, and moves past it.
fn length(bytes: &[u8], at: &mut usize) -> Option<usize> {
    let first = usize::from(*bytes.get(*at)?);
    *at += if first < 252 { 1 } else { 2 };
    Some(if first < 252 { first } else { first + 4 * usize::from(*bytes.get(*at - 1)?) })
}

/// The first stream's packet as a lone one, and the rest.
pub(super) fn split_first(bytes: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    // Bytes of frames and padding so far, and how many frames the extra length stands for.
    let (mut at, mut body_len, mut last_frames) = (1, 0, 1);
    match bytes.first()? & 3 {
        0 => {}
        1 => last_frames = 2,
        2 => body_len = length(bytes, &mut at)?,
        _ => {
            let flags = *bytes.get(1)?;
            let (frames, mut has_padding) = (usize::from(flags & 0x3f), flags & 0x40 != 0);
            at = 2;
            while has_padding {
                let len = *bytes.get(at)?;
                (at, body_len, has_padding) =
                    (at + 1, body_len + usize::from(len.min(254)), len == 255);
            }
            if flags & 0x80 == 0 {
                last_frames = frames;
            } else {
                for _ in 1..frames {
                    body_len += length(bytes, &mut at)?;
                }
            }
        }
    }
    let header = &bytes[..at];
    body_len += last_frames * length(bytes, &mut at)?;
    let (body, rest) = bytes[at..].split_at_checked(body_len)?;
    Some(([header, body].concat(), rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use opus_pure::Repacketizer;

    #[test]
    fn every_framing_comes_back_as_the_packet_that_it_was() {
        for lengths in [&[0][..], &[300], &[9, 9], &[260, 5], &[7, 7, 7], &[1, 400, 2, 253]] {
            let mut packer = Repacketizer::new();
            for &len in lengths {
                packer.cat(&[vec![0xf8], vec![len as u8; len]].concat()).unwrap();
            }
            let joined = [packer.out_self_delimited().unwrap(), b"next".to_vec()].concat();
            assert_eq!(split_first(&joined), Some((packer.out().unwrap(), &b"next"[..])));
            assert!((0..joined.len() - 4).all(|len| split_first(&joined[..len]).is_none()));
        }
    }

    #[test]
    fn padding_stays_with_its_packet() {
        let joined = [&[0xfb, 0x41, 255, 1, 2][..], &[7; 257], b"next"].concat();
        let lone = [&[0xfb, 0x41, 255, 1][..], &[7; 257]].concat();
        assert_eq!(split_first(&joined), Some((lone, &b"next"[..])));
    }
}
