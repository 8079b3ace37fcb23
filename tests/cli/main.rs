//! End-to-end tests of the `ruim` binary, linked as one program to keep builds short.

mod card;
mod codec;
mod report;
mod support;
mod toolkit;
mod wire;
