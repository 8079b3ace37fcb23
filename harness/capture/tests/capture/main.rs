//! Drawn waveforms, recorded as a logic analyser would and analysed with no options.

mod bad_files;
mod contacts;
mod formats;
mod joining;
mod packets;
mod recorder;
mod sampling;
mod support;
mod table;
mod traps;
