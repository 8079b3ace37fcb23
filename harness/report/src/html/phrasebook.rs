//! Most exchanges repeat, so a page holds each distinct one once, decoded, and refers to it by number.

use super::Page;
use ruim_results::{Exchange, Field};
use serde_json::value;
use std::collections::HashMap;
use std::io;

#[derive(Default)]
pub struct Phrasebook {
    /// By each entry's JSON.
    numbers: HashMap<String, usize>,
    /// Bytes of the page that its entries take.
    pub size: usize,
}

impl Phrasebook {
    /// The exchange's number, writing its entry first if it is new.
    pub fn number(
        &mut self,
        page: &mut Page,
        exchange: &Exchange,
        decoded: &Field,
    ) -> io::Result<usize> {
        let entry = value::to_raw_value(&(&exchange.command, &exchange.response, decoded))?;
        if let Some(&number) = self.numbers.get(entry.get()) {
            return Ok(number);
        }
        self.size += page.record("phrase", &entry)?;
        let number = self.numbers.len();
        self.numbers.insert(entry.get().into(), number);
        Ok(number)
    }
}
