//! Tests of the public interface, linked as one program. Those on published examples and on real
//! cards' traffic are among the end-to-end tests.

mod fields;
mod notation;
mod properties;

fn bytes(hex: &str) -> Vec<u8> {
    ruim_text::hex::parse(hex).unwrap()
}
