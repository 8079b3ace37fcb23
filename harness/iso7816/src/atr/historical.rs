//! The historical bytes of an ATR (ISO/IEC 7816-4, 8.1.1).

use ruim_results::Field;
use ruim_text::hex;

/// The bytes' meaning, and a note if they do not keep to the form that they claim.
pub fn explain(bytes: &[u8]) -> (Vec<Field>, Option<String>) {
    let category = |meaning| Field::new(format!("category {:02X}", bytes[0]), meaning);
    match bytes {
        [] => (Vec::new(), None),
        [0x80, objects @ ..] => compact_tlv(vec![category("compact TLV")], objects),
        [0x00, objects @ .., life_cycle, sw1, sw2] => {
            let (mut fields, note) =
                compact_tlv(vec![category("compact TLV, then a status")], objects);
            fields.push(object(8, &[*life_cycle, *sw1, *sw2]));
            (fields, note)
        }
        [0x00, ..] => {
            let note = "the historical bytes are too few for the status that category 00 ends in";
            (vec![category("compact TLV, then a status")], Some(note.into()))
        }
        [0x10, reference @ ..] => (
            vec![
                category("a directory reference"),
                Field::new("reference", hex::spaced(reference)),
            ],
            None,
        ),
        [0x81..=0x8F, ..] => (vec![category("reserved")], None),
        _ => {
            let shown =
                |&byte: &u8| if matches!(byte, 0x20..0x7F) { char::from(byte) } else { '.' };
            let text = Field::new("as text", bytes.iter().map(shown).collect::<String>());
            (vec![category("proprietary"), text], None)
        }
    }
}

fn compact_tlv(mut fields: Vec<Field>, mut objects: &[u8]) -> (Vec<Field>, Option<String>) {
    while let [header, rest @ ..] = objects {
        let Some((value, rest)) = rest.split_at_checked(usize::from(header & 15)) else {
            fields.push(Field::new("not TLV", hex::spaced(objects)));
            return (
                fields,
                Some(format!("the historical TLV {header:02X} overruns the bytes that are left")),
            );
        };
        fields.push(object(header >> 4, value));
        objects = rest;
    }
    (fields, None)
}

fn object(tag: u8, value: &[u8]) -> Field {
    let name = match tag {
        1 => "country code",
        2 => "issuer identification",
        3 => "card service data",
        4 => "initial access data",
        5 => "card issuer's data",
        6 => "pre-issuing data",
        7 => "card capabilities",
        8 => "status",
        15 => "application identifier",
        _ => "reserved tag",
    };
    let fields = match (tag, value) {
        (3, [service]) => vec![services(*service)],
        (7, _) => capabilities(value),
        (8, [life_cycle]) => vec![life(*life_cycle)],
        (8, [life_cycle, status @ ..]) if status.len() == 2 => {
            vec![life(*life_cycle), Field::new("status word", hex::upper(status))]
        }
        (8, [_, _]) => vec![Field::new("status word", hex::upper(value))],
        _ => Vec::new(),
    };
    Field { fields, ..Field::new(format!("{name} (tag {tag:X})"), hex::spaced(value)) }
}

/// The names of the set bits, from bit 8 down.
fn flags(byte: u8, names: &[&str]) -> String {
    let set = names.iter().enumerate().filter(|(bit, _)| byte & 0x80 >> bit != 0);
    let set: Vec<&str> = set.map(|(_, name)| *name).collect();
    if set.is_empty() { "none".into() } else { set.join(", ") }
}

fn services(byte: u8) -> Field {
    let names = [
        "selection by full DF name",
        "selection by partial DF name",
        "objects in EF.DIR",
        "objects in EF.ATR",
    ];
    let master = if byte & 1 == 0 { "has an MF" } else { "has no MF" };
    Field::new("services", format!("{}; {master}", flags(byte, &names)))
}

fn capabilities(value: &[u8]) -> Vec<Field> {
    let selection = |byte| {
        let names = [
            "full DF name",
            "partial DF name",
            "path",
            "file identifier",
            "implicit DF",
            "short EF identifier",
            "record number",
            "record identifier",
        ];
        Field::new("selection by", flags(byte, &names))
    };
    let coding = |byte: u8| Field::new("data unit", format!("{} bits", 4u32 << (byte & 15)));
    let commands = |byte: u8| {
        let channels = if byte & 0x18 == 0 { 1 } else { (byte & 7) + 1 };
        let extras = flags(byte, &["command chaining", "extended lengths"]);
        Field::new("logical channels", format!("{channels}; extensions: {extras}"))
    };
    let readers: [fn(u8) -> Field; 3] = [selection, coding, commands];
    readers.iter().zip(value).map(|(read, &byte)| read(byte)).collect()
}

fn life(byte: u8) -> Field {
    let state = match byte {
        0 => "not given",
        1 => "creation",
        3 => "initialisation",
        4 | 6 => "operational, deactivated",
        5 | 7 => "operational, activated",
        12..=15 => "terminated",
        16.. => "proprietary",
        _ => "reserved",
    };
    Field::new("life cycle", state)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_objects_of_a_uicc() {
        let (fields, note) = explain(&hex::parse("80 31E0 73FE211B 83079000").unwrap());
        let text: String = fields.iter().map(Field::to_string).collect();
        assert_eq!(note, None);
        for expected in [
            "objects in EF.DIR; has an MF",
            "data unit: 8 bits",
            "channels: 4",
            "operational, activated",
        ] {
            assert!(text.contains(expected), "{expected} in {text}");
        }
    }

    #[test]
    fn an_overrun_is_a_note() {
        let (_, note) = explain(&hex::parse("00 64 01 50 01 0C 82 01 01 A9").unwrap());
        assert!(note.unwrap().contains("82 overruns"));
    }
}
