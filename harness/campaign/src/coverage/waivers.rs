//! Waivers: coverage points that cannot be reached, each with its reason.

use anyhow::ensure;
use ruim_results::Point;
use ruim_text::Located;
use serde::Deserialize;
use std::path::Path;
use toml::Spanned;

const FORMAT: u32 = 1;

/// The content of a `waivers.toml`.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Waivers {
    format: Option<u32>,
    #[serde(default)]
    waiver: Vec<Waiver>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Waiver {
    /// Names as the report prints them. `N..M` stands for each number from N to M.
    points: Vec<String>,
    reason: Spanned<String>,
}

impl Waivers {
    /// The file given, or else the one in the RTL's folder if it has one.
    pub fn load(given: Option<&Path>, rtl: &Path) -> anyhow::Result<Self> {
        let path = given.map_or_else(|| rtl.join("waivers.toml"), Path::to_owned);
        if given.is_none() && !path.exists() {
            return Ok(Self::default());
        }
        let text = ruim_text::read_text(&path)?;
        let located = |offset, message: &str| Located::at(path.display(), &text, offset, message);
        let waivers: Self = toml::from_str(&text)
            .map_err(|error| located(error.span().map_or(0, |span| span.start), error.message()))?;
        ensure!(
            waivers.format.unwrap_or(FORMAT) <= FORMAT,
            "{} is in a newer format than this ruim reads",
            path.display()
        );
        match waivers.waiver.iter().find(|waiver| waiver.reason.get_ref().trim().is_empty()) {
            Some(bare) => Err(located(bare.reason.span().start, "expected a reason").into()),
            None => Ok(waivers),
        }
    }

    pub fn digest(&self) -> String {
        self.waiver
            .iter()
            .map(|waiver| format!("{:?}{}", waiver.points, waiver.reason.get_ref()))
            .collect()
    }

    pub fn apply(&self, points: &mut [Point]) {
        for point in points {
            // Newer Verilators count each direction of a toggle apart, as in `level[2]:0->1`.
            let name = point.name.trim_end_matches(":0->1").trim_end_matches(":1->0");
            let waiver = self
                .waiver
                .iter()
                .find(|waiver| waiver.points.iter().any(|pattern| matches(pattern, name)));
            let reason = waiver.map(|waiver| waiver.reason.get_ref().trim().replace('\n', " "));
            point.waiver = reason.or(point.waiver.take());
        }
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let in_range = || {
        let (before, after) = pattern.split_once("..")?;
        let is_digit = |c: char| c.is_ascii_digit();
        let (prefix, suffix) =
            (before.trim_end_matches(is_digit), after.trim_start_matches(is_digit));
        let range = before[prefix.len()..].parse::<u32>().ok()?
            ..=after[..after.len() - suffix.len()].parse().ok()?;
        Some(range.contains(&name.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok()?))
    };
    pattern == name || in_range() == Some(true)
}

#[test]
fn a_range_waives_its_numbers_and_nothing_else() {
    let waived = ["top: a[15]", "top: a[16]", "top: a[31]", "top: a[32]", "top: b[16]"]
        .map(|name| matches("top: a[16..31]", name));
    assert_eq!(waived, [false, true, true, false, false]);
}
