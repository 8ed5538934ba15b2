//! Bytes to text: the one place that knows encodings, line ends and the limit on file size.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The largest file that is read, in MiB.
const SIZE_LIMIT_MIB: u64 = 4;

/// A file that could not be read as text.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", path.display())]
pub(crate) struct InputError {
    pub path: PathBuf,
    pub cause: TextError,
}

/// Why there is no text.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TextError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is a device or a pipe, not a file")]
    NotRegular,
    #[error("it is larger than the limit of {SIZE_LIMIT_MIB} MiB")]
    TooLarge,
    #[error("it is empty")]
    Empty,
    #[error("it is binary, not text")]
    Binary,
    #[error("it is a workbook or an archive, not text; save it as plain text or CSV")]
    Archive,
    #[error("it is marked as {0}, but is cut short or damaged")]
    Damaged(&'static str),
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for TextError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Io(error),
        }
    }
}

/// Reads a regular file as text with `\n` line ends.
pub(crate) fn read_text(path: &Path) -> Result<String, InputError> {
    let read = || {
        // Asked before opening, because opening a pipe can block for ever.
        let metadata = std::fs::metadata(path)?;
        if metadata.is_dir() {
            Err(TextError::Folder)
        } else if !metadata.is_file() {
            Err(TextError::NotRegular)
        } else {
            read_stream(std::fs::File::open(path)?)
        }
    };
    read().map_err(|cause| InputError { path: path.to_owned(), cause })
}

/// Reads a stream as text, and stops at the limit on size.
pub(crate) fn read_stream(stream: impl Read) -> Result<String, TextError> {
    let limit = SIZE_LIMIT_MIB << 20;
    let mut bytes = Vec::with_capacity(1 << 14);
    if stream.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(TextError::TooLarge);
    }
    decode(&bytes)
}

/// Decodes UTF-8, UTF-16, UTF-32 or else Windows-1252, to text with `\n` line ends.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let mut text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] | [0x1F, 0x8B, ..] => {
            return Err(TextError::Archive);
        }
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xFF, 0xFE, rest @ ..] => strictly(encoding_rs::UTF_16LE, rest)?,
        [0xFE, 0xFF, rest @ ..] => strictly(encoding_rs::UTF_16BE, rest)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => mended_utf8(rest),
        _ => unmarked(bytes)?,
    };
    // Joined files carry a mark in the middle, and DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    for (odd, plain) in [("\u{FEFF}", ""), ("\r\n", "\n"), ("\r", "\n"), ("\u{2028}", "\n"), ("\u{2029}", "\n")] {
        if text.contains(odd) {
            text = text.replace(odd, plain);
        }
    }
    // Escape is let through: a saved terminal log has colours in it.
    let binary = |byte: u8| byte.is_ascii_control() && !matches!(byte, b'\t'..=b'\r' | 0x1B);
    if text.bytes().any(binary) {
        Err(TextError::Binary)
    } else if text.trim().is_empty() {
        Err(TextError::Empty)
    } else {
        Ok(text)
    }
}

/// Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character.
fn unmarked(bytes: &[u8]) -> Result<String, TextError> {
    let mostly_zero = |first: usize| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0);
        bytes.contains(&0) && zeros.count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        strictly(encoding_rs::UTF_16LE, bytes).map_err(|_| TextError::Binary)
    } else if mostly_zero(0) {
        strictly(encoding_rs::UTF_16BE, bytes).map_err(|_| TextError::Binary)
    } else {
        Ok(mended_utf8(bytes))
    }
}

/// UTF-8, with each byte that is none read as Windows-1252, as when two editors have saved a file.
/// That reads Windows-1252 too, whose words seldom spell UTF-8 by chance.
fn mended_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

fn strictly(encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> Result<String, TextError> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .map(String::from)
        .ok_or(TextError::Damaged(encoding.name()))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    bytes
        .chunks(4)
        .map(|chunk| char::from_u32(unit(chunk.try_into().ok()?)))
        .collect::<Option<String>>()
        .ok_or(TextError::Damaged("UTF-32"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "alpha = ½ – café\nnext line\n";

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for end in ["\n", "\r\n", "\r"] {
            let plain = TEXT.replace('\n', end);
            let marked = format!("\u{FEFF}{plain}");
            let mut files = vec![encoding_rs::WINDOWS_1252.encode(&plain).0.to_vec()];
            for text in [&plain, &marked] {
                files.push(text.as_bytes().to_vec());
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            }
            files.push(marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
            files.push(marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
            for bytes in files {
                assert_eq!(decode(&bytes).unwrap(), TEXT, "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_latin_1_byte_leaves_the_greek_letters_around_it() {
        for mark in ["", "\u{FEFF}"] {
            let bytes = [mark.as_bytes(), "λ = ½ # caf".as_bytes(), b"\xE9\n", "α".as_bytes(), b"\xB2"].concat();
            assert_eq!(decode(&bytes).unwrap(), "λ = ½ # café\nα²");
        }
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_cause() {
        let cases: [(&[u8], &str); 6] = [
            (b"", "empty"),
            (b"\xEF\xBB\xBF \r\n", "empty"),
            (b"\x7FELF\x02\x01\x01\0\0", "binary"),
            (&[0; 64], "binary"),
            (b"PK\x03\x04", "workbook"),
            (b"\xFF\xFEa\0b", "UTF-16LE"),
        ];
        for (bytes, cause) in cases {
            assert!(decode(bytes).unwrap_err().to_string().contains(cause), "{bytes:?}");
        }
    }

    #[test]
    fn an_endless_stream_stops_at_the_limit() {
        assert!(matches!(read_stream(io::repeat(b'a')), Err(TextError::TooLarge)));
    }

    #[test]
    fn messages_name_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let message = |path: &Path| read_text(path).unwrap_err().to_string();
        assert!(message(folder.path()).contains("is a folder"));
        assert!(message(&folder.path().join("gone.csv")).ends_with("gone.csv: there is no such file"));
    }
}
