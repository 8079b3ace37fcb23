//! How long each kind of command took, in constant memory.

use serde::Serialize;
use std::collections::BTreeMap;

const BUCKETS_PER_OCTAVE: f64 = 8.0;

#[derive(Default)]
pub struct Latencies(BTreeMap<String, Latency>);

#[derive(Clone, Serialize)]
pub struct Latency {
    count: u64,
    total: f64,
    least: f64,
    most: f64,
    /// Counts by the logarithm of the duration.
    #[serde(serialize_with = "as_durations")]
    buckets: BTreeMap<i32, u64>,
}

impl Latencies {
    pub fn add(&mut self, command: &str, duration: f64) {
        if duration <= 0.0 {
            return;
        }
        let first =
            || Latency { count: 0, total: 0.0, least: duration, most: 0.0, buckets: [].into() };
        let latency = self.0.entry(command.into()).or_insert_with(first);
        latency.count += 1;
        latency.total += duration;
        latency.least = latency.least.min(duration);
        latency.most = latency.most.max(duration);
        let bucket = (duration.log2() * BUCKETS_PER_OCTAVE).round() as i32;
        *latency.buckets.entry(bucket).or_default() += 1;
    }

    pub fn by_command(&self) -> &BTreeMap<String, Latency> {
        &self.0
    }
}

fn as_durations<S: serde::Serializer>(
    buckets: &BTreeMap<i32, u64>,
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_seq(buckets.iter().map(|(&b, n)| ((f64::from(b) / BUCKETS_PER_OCTAVE).exp2(), n)))
}
