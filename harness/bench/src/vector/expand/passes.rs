//! The passes that a `for` or `repeat` line asks for.

use super::expression::integer;
use crate::vector::span::{Parsed, Span};
use ruim_iso7816::Rate;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

#[derive(Clone)]
enum Item {
    /// One pass, with a value for each name.
    Values(Vec<String>),
    Numbers(RangeInclusive<i64>),
}

#[derive(Clone)]
pub struct Passes {
    /// A `repeat` has none.
    pub names: Vec<String>,
    items: VecDeque<Item>,
}

impl Passes {
    pub fn of_repeat(words: Span<'_>) -> Parsed<Self> {
        let count = words.number(0..=i64::MAX)?;
        Ok(Self { names: Vec::new(), items: [Item::Numbers(1..=count)].into() })
    }

    /// `NAME... in ITEM, ITEM...`
    pub fn of_for(mut words: Span<'_>) -> Parsed<Self> {
        let mut names: Vec<String> = Vec::new();
        loop {
            match words.word() {
                word if word.is("in") && !names.is_empty() => break,
                word if word.is_name() && !names.iter().any(|name| name == word.text) => {
                    names.push(word.text.into());
                }
                word if names.is_empty() => return Err(word.expected("a name")),
                word => return Err(word.expected("another name, or `in` and the values")),
            }
        }
        let (mut items, mut rest) = (VecDeque::new(), Some(words));
        while let Some(list) = rest {
            let item;
            (item, rest) = list.split_once(",");
            items.extend(read_item(item, names.len())?);
        }
        Ok(Self { names, items })
    }

    pub fn remaining(&self) -> u64 {
        let count = |item: &Item| match item {
            Item::Values(_) => 1,
            Item::Numbers(range) if range.is_empty() => 0,
            Item::Numbers(range) => range.end().abs_diff(*range.start()).saturating_add(1),
        };
        self.items.iter().map(count).fold(0, u64::saturating_add)
    }

    /// The values of the next pass. Those of a `repeat` are its number alone.
    pub fn next(&mut self) -> Option<Vec<String>> {
        loop {
            if let Item::Numbers(range) = self.items.front_mut()?
                && let Some(number) = range.next()
            {
                return Some(vec![number.to_string()]);
            }
            if let Item::Values(values) = self.items.pop_front()? {
                return Some(values);
            }
        }
    }
}

fn read_item(item: Span<'_>, names: usize) -> Parsed<Vec<Item>> {
    if item.is("rates") {
        let pair = |rate: Rate| Item::Values(vec![rate.f.to_string(), rate.d.to_string()]);
        return match names {
            2 => Ok(Rate::all().map(pair).collect()),
            _ => Err(item.error("expected two names for `rates`, as in `for F D in rates`")),
        };
    }
    if names > 1 {
        // The last name takes the rest.
        let mut rest = item;
        let mut values: Vec<String> = (1..names).map(|_| rest.word().text.into()).collect();
        if rest.is_empty() {
            return Err(item.expected(format_args!("{names} values, one for each name")));
        }
        values.push(rest.text.into());
        return Ok(vec![Item::Values(values)]);
    }
    match item.split_once("..") {
        _ if item.is_empty() => Err(item.expected("a value")),
        (first, Some(last)) if !first.is_empty() && !last.text.starts_with('/') => {
            let number = |end: Span<'_>| {
                integer(end.text).ok_or_else(|| end.expected("a decimal number, or hex after 0x"))
            };
            let range = number(first)?..=number(last)?;
            // `1..$N` has no pass when N is 0.
            if range.end().saturating_add(1) < *range.start() {
                return Err(item.expected("a range that goes upwards"));
            }
            Ok(vec![Item::Numbers(range)])
        }
        _ => Ok(vec![Item::Values(vec![item.text.into()])]),
    }
}
