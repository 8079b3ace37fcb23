//! The keys that a card's services cannot work without.

use super::check::{Checker, Service};
use super::provisioning::indexes;
use crate::applications::{gsm, usim};
use crate::memory::GsmAlgorithm;
use crate::secrets::{A_KEY, CHAP, HRPD, MN_AAA, MN_HA, SSD_A, SSD_B, spell};
use crate::{FilePath, paths, toolkit};

const HRPD_SERVICE: Service = Service(5, 8);
const SIMPLE_IP: Service = Service(20, 14);
const MOBILE_IP: Service = Service(38, 15);

fn has(checker: &Checker, name: &'static str, index: Option<u8>) -> bool {
    checker.card.secrets.get(name, index).is_some_and(|secret| !secret.is_empty())
}

fn require(
    checker: &mut Checker,
    path: FilePath,
    name: &'static str,
    index: Option<u8>,
    why: &str,
) {
    if !has(checker, name, index) {
        checker.error(
            "credentials",
            path,
            format!("needs the secret {} {why}", spell((name, index))),
        );
    }
}

/// CDG 166 2.2, 5 and 6.
pub fn check_cdma(checker: &mut Checker) {
    if let Some(path) = checker.path("IMSI_M") {
        for name in [A_KEY, SSD_A, SSD_B] {
            require(checker, path, name, None, "for CAVE (clause 2.2)");
        }
    }
    if let Some(path) = checker.path("HRPDUPP").filter(|_| checker.allocated(HRPD_SERVICE)) {
        require(checker, path, HRPD, None, "for HRPD (clause 6)");
    }
    if let Some((path, profiles)) =
        indexes(checker, "MIPUPP").filter(|_| checker.allocated(MOBILE_IP))
    {
        for (index, name) in
            profiles.into_iter().flat_map(|index| [(index, MN_HA), (index, MN_AAA)])
        {
            require(checker, path, name, Some(index as u8), "for Mobile IP (clause 5)");
        }
    }
    simple_ip(checker);
}

fn simple_ip(checker: &mut Checker) -> Option<()> {
    let (path, profiles) = indexes(checker, "SIPUPP").filter(|_| checker.allocated(SIMPLE_IP))?;
    let (_, pap) = indexes(checker, "SIPPAPSS")?;
    for index in profiles {
        let chap = has(checker, CHAP, Some(index as u8));
        for (kind, _) in [("CHAP", chap), ("PAP", pap.contains(&index))].iter().filter(|it| !it.1) {
            let message =
                format!("has NAI index {index}, for which there is no {kind} secret (clause 5.7)");
            checker.error("credentials", path, message);
        }
    }
    Some(())
}

/// The keys of the USIM, of DF_GSM and of remote scripts.
pub fn check_others(checker: &mut Checker) {
    const SMS_PP_DOWNLOAD: u8 = 26;
    let card = checker.card;
    for path in card.instances(usim::ADF).chain(card.instances(gsm::DF_GSM)) {
        require(checker, path, usim::K, None, "to authenticate");
        if path != gsm::DF_GSM || card.gsm_algorithm == GsmAlgorithm::Milenage {
            require(checker, path, usim::OPC, None, "to authenticate");
        }
    }
    if checker.service(SMS_PP_DOWNLOAD) == 3 && !toolkit::can_check_packets(card) {
        let message =
            "has service n26, but there is no secret kid.N to check a packet (clause 2.7.1)";
        checker.error("credentials", paths::CST, message);
    }
}
