//! Renders the judgement of an error table.
