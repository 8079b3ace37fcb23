//! Design files as people write them, and what they are told when one is wrong.

mod buses;
mod drafts;
mod errors;
mod files;
mod spelling;

use ruim_design::{DesignFile, Direction, Port, Socket};
use ruim_text::Located;

const HEAD: &str = "kind = \"card\"\ntop = \"c\"\nsources = [\"c.v\"]\n";

/// Ports from words like `i:CLK`, `o:DATA:8` and `io:PAD`.
fn ports(words: &str) -> Vec<Port> {
    let port = |word: &str| {
        let parts: Vec<_> = word.split(':').collect();
        let direction = match parts[0] {
            "i" => Direction::Input,
            "o" => Direction::Output,
            _ => Direction::Inout,
        };
        Port::new(parts[1], direction, parts.get(2).map_or(1, |width| width.parse().unwrap()))
    };
    words.split(' ').map(port).collect()
}

fn wire(text: &str, words: &str) -> Result<Socket, Located> {
    DesignFile::parse(text, "c.toml".as_ref())?.socket(&ports(words))
}
