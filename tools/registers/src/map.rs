//! `rtl/registers.toml`.

use anyhow::ensure;
use serde::Deserialize;

const FORMAT: u32 = 1;

/// The bits of an address that a block decodes.
pub(crate) const OFFSET_BITS: u32 = 7;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Map {
    format: u32,
    #[serde(rename = "block")]
    pub blocks: Vec<Block>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Block {
    pub name: String,
    pub base: u8,
    /// The page that holds its table.
    pub manual: String,
    #[serde(rename = "register")]
    pub registers: Vec<Register>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Register {
    pub name: String,
    pub offset: u8,
    pub fields: Vec<Field>,
}

#[derive(Deserialize)]
#[serde(try_from = "(String, String, Access, u32, String)")]
#[non_exhaustive]
pub struct Field {
    pub msb: u32,
    pub lsb: u32,
    pub name: String,
    pub access: Access,
    pub reset: u32,
    pub meaning: String,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Access {
    Rw,
    R,
    W,
    W1c,
    Fifo,
}

impl Map {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        let map: Self = toml::from_str(text)?;
        ensure!(map.format == FORMAT, "format {} is not known", map.format);
        let mut addresses = Vec::new();
        for (block, register) in map.registers() {
            let name = block.name_of(register);
            let in_block = register.offset >> OFFSET_BITS == 0 && register.offset % 4 == 0;
            ensure!(in_block, "{name} is not at a word of its block");
            ensure!(!addresses.contains(&block.address_of(register)), "{name}'s address is taken");
            addresses.push(block.address_of(register));
            let ascending = register.fields.windows(2).all(|pair| pair[0].msb < pair[1].lsb);
            ensure!(ascending, "{name}'s fields overlap or are out of order");
        }
        Ok(map)
    }

    pub fn registers(&self) -> impl Iterator<Item = (&Block, &Register)> {
        self.blocks.iter().flat_map(|block| block.registers.iter().map(move |each| (block, each)))
    }
}

impl Block {
    /// Such as `UART_CTRL`.
    pub fn name_of(&self, register: &Register) -> String {
        format!("{}_{}", self.name.to_uppercase(), register.name)
    }

    pub fn address_of(&self, register: &Register) -> u8 {
        self.base | register.offset
    }
}

impl Register {
    pub fn reset(&self) -> u32 {
        self.fields.iter().map(|field| field.reset << field.lsb).sum()
    }

    /// How many bits a read can set.
    pub(crate) fn width(&self) -> u32 {
        let last = self.fields.iter().rfind(|field| field.access != Access::W);
        last.map_or(0, |field| field.msb + 1)
    }
}

impl Field {
    pub fn mask(&self) -> u32 {
        u32::MAX >> (31 - self.msb) & u32::MAX << self.lsb
    }

    pub(crate) fn is_one_bit(&self) -> bool {
        self.msb == self.lsb
    }
}

impl TryFrom<(String, String, Access, u32, String)> for Field {
    type Error = anyhow::Error;

    fn try_from(row: (String, String, Access, u32, String)) -> anyhow::Result<Self> {
        let (bits, name, access, reset, meaning) = row;
        let (msb, lsb) = bits.split_once(':').unwrap_or((&bits, &bits));
        let field = Self { msb: msb.parse()?, lsb: lsb.parse()?, name, access, reset, meaning };
        ensure!(field.lsb <= field.msb && field.msb < 32, "{bits} is not within 31:0");
        ensure!(reset <= field.mask() >> field.lsb, "{}'s reset value is too wide", field.name);
        Ok(field)
    }
}
