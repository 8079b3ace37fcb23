//! Multimedia messaging (3GPP TS 31.102 sections 4.2.69, 4.2.70 and J.2; CDG 166 section 8).

use super::telecom::record_number;
use crate::Layout;
use crate::declare::*;

const IMPLEMENTATION: Item = mask("implementation", 8, &["WAP", "M-IMAP", "SIP", "HTTP"]);

/// The codes and their values are the WBXML tokens of OMA Provisioning Content.
const PARAMETERS: Names = &[
    (0x08, "address"),
    (0x09, "type of address"),
    (0x0A, "call type"),
    (0x0C, "authentication type"),
    (0x0D, "authentication id"),
    (0x0E, "authentication password"),
    (0x10, "bearer"),
    (0x19, "gateway authentication type"),
    (0x1A, "gateway authentication id"),
    (0x1B, "gateway authentication password"),
    (0x20, "gateway address"),
    (0x21, "gateway type of address"),
    (0x22, "gateway domain name"),
    (0x23, "port"),
    (0x24, "service"),
    (0x25, "speed"),
    (0x2B, "delivery of erroneous SDUs"),
    (0x2C, "delivery order"),
    (0x2D, "traffic class"),
    (0x2E, "maximum SDU size"),
    (0x2F, "maximum uplink bit rate"),
    (0x30, "maximum downlink bit rate"),
    (0x31, "residual bit error ratio"),
    (0x32, "SDU error ratio"),
    (0x33, "traffic handling priority"),
    (0x34, "transfer delay"),
    (0x35, "guaranteed uplink bit rate"),
    (0x36, "guaranteed downlink bit rate"),
];
const TOKENS: Names = &[
    (0x85, "IPv4"),
    (0x86, "IPv6"),
    (0x87, "E164"),
    (0x88, "alphanumeric"),
    (0x89, "APN"),
    (0x8A, "service code"),
    (0x90, "analog modem"),
    (0x91, "V.120"),
    (0x92, "V.110"),
    (0x93, "X.31"),
    (0x94, "bit transparent"),
    (0x95, "direct asynchronous"),
    (0x9A, "PAP"),
    (0x9B, "CHAP"),
    (0x9C, "HTTP basic"),
    (0x9D, "HTTP digest"),
    (0x9E, "WTLS-SS"),
    (0x9F, "MD5"),
    (0xA2, "GSM-USSD"),
    (0xA3, "GSM-SMS"),
    (0xA5, "IS-95 SMS"),
    (0xA6, "IS-95 CSD"),
    (0xA7, "IS-95 packet"),
    (0xAA, "GSM-CSD"),
    (0xAB, "GSM-GPRS"),
    (0xB9, "1x Simple IP"),
    (0xBA, "1x Mobile IP"),
    (0xC5, "autobauding"),
    (0xCA, "CL-WSP"),
    (0xCB, "CO-WSP"),
    (0xCC, "CL-SEC-WSP"),
    (0xCD, "CO-SEC-WSP"),
    (0xCE, "CL-SEC-WTA"),
    (0xCF, "CO-SEC-WTA"),
    (0xD0, "OTA-HTTP-TO"),
    (0xD1, "OTA-HTTP-TLS-TO"),
    (0xD2, "OTA-HTTP-PO"),
    (0xD3, "OTA-HTTP-TLS-PO"),
];
const TOKEN: Item = number_as("token", 8, NumberForm::Coded(TOKENS));
const TEXT: Item = utf8("text", ToZero);
const QUALITY_OF_SERVICE: &[u64] =
    &[0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36];
const PARAMETER: Item = group(
    "parameter",
    &[
        number_as("code", 8, NumberForm::Coded(PARAMETERS)).or(0x20),
        switch(
            "code",
            &[
                (&[0x09, 0x0A, 0x0C, 0x10, 0x19, 0x21, 0x24, 0x25], &[TOKEN]),
                (&[0x08, 0x0D, 0x0E, 0x1A, 0x1B, 0x20, 0x22, 0x23], &[TEXT]),
                (QUALITY_OF_SERVICE, &[TEXT]),
            ],
        ),
    ],
);
const WAP_PARAMETERS: &[Item] = &[list(Rest, &PARAMETER)];
pub(super) const GATEWAY: Object = tag(0x83, group("gateway", WAP_PARAMETERS));

const CONNECTIVITY: &[Object] = &[
    tag(0x80, IMPLEMENTATION).required(),
    tag(0x81, utf8("relay_server", Rest)).required(),
    tag(0x84, bytes("authentication_mechanism", Rest)),
    tag(0x85, utf8("authentication_user", Rest)),
    tag(0x82, group("bearer", WAP_PARAMETERS)).repeated(),
    GATEWAY,
];

/// EF_MMSICP and EF_MMSUCP, section 4.2.69.
pub static MMSICP: Layout =
    Layout::new(&[objects(&[
        tag(0xAB, group("connectivity", &[objects(CONNECTIVITY)])).repeated()
    ])])
    .erasable();

/// Section 4.2.70.
pub static MMSUP: Layout = Layout::new(&[objects(&[
    tag(0x80, IMPLEMENTATION).required(),
    tag(0x81, units("profile_name", 8, Rest, UnitsForm::Alpha)).required(),
    tag(0x82, bytes("preferences", Rest)).required(),
])])
.erasable();

const RETRIEVAL: Names =
    &[(0, "not retrieved"), (1, "retrieved"), (2, "rejected"), (3, "forwarded")];

/// A stored notification.
pub static MMSN: Layout = Layout::new(&[
    low_first(&[flag("in_use"), flag("read"), named("retrieval", 2, RETRIEVAL), reserved(12)]),
    IMPLEMENTATION,
    bytes("notification", AllBut(1)),
    record_number("extension_record"),
])
.erasable();

/// CDG 166 section 8.1.
pub static MMSCONFIG: Layout = Layout::new(&[
    number("max_message_size", 32),
    number("retries", 8),
    number("retry_seconds", 8),
    number("timeout_seconds", 16),
]);
