//! A profile's `[toolkit]` table.

use crate::value::{self, Invalid, list};
use ruim_text::hex;
use ruim_toolkit::secured::FILE_MANAGEMENT_TAR;
use ruim_toolkit::values::Event;
use ruim_toolkit::{Alpha, CommandType, Digits, Object, ProactiveCommand};
use std::collections::BTreeMap;
use toml::{Table, Value};

/// A first SPI byte that asks for a cryptographic checksum and a rising counter.
const CHECKSUM_AND_COUNTER: u8 = 0x12;

#[derive(Clone, PartialEq)]
pub(crate) struct Config {
    title: String,
    pub(crate) start: Actions,
    pub(crate) items: BTreeMap<u8, Item>,
    pub(crate) events: BTreeMap<Event, Actions>,
    pub(crate) timers: BTreeMap<u8, Actions>,
    /// The beginnings of numbers that call control bars.
    pub(crate) barred: Vec<String>,
    /// Numbers that call control replaces, and by what.
    pub(crate) redirect: BTreeMap<String, String>,
    pub(crate) tars: Vec<[u8; 3]>,
    pub(crate) minimum_security: u8,
    pub(crate) after_script: Actions,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Item {
    /// Empty for an item that only a SELECT ITEM offers.
    label: String,
    pub raise: Actions,
    pub help: Actions,
}

/// Proactive commands, with the text that they were read from.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Actions {
    source: Vec<String>,
    pub commands: Vec<ProactiveCommand>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            title: String::new(),
            start: Actions::default(),
            items: BTreeMap::new(),
            events: BTreeMap::new(),
            timers: BTreeMap::new(),
            barred: Vec::new(),
            redirect: BTreeMap::new(),
            tars: vec![FILE_MANAGEMENT_TAR],
            minimum_security: CHECKSUM_AND_COUNTER,
            after_script: Actions::default(),
        }
    }
}

const KEYS: [&str; 10] = [
    "title",
    "start",
    "item",
    "event",
    "timer",
    "barred",
    "redirect",
    "tars",
    "minimum_security",
    "after_script",
];

impl Config {
    /// Applies the keys of a `[toolkit]` table over those of the base profile. `false` empties a
    /// table or a list, or takes one entry away.
    pub fn apply(&mut self, table: &Table) -> Result<(), Invalid> {
        each_entry(table, |key, value| self.set(key, value))?;
        self.menu().map(|menu| menu.encode()).transpose().map(drop).map_err(|error| {
            Invalid::new(format!("the menu does not fit one SET UP MENU: {error}")).under("item")
        })
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<(), Invalid> {
        match key {
            "title" => self.title = value::text(value)?.into(),
            "start" => self.start = Actions::read(value)?,
            "item" => {
                update(&mut self.items, value, |key| index(key, 255), Item::update)?;
            }
            "event" => {
                let event = |key: &str| key.parse().map_err(Invalid::bad_key);
                update(&mut self.events, value, event, Actions::replace)?;
            }
            "timer" => update(&mut self.timers, value, |key| index(key, 8), Actions::replace)?,
            "barred" => self.barred = list(value, |number| phone_number(&value::digits(number)?))?,
            "redirect" => {
                let from = |key: &str| phone_number(&key.replace(['_', ' '], ""));
                update(&mut self.redirect, value, from, |to, value| {
                    *to = value::digits(value)?;
                    Object::address(to).map(drop).map_err(Invalid::new)
                })?;
            }
            "tars" => self.tars = list(value, bytes)?,
            "minimum_security" => [self.minimum_security] = bytes(value)?,
            "after_script" => self.after_script = Actions::read(value)?,
            _ => return Err(Invalid::unknown_key(key, KEYS)),
        }
        Ok(())
    }

    /// SET UP MENU with the items that have a label, if any has.
    pub(crate) fn menu(&self) -> Option<ProactiveCommand> {
        const HELP_AVAILABLE: u8 = 0x80;
        let mut objects = vec![Object::Alpha(Alpha::new(&self.title))];
        let mut qualifier = 0;
        for (&id, item) in self.items.iter().filter(|(_, item)| !item.label.is_empty()) {
            objects.push(Object::Item { id, label: Alpha::new(&item.label) });
            qualifier |= if item.help.commands.is_empty() { 0 } else { HELP_AVAILABLE };
        }
        let has_items = objects.len() > 1;
        has_items.then(|| ProactiveCommand::new(CommandType::SET_UP_MENU, qualifier, objects))
    }

    /// A table that `apply` turns the default into this with.
    pub fn to_table(&self) -> Table {
        let default = Self::default().entries();
        let changed = self.entries().into_iter().zip(default).filter(|(ours, usual)| ours != usual);
        changed.map(|((key, value), _)| (key.into(), value)).collect()
    }

    fn entries(&self) -> Vec<(&'static str, Value)> {
        fn table<K, V>(map: &BTreeMap<K, V>, entry: impl Fn(&K, &V) -> (String, Value)) -> Value {
            Value::Table(map.iter().map(|(key, value)| entry(key, value)).collect())
        }
        let values: [Value; KEYS.len()] = [
            self.title.as_str().into(),
            self.start.to_value(),
            table(&self.items, |id, item| (id.to_string(), item.to_value())),
            table(&self.events, |event, actions| (event.word(), actions.to_value())),
            table(&self.timers, |id, actions| (id.to_string(), actions.to_value())),
            self.barred.clone().into(),
            table(&self.redirect, |from, to| (from.clone(), to.as_str().into())),
            self.tars.iter().map(|tar| hex::upper(tar)).collect::<Vec<_>>().into(),
            hex::upper(&[self.minimum_security]).into(),
            self.after_script.to_value(),
        ];
        KEYS.into_iter().zip(values).collect()
    }
}

impl Item {
    fn update(&mut self, value: &Value) -> Result<(), Invalid> {
        each_entry(value::table(value)?, |key, value| match key {
            "label" => value::text(value).map(|label| self.label = label.into()),
            "raise" => self.raise.replace(value),
            "help" => self.help.replace(value),
            _ => Err(Invalid::unknown_key(key, ["label", "raise", "help"])),
        })
    }

    fn to_value(&self) -> Value {
        let entries = [
            ("label", self.label.as_str().into()),
            ("raise", self.raise.to_value()),
            ("help", self.help.to_value()),
        ];
        Value::Table(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }
}

impl Actions {
    fn read(value: &Value) -> Result<Self, Invalid> {
        let lines = list(value, |line| {
            let text = value::text(line)?;
            Ok((text.to_owned(), ProactiveCommand::parse_all(text).map_err(Invalid::new)?))
        })?;
        let (source, commands): (_, Vec<_>) = lines.into_iter().unzip();
        Ok(Self { source, commands: commands.concat() })
    }

    fn replace(&mut self, value: &Value) -> Result<(), Invalid> {
        Self::read(value).map(|actions| *self = actions)
    }

    fn to_value(&self) -> Value {
        self.source.clone().into()
    }
}

fn each_entry(
    table: &Table,
    mut apply: impl FnMut(&str, &Value) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    (value::entries(table).iter())
        .try_for_each(|(key, value)| apply(key, value).map_err(|invalid| invalid.under(key)))
}

/// Changes the entries of `map` that the table `value` names.
fn update<K: Ord, V: Default>(
    map: &mut BTreeMap<K, V>,
    value: &Value,
    read_key: impl Fn(&str) -> Result<K, Invalid>,
    change: impl Fn(&mut V, &Value) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    if value::is_removal(value) {
        map.clear();
        return Ok(());
    }
    each_entry(value::table(value)?, |key, value| {
        if value::is_removal(value) {
            map.remove(&read_key(key)?);
            return Ok(());
        }
        change(map.entry(read_key(key)?).or_default(), value)
    })
}

fn index(key: &str, last: u8) -> Result<u8, Invalid> {
    let index = key.parse().ok().filter(|index| (1..=last).contains(index));
    index.ok_or_else(|| Invalid::bad_key(format!("expected a number from 1 to {last}")))
}

/// Digits as call control compares them, without any `+`.
fn phone_number(text: &str) -> Result<String, Invalid> {
    let digits = Digits::new(text.trim_start_matches('+')).map_err(Invalid::new)?;
    Ok(digits.to_string())
}

fn bytes<const N: usize>(value: &Value) -> Result<[u8; N], Invalid> {
    let wrong = |found: Vec<u8>| Invalid::new(format!("expected {N} bytes, found {}", found.len()));
    value::hex(value)?.try_into().map_err(wrong)
}
