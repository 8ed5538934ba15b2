//! Files as people save them: bytes to text, and text to error tables.
