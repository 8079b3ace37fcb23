//! The card that `serve` and `card read` simulate.

use crate::design::DesignArgs;
use anyhow::ensure;
use ruim::verilate::Variant;
use ruim::verilated::Start;
use ruim_bench::ModelTarget;
use ruim_card::Profile;
use ruim_reader::Simulated;

/// The design if `rtl`, and otherwise the model.
pub fn open(rtl: bool, design: &DesignArgs, profile: &Profile) -> anyhow::Result<Simulated> {
    if !rtl {
        ensure!(design.rtl.is_none() && design.dut.is_none(), "--rtl and --dut need --target rtl");
        return Ok(Simulated::new(Box::new(ModelTarget::new(profile))));
    }
    let design = design.open()?;
    Ok(Simulated::new(Box::new(design.cosim(
        design.model(Variant::Fast)?,
        Start::default(),
        profile,
    )?)))
}
