//! Drawn waveforms, recorded as a logic analyser would and analysed with no options.

mod bad_files;
mod contacts;
mod formats;
mod instruments;
mod joining;
mod logs;
mod noise;
mod oscilloscopes;
mod packets;
mod recorder;
mod sampling;
mod simulators;
mod support;
mod table;
mod traps;
