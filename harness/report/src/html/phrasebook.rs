//! Most exchanges repeat, so a page holds each distinct one once, decoded, and refers to it by number.

use super::Page;
use crate::Describe;
use ruim_results::{Bytes, Exchange};
use serde_json::json;
use std::collections::HashMap;
use std::io;

pub struct Phrasebook {
    describe: Describe,
    numbers: HashMap<(Bytes, Bytes), usize>,
    /// By class and instruction.
    names: HashMap<Vec<u8>, String>,
    /// Bytes of the page that its entries take.
    pub size: usize,
}

impl Phrasebook {
    pub fn new(describe: Describe) -> Self {
        Self { describe, numbers: HashMap::new(), names: HashMap::new(), size: 0 }
    }

    /// The exchange's number, writing its entry first if it is new.
    pub fn number(&mut self, page: &mut Page, exchange: &Exchange) -> io::Result<usize> {
        let Exchange { command, response, .. } = exchange;
        let key = (command.clone(), response.clone());
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let decoded =
            exchange.decoded.clone().unwrap_or_else(|| (self.describe)(command, response));
        let entry = json!({ "command": command, "response": response, "decoded": decoded });
        self.size += page.record("phrase", &entry)?;
        let number = self.numbers.len();
        self.numbers.insert(key, number);
        Ok(number)
    }

    /// The name of the exchange's command, without the cost of decoding each.
    pub fn name(&mut self, exchange: &Exchange) -> &str {
        let kind = exchange.command.iter().take(2).copied().collect();
        let name = || (self.describe)(&exchange.command, &exchange.response).name;
        self.names.entry(kind).or_insert_with(name)
    }
}
