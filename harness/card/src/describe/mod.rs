//! Commands and responses as named fields.

use ruim_results::Field;
use ruim_text::hex;

/// Decodes a command, as its header and data, and its response, as any data and the status.
pub fn describe(command: &[u8], response: &[u8]) -> Field {
    let info = command.first_chunk().and_then(|&[cla, ins]| crate::command_info(cla, ins));
    let parts = [("command", command), ("response", response)];
    let fields = parts.map(|(name, bytes)| Field::new(name, hex::spaced(bytes)));
    Field::group(info.map_or("unknown command", |info| info.name), fields.into())
}
