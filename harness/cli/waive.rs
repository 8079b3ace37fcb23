//! The option of `run`, `random` and `analyze` that accepts a known deviation.

use ruim_results::Waivers;

#[derive(clap::Args, Clone, Debug)]
pub struct WaiveArgs {
    /// Count this rule's errors as warnings; every report says how many there were
    #[arg(long = "waive", value_name = "RULE", value_delimiter = ',', value_parser = ruim_bench::rule_named)]
    rules: Vec<&'static str>,
}

impl WaiveArgs {
    pub fn waivers(&self) -> Waivers {
        self.rules.iter().copied().collect()
    }
}
