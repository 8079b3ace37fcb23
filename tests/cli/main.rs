//! End-to-end tests of the `ruim` binary, linked as one program to keep builds short.

mod bench;
mod boot_traces;
mod card_tool;
mod cave;
mod design;
mod docs;
mod export;
mod interrupts;
mod no_harm;
mod output_errors;
mod page;
mod pcsc;
mod plan;
mod random;
mod real_data;
mod reference_card;
mod register_map;
mod reports;
mod serve;
mod shards;
mod slurm;
mod support;
mod toolkit;
mod wire;
