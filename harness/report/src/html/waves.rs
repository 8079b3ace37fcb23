//! Edges and characters as a page holds them. A capture has very many, so they carry no names.

use ruim_results::{Bytes, Waves};
use serde::Serialize;
use serde_json::json;

/// `atrs` are those that start at the `atr_times`.
pub fn stored<'a>(waves: &'a Waves, atrs: impl Iterator<Item = &'a Bytes>) -> impl Serialize {
    #[derive(Serialize)]
    struct Stored<'a, Character, Rest> {
        signals: &'a [ruim_results::Signal],
        characters: Vec<Character>,
        #[serde(flatten)]
        rest: Rest,
    }
    let characters = waves.characters.iter().map(|c| {
        (c.time, c.etu as f32, c.byte, c.sender, u8::from(c.parity_ok), u8::from(c.refused))
    });
    let Waves { from, to, pps, limits, atr_times, .. } = waves;
    let atrs: Vec<_> = atr_times.iter().zip(atrs).collect();
    let rest = json!({ "from": from, "to": to, "atrs": atrs, "pps": pps, "limits": limits });
    Stored { signals: &waves.signals, characters: characters.collect(), rest }
}
