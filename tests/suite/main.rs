//! The product as a user meets it: the command line and the public library.

mod command;
mod orders;
mod ramp;
