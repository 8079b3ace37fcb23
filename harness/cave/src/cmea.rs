//! CMEA, the handset's signalling cipher.

use crate::{CmeaKey, TABLE};

/// Enciphers or deciphers a message in place: CMEA is its own inverse.
pub fn cmea(key: &CmeaKey, message: &mut [u8]) {
    let keyed_box = |z: u8| {
        let lookup = |v: u8, pair: &[u8]| TABLE[usize::from((v ^ pair[0]).wrapping_add(pair[1]))];
        key.0.chunks(2).fold(z, |v, pair| z.wrapping_add(lookup(v, pair)))
    };

    let mut sum = 0;
    for (i, byte) in message.iter_mut().enumerate() {
        *byte = byte.wrapping_add(keyed_box(sum ^ i as u8));
        sum = sum.wrapping_add(*byte);
    }

    let (front, back) = message.split_at_mut(message.len() / 2);
    for (byte, mirror) in front.iter_mut().zip(back.iter().rev()) {
        *byte ^= mirror | 1;
    }

    sum = 0;
    for (i, byte) in message.iter_mut().enumerate() {
        let input = *byte;
        *byte = input.wrapping_sub(keyed_box(sum ^ i as u8));
        sum = sum.wrapping_add(input);
    }
}
