//! Files as people save them: bytes to text, and text to error tables.

pub(crate) mod table;
mod text;

#[cfg(fuzzing)]
pub(crate) use text::decode;
pub(crate) use text::{InputError, read_stream, read_text};
