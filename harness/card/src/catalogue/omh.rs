//! The files that CDG 166 adds to DF_CDMA, in its order, with its typical sizes and its defaults.
//! Where it gives no default, addresses are those kept for documentation: example.com, 192.0.2.0/24.

use super::cdma::at;
use super::{FileSpec, ef, transparent};
use crate::store::Access;

const ISSUER: Access = Access::ISSUER;

const PACKET_DATA: &[&[u8]] = &[&[20, 15], &[38, 15]];
const BROWSER: &[&[u8]] = &[&[21]];
const BREW: &[&[u8]] = &[&[23]];
const LBS: &[&[u8]] = &[&[24]];

/// One profile for all applications: top priority, high speed, hybrid bearer.
const PROFILE_EXTENSION: &[&str] = &["10 00000001 00 20"];

/// A self-signed X.509 certificate for all applications, "ruim test root". Nobody has its key.
const CERTIFICATE: &[&str] = &["80820120 00 \
    308201193081C0020101300A06082A8648CE3D04030230193117301506035504030C0E7275696D2074657374 \
    20726F6F74301E170D3236313232343139323735365A170D3436313231393139323735365A30193117301506 \
    035504030C0E7275696D207465737420726F6F743059301306072A8648CE3D020106082A8648CE3D03010703 \
    420004A5F7FF6D14C7B70CF1114C701CC2C7ADF1D1A3CAFCB7DEDD4F3D0F2D31637A929F2D001ED245F0EF28 \
    61DCA853127E0C2D8E932616F412FD2D4BD567153046EB300A06082A8648CE3D040302034800304502204EBB \
    2463B07A471D1AAFAA1C9D6C3E9D0C81847B71E1C53D3F751EE405299E71022100E3E0AD462F0E7CB3141060 \
    FBD6F50B4DD82DF29CD94AD29914E1D9ED6361E03F 0001"];

#[rustfmt::skip]
pub const FILES: &[FileSpec] = &[
    ef(at(0x6F92), "AppLabels", "Application labels", transparent(132), ISSUER).between(4, 516).holding(&["00 01 0000"]),
    ef(at(0x6F90), "Model", "The handset's model", transparent(126), Access::USER),
    ef(at(0x6F91), "RC", "Root certificates", transparent(1500), Access::PUBLIC).between(1, 3000).services(&[&[16]])
        .holding(CERTIFICATE),
    ef(at(0x6F76), "SMSCAP", "SMS capabilities", transparent(4), ISSUER).services(&[&[4, 15]]).holding(&["1E 05 03 01"]),
    ef(at(0x6F78), "MIPFlags", "Mobile IP flags", transparent(1), ISSUER).services(&[&[38, 15]]).zeros(),
    ef(at(0x6F7D), "SIPUPPExt", "Simple IP profile extensions", transparent(7), ISSUER)
        .between(1, 98).services(&[&[20, 15]]).holding(PROFILE_EXTENSION),
    ef(at(0x6F80), "MIPUPPExt", "Mobile IP profile extensions", transparent(7), ISSUER)
        .between(1, 98).services(&[&[38, 15]]).holding(PROFILE_EXTENSION),
    ef(at(0x6F77), "IPV6CAP", "IPv6 capabilities", transparent(21), ISSUER)
        .services(&[&[31, 15]]).holding(&["0005 000A 0014 0003 0003 00.."]),
    ef(at(0x6F79), "TCPConfig", "TCP configuration", transparent(2), ISSUER).services(PACKET_DATA).holding(&["01 78"]),
    ef(at(0x6F7A), "DGC", "Generic data configuration", transparent(3), ISSUER).services(PACKET_DATA).holding(&["1E 00 1E"]),
    ef(at(0x6F7B), "BrowserCP", "Browser connectivity", transparent(348), ISSUER).between(1, 522).services(BROWSER)
        .holding(&["AC23 830D 20 3139322E302E322E3100 21 85 8012 687474703A2F2F6578616D706C652E636F6D"]),
    ef(at(0x6F7C), "BrowserBM", "Browser bookmarks", transparent(500), Access::USER).between(1, 2000).services(BROWSER)
        .holding(&["AD1A 8012 687474703A2F2F6578616D706C652E636F6D 8104 486F6D65"]),
    ef(at(0x6F7E), "MMSConfig", "MMS configuration", transparent(8), ISSUER).services(&[&[40, 15]]).holding(&["000927C0 03 14 001E"]),
    ef(at(0x6F7F), "JDL", "Java download URL", transparent(70), ISSUER).between(1, 140).services(&[&[22]])
        .holding(&["687474703A2F2F6578616D706C652E636F6D 00"]),
    ef(at(0x6F81), "BREWDownload", "BREW download", transparent(207), ISSUER).services(BREW)
        .holding(&["00000000 0000000000000000 6578616D706C652E636F6D000000000000000000000000000000000000000000 \
                    0000000000000000000000000000000000000000000000000000000000000000 4000 00.."]),
    ef(at(0x6F82), "BREWTSID", "BREW teleservice", transparent(4), ISSUER).services(BREW).holding(&["00001002"]),
    ef(at(0x6F83), "BREWSID", "BREW subscriber", transparent(32), ISSUER).between(1, 128).services(BREW).holding(&["00"]),
    ef(at(0x6F89), "BREWAEP", "BREW execution policy", transparent(1), ISSUER).services(BREW).holding(&["03"]),
    ef(at(0x6F84), "LBSXTRAConfig", "XTRA configuration", transparent(4), ISSUER).services(LBS).holding(&["01 18 03 0A"]),
    ef(at(0x6F85), "LBSXSURL", "XTRA server URLs", transparent(300), ISSUER).between(6, 510).services(LBS)
        .holding(&["8014 687474703A2F2F612E6578616D706C652E636F6D 8014 687474703A2F2F622E6578616D706C652E636F6D \
                    8014 687474703A2F2F632E6578616D706C652E636F6D"]),
    ef(at(0x6F86), "LBSV2Config", "LBS V2 configuration", transparent(1), ISSUER).services(LBS).holding(&["06"]),
    ef(at(0x6F87), "LBSV2PDEADDR", "Position server address", transparent(100), ISSUER).between(4, 259).services(LBS)
        .holding(&["01 0F 7064652E6578616D706C652E636F6D 132F"]),
    ef(at(0x6F88), "LBSV2MPCADDR", "Positioning centre address", transparent(100), ISSUER).between(4, 259).services(LBS)
        .holding(&["01 0F 6D70632E6578616D706C652E636F6D 132F"]),
];
