//! End-to-end tests of the `ruim` binary, linked as one program to keep builds short.

mod card;
mod card_tool;
mod cave;
mod real_data;
mod report;
mod support;
mod toolkit;
mod wire;
