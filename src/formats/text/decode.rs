//! Byte-order marks, UTF-16, code pages and line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that a file opens in, and the length of its byte-order mark.
pub(super) fn sniff(start: &[u8]) -> (&'static Encoding, usize) {
    let mostly = |is_ascii: fn(&[u8]) -> bool| {
        let pairs = start.chunks_exact(2).take(256);
        2 * pairs.clone().filter(|pair| is_ascii(pair)).count() > pairs.len()
    };
    Encoding::for_bom(start).unwrap_or_else(|| {
        if mostly(|pair| matches!(pair, [9..=126, 0])) {
            (UTF_16LE, 0)
        } else if mostly(|pair| matches!(pair, [0, 9..=126])) {
            (UTF_16BE, 0)
        } else {
            (UTF_8, 0)
        }
    })
}

/// A whole file as text whose lines end in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = sniff(bytes);
    let mut bytes = if encoding == UTF_8 {
        bytes[mark..].to_vec()
    } else {
        encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes()
    };
    normalise_line_ends(&mut bytes);
    decode_line(&bytes)
}

/// UTF-8, in which any other byte is taken for Windows-1252. Digits, separators and the usual
/// column names are the same in every code page, so only titles can come out wrong.
pub(crate) fn decode_line(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for run in bytes.utf8_chunks() {
        text.push_str(run.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(run.invalid()).0);
    }
    text
}

/// The ASCII twin of a full-width character or a typographic minus.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
        '−' | '–' => '-',
        _ => c,
    }
}

pub(super) fn normalise_line_ends(bytes: &mut Vec<u8>) {
    let (mut kept, mut read) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, kept);
        bytes[kept + length] = b'\n';
        kept += length + 1;
        read += length + 1;
        // Python's csv module ends lines in \r\r\n on Windows.
        let ends: [&[u8]; 2] = [b"\n", b"\r\n"];
        read += ends.iter().find(|end| bytes[read..].starts_with(end)).map_or(0, |end| end.len());
    }
    bytes.drain(kept..read);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let (saved, text) = ("x [µm]\r\n1\r2\r\r\n\n3", "x [µm]\n1\n2\n\n3");
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{saved}");
            assert_eq!(decode(saved.as_bytes()), text);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&saved.encode_utf16().flat_map(order).collect::<Vec<_>>()), text);
            }
        }
        assert_eq!(decode(&WINDOWS_1252.encode(saved).0), text);
    }
}
