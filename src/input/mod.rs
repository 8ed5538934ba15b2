//! Files as people save them: bytes to text, and text to error tables.

pub(crate) mod table;
mod text;

#[allow(unused_imports)]
pub(crate) use text::{InputError, TextError, decode, read_stream, read_text};
