//! Which tests a run has, and how they are seeded.

use ruim_card::Profile;
use ruim_results::Shard;
use std::path::Path;

/// Chooses and seeds tests. Start from the default, and set the fields that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// The name of a built-in profile, or the path of a profile or card image.
    pub profile: String,
    pub seed: u64,
    /// How many tests run at once; by default, one for each core.
    pub jobs: Option<u16>,
    /// Only the tests whose name or file contains this text.
    pub filter: Option<String>,
    /// Only the tests of exactly this name.
    pub test: Option<String>,
    pub shard: Option<Shard>,
}

impl Default for Selection {
    fn default() -> Self {
        let profile = Self::DEFAULT_PROFILE.into();
        Self { profile, seed: 1, jobs: None, filter: None, test: None, shard: None }
    }
}

impl Selection {
    pub const DEFAULT_PROFILE: &str = "omh";

    pub fn load_profile(&self) -> anyhow::Result<Profile> {
        Ok(Profile::load(&self.profile, Path::new(""))?)
    }

    pub(crate) fn admits_all(&self) -> bool {
        self.filter.is_none() && self.test.is_none()
    }

    pub(crate) fn admits(&self, name: &str, file: &str) -> bool {
        self.filter.as_deref().is_none_or(|text| name.contains(text) || file.contains(text))
            && self.test.as_deref().is_none_or(|wanted| name == wanted)
    }

    /// The exact name as a digest takes it, unlike any filter.
    pub(crate) fn test_for_digest(&self) -> Option<String> {
        self.test.as_ref().map(|name| format!("\0{name}"))
    }

    /// Numbers a run's tests, and keeps this shard's.
    pub(crate) fn own<T>(&self, tests: impl Iterator<Item = T>) -> impl Iterator<Item = (u64, T)> {
        (0..).zip(tests).filter(|(index, _)| self.shard.is_none_or(|shard| shard.holds(*index)))
    }

    /// How many of a run's tests are this shard's.
    pub(crate) fn own_count(&self, planned: u64) -> u64 {
        self.shard.map_or(planned, |Shard { index, count }| {
            planned / count + u64::from(index <= planned % count)
        })
    }
}
