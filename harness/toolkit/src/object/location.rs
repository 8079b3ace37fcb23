//! The CDMA location (C.S0035 5.3).

use ruim_results::Field;

/// Where the terminal is, in the values that the base station sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub mcc: u16,
    pub imsi_11_12: u8,
    pub sid: u16,
    pub nid: u16,
    pub base_id: u16,
    /// Quarter seconds north, in 22-bit two's complement.
    pub base_lat: u32,
    /// Quarter seconds east, in 23-bit two's complement.
    pub base_long: u32,
}

impl Location {
    pub(super) fn decode(bytes: [u8; 15]) -> Self {
        let short = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let long = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], 0]);
        Self {
            mcc: short(0),
            imsi_11_12: bytes[2],
            sid: short(3),
            nid: short(5),
            base_id: short(7),
            base_lat: long(9),
            base_long: long(12),
        }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        [
            &self.mcc.to_le_bytes()[..],
            &[self.imsi_11_12],
            &self.sid.to_le_bytes(),
            &self.nid.to_le_bytes(),
            &self.base_id.to_le_bytes(),
            &self.base_lat.to_le_bytes()[..3],
            &self.base_long.to_le_bytes()[..3],
        ]
        .concat()
    }

    pub(super) fn describe(&self) -> Vec<Field> {
        let degrees = |value: u32, bits: u32| {
            let quarter_seconds = (value << (32 - bits)).cast_signed() >> (32 - bits);
            format!("{:.5} degrees", f64::from(quarter_seconds) / 14_400.0)
        };
        vec![
            Field::new("MCC", self.mcc),
            Field::new("IMSI_11_12", self.imsi_11_12),
            Field::new("SID", self.sid),
            Field::new("NID", self.nid),
            Field::new("BASE_ID", self.base_id),
            Field::new("BASE_LAT", degrees(self.base_lat, 22)),
            Field::new("BASE_LONG", degrees(self.base_long, 23)),
        ]
    }
}
