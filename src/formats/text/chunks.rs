//! A text file of any size as runs of whole lines.

use std::io::{self, Read};

use encoding_rs::{Decoder, UTF_8};

use super::decode::{normalise_line_ends, sniff};

/// Some thousands of rows: enough to keep a thread busy, and small enough for its cache.
const CHUNK_BYTES: usize = 1 << 18;
const LONGEST_LINE: usize = 1 << 24;

#[derive(Default)]
pub(crate) struct Chunk {
    /// In an encoding that extends ASCII. Every line ends in `\n`.
    pub(crate) bytes: Vec<u8>,
    /// Counted from 1.
    pub(crate) first_line: u64,
    /// Where [`Chunks::new`] can take up reading, to come to this chunk.
    pub(crate) bookmark: Bookmark,
    /// Whether the file ends here without a line end of its own.
    pub(crate) ends_abruptly: bool,
}

/// The start of a line in a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    pub(crate) byte: u64,
    lines_before: u64,
}

pub(crate) struct Chunks<R> {
    reader: R,
    /// For UTF-16. Other encodings pass as they are.
    decoder: Option<Decoder>,
    started: bool,
    finished: bool,
    partial_line: Vec<u8>,
    next_line: u64,
    bytes_read: u64,
}

impl<R: Read> Chunks<R> {
    /// `reader` must stand at the bookmark's byte.
    pub(crate) fn new(reader: R, at: Bookmark) -> Self {
        Self {
            reader,
            decoder: None,
            started: at.byte > 0,
            finished: false,
            partial_line: Vec::new(),
            next_line: at.lines_before + 1,
            bytes_read: at.byte,
        }
    }

    fn read_more(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let old = bytes.len();
        bytes.reserve(CHUNK_BYTES + 1);
        let count = self.reader.by_ref().take(CHUNK_BYTES as u64).read_to_end(bytes)?;
        self.finished = count < CHUNK_BYTES;
        self.bytes_read += count as u64;
        if !std::mem::replace(&mut self.started, true) {
            let (encoding, mark) = sniff(bytes);
            bytes.drain(..mark);
            self.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        }
        if let Some(decoder) = &mut self.decoder {
            let wide = bytes.split_off(old);
            let mut text = String::with_capacity(2 * wide.len() + 16);
            let _ = decoder.decode_to_string(&wide, &mut text, self.finished);
            bytes.extend_from_slice(text.as_bytes());
        }
        Ok(())
    }

    fn whole_lines(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.partial_line);
        loop {
            self.read_more(&mut bytes)?;
            if self.finished {
                return Ok(bytes);
            }
            // A \r at the very end may be the first half of a line end.
            let settled = bytes.len() - bytes.iter().rev().take_while(|&&b| b == b'\r').count();
            if let Some(end) = memchr::memrchr2(b'\n', b'\r', &bytes[..settled]) {
                self.partial_line = bytes.split_off(end + 1);
                return Ok(bytes);
            }
            if bytes.len() > LONGEST_LINE {
                let (line, most) = (self.next_line, LONGEST_LINE >> 20);
                return Err(io::Error::other(format!("line {line} is longer than {most} MB")));
            }
        }
    }
}

impl<R: Read> Iterator for Chunks<R> {
    type Item = io::Result<Chunk>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        // UTF-16 can be decoded only from its start.
        let bookmark = match self.decoder {
            Some(_) => Bookmark::default(),
            None => Bookmark {
                byte: self.bytes_read - self.partial_line.len() as u64,
                lines_before: self.next_line - 1,
            },
        };
        let lines = self.whole_lines().inspect_err(|_| self.finished = true);
        Some(lines.map(|mut bytes| {
            normalise_line_ends(&mut bytes);
            let ends_abruptly = bytes.last().is_some_and(|&last| last != b'\n');
            bytes.extend(ends_abruptly.then_some(b'\n'));
            let first_line = self.next_line;
            self.next_line += memchr::memchr_iter(b'\n', &bytes).count() as u64;
            Chunk { bytes, first_line, bookmark, ends_abruptly }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_numbered_alike_wherever_the_cuts_fall() {
        for (end, padding) in [("\r\n", 0), ("\r\n", 1), ("\r\n", 2), ("\r", 0), ("\n", 0)] {
            let count = CHUNK_BYTES / 2 + 7;
            let text = " ".repeat(padding) + &format!("7{end}").repeat(count);
            let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            for bytes in [text.as_bytes(), &wide] {
                let mut joined = Vec::<u8>::new();
                for chunk in Chunks::new(bytes, Bookmark::default()).map(Result::unwrap) {
                    assert_eq!(chunk.first_line, 1 + joined.len() as u64 / 2);
                    joined.extend(chunk.bytes.trim_ascii_start());
                }
                assert!(joined == "7\n".repeat(count).as_bytes());
            }
        }
    }
}
