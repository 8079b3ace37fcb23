//! The options of `run` and `random`, which differ only in where their tests come from.

use crate::outputs::{self, OutputArgs};
use crate::progress::Bar;
use crate::selection::SelectionArgs;
use crate::target::TargetArgs;
use crate::waive::WaiveArgs;
use crate::{Verdict, interrupt};
use ruim_campaign::{Campaign, Selection, TargetFactory, Tests};
use ruim_results::RunInfo;
use std::path::PathBuf;

/// So many failures of a run are run again for their waves.
pub const MOST_RERUNS: usize = 5;

#[derive(clap::Args, Clone, Debug)]
pub struct CampaignArgs {
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
    #[command(flatten)]
    pub waive: WaiveArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

impl CampaignArgs {
    /// To be called before anything that can fail or take long. `named` are the command's operands.
    pub fn withdraw_reports(&self, named: &[PathBuf]) -> anyhow::Result<()> {
        let SelectionArgs { seed, shard, .. } = self.selection;
        let info = RunInfo { seed, shard, target: self.target.name(), ..RunInfo::default() };
        self.outputs.withdraw(info, named)
    }

    pub fn campaign<'a>(
        &self,
        factory: &'a dyn TargetFactory,
        selection: &'a Selection,
    ) -> Campaign<'a> {
        let mut campaign = Campaign::new(factory, selection);
        campaign.runner.reference &= !self.target.no_reference;
        campaign.waivers = self.waive.waivers();
        campaign.waves.clone_from(&self.target.waves);
        campaign.reruns = if self.outputs.takes_stdout() { 0 } else { MOST_RERUNS };
        campaign.target_options = self.target.words();
        campaign.stop = interrupt::flag();
        campaign
    }

    pub fn run(&self, campaign: Campaign<'_>, tests: &impl Tests) -> anyhow::Result<Verdict> {
        let reports = self.outputs.open(campaign.plan(tests)?, &campaign.factory().inputs())?;
        // With every test listed, the list shows the progress.
        let (bar, mut campaign) = (Bar::new(!self.outputs.verbose), campaign);
        campaign.progress = &bar;
        interrupt::catch();
        outputs::verdict(&campaign.run(tests, reports)?.summary)
    }
}
