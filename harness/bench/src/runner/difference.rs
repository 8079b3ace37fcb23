//! Tells how two responses differ, field by field.

use ruim_results::Field;
use ruim_text::hex;

/// Fields past this many follow from the first few.
const MOST_FIELDS: usize = 6;

/// Lines that name the first differing byte and the differing fields, each with both values.
pub fn lines(actual: &[u8], wanted: &[u8], decoded: Option<(&Field, &Field)>) -> String {
    let mut text = String::new();
    let same = actual.iter().zip(wanted).take_while(|(a, b)| a == b).count();
    if actual.len() != wanted.len() {
        text += &format!("\nlength: {} bytes, not {}", actual.len(), wanted.len());
    } else if actual.len() > 4 && same < actual.len() {
        text += &format!(
            "\nbyte {}: {}, not {}",
            same + 1,
            hex::upper(&actual[same..=same]),
            hex::upper(&wanted[same..=same])
        );
    }
    if let Some((actual, wanted)) = decoded {
        let mut fields = Vec::new();
        collect(&actual.fields, &wanted.fields, "", &mut fields);
        text.extend(fields.into_iter().take(MOST_FIELDS));
    }
    text
}

fn collect(actual: &[Field], wanted: &[Field], path: &str, lines: &mut Vec<String>) {
    for (index, field) in actual.iter().enumerate() {
        let in_place = wanted.get(index).filter(|other| other.name == field.name);
        let Some(other) = in_place.or_else(|| wanted.iter().find(|other| other.name == field.name))
        else {
            continue;
        };
        let (name, before) = (format!("{path}{}", field.name), lines.len());
        collect(&field.fields, &other.fields, &format!("{name} / "), lines);
        if lines.len() == before && field.value != other.value {
            lines.push(format!("\n{name}: {}, not {}", field.value, other.value));
        }
    }
}
