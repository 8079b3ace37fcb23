//! The OTASP and OTAPA commands of C.S0023-0 4.5, under both sets of instruction codes.

use super::cave::ESN;
use super::{Apdu, Family, decode, or_malformed};
use crate::ins;
use ruim_codec::declare::*;
use ruim_codec::{Layout, otasp};
use ruim_results::Field;

pub const FAMILY: Family = Family { parameters, answer };

const RESULTS: Names = &[
    (0x00, "accepted"),
    (0x01, "unknown reason"),
    (0x02, "data size mismatch"),
    (0x03, "protocol version mismatch"),
    (0x04, "invalid parameter"),
    (0x05, "SID/NID length mismatch"),
    (0x06, "message not expected in this mode"),
    (0x07, "block not supported"),
    (0x08, "PRL length mismatch"),
    (0x09, "CRC error"),
    (0x0A, "mobile station locked"),
    (0x0B, "invalid SPC"),
    (0x0C, "SPC change denied by the user"),
    (0x0D, "invalid SPASM"),
    (0x0E, "block not expected in this mode"),
    (0x22, "unexpected change of PRL block"),
    (0x23, "PRL format mismatch"),
];
const RESULT: Item = number_as("result", 8, NumberForm::Coded(RESULTS));

const fn block(names: Names) -> Item {
    named("block", 8, names)
}
const NAM: Item =
    block(&[(0, "CDMA and analog NAM"), (1, "directory number"), (2, "CDMA NAM"), (3, "IMSI_T")]);
const VALIDATION: Item = block(&[(0, "verify SPC"), (1, "change SPC"), (2, "validate SPASM")]);
const LIST_QUERY: Item = block(&[(0, "dimensions"), (1, "segment"), (2, "extended dimensions")]);
const LIST: Item = block(&[(0, "PRL"), (1, "extended PRL")]);
const LENGTH: Item = count("length", 8, "data");
const DATA: Item = all(&[bytes("data", Counted), END]);

/// The layouts of a command and its answer, and of the block in whichever has `data`.
struct Message {
    command: Layout,
    answer: Layout,
    block: fn(u8) -> Option<&'static Layout>,
}

const fn message(command: &'static [Item], answer: &'static [Item]) -> Message {
    Message { command: Layout::new(command), answer: Layout::new(answer), block: |_| None }
}

static MS_KEY: Message = message(
    &[
        bytes("randseed", Fixed(20)),
        number("a_key_p_rev", 8),
        count("p_length", 8, "p"),
        count("g_length", 8, "g"),
        bytes("p", Counted),
        bytes("g", Counted),
        END,
    ],
    &[RESULT],
);
static KEY_GENERATION: Message = message(
    &[count("length", 8, "bs_result"), bytes("bs_result", Counted), END],
    &[RESULT, count("length", 8, "ms_result"), bytes("ms_result", Counted)],
);
static COMMIT: Message = message(&[END], &[RESULT]);
static VALIDATE: Message = Message {
    block: otasp::validation,
    ..message(&[VALIDATION, LENGTH, DATA], &[VALIDATION, RESULT])
};
static CONFIGURATION: Message = Message {
    block: otasp::nam_configuration,
    ..message(&[NAM, END], &[NAM, LENGTH, RESULT, DATA])
};
static DOWNLOAD: Message =
    Message { block: otasp::nam_download, ..message(&[NAM, LENGTH, DATA], &[NAM, RESULT]) };
static SSPR_CONFIGURATION: Message = Message {
    block: otasp::sspr_configuration,
    ..message(
        &[LIST_QUERY, number("offset", 16), number("max_size", 8), END],
        &[LIST_QUERY, RESULT, LENGTH, DATA],
    )
};
static SSPR_DOWNLOAD: Message = Message {
    block: |_| Some(&otasp::SEGMENT),
    ..message(
        &[LIST, LENGTH, DATA],
        &[LIST, RESULT, number("segment_offset", 16), number("segment_size", 8)],
    )
};
static OTAPA: Message = message(
    &[
        named("start_stop", 8, &[(0, "stop"), (1, "start"), (0x80, "start")]),
        hex("randseed", 32),
        optional(&[ESN]),
        END,
    ],
    &[RESULT, reserved(7), flag("nam_locked"), optional(&[hex("rand_otapa", 32)])],
);

fn find(apdu: &Apdu) -> Option<&'static Message> {
    Some(match apdu.ins {
        _ if !apdu.is_class_a0() => return None,
        ins::MS_KEY_REQUEST_REV0 | ins::MS_KEY_REQUEST => &MS_KEY,
        ins::KEY_GENERATION_REQUEST_REV0 | ins::KEY_GENERATION_REQUEST => &KEY_GENERATION,
        ins::CONFIGURATION_REQUEST_REV0 | ins::CONFIGURATION_REQUEST => &CONFIGURATION,
        ins::DOWNLOAD_REQUEST_REV0 | ins::DOWNLOAD_REQUEST => &DOWNLOAD,
        ins::SSPR_CONFIGURATION_REQUEST => &SSPR_CONFIGURATION,
        ins::SSPR_DOWNLOAD_REQUEST => &SSPR_DOWNLOAD,
        ins::VALIDATE => &VALIDATE,
        ins::COMMIT => &COMMIT,
        ins::OTAPA_REQUEST => &OTAPA,
        _ => return None,
    })
}

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    find(apdu).map(|message| with_block(message, &message.command, apdu.data))
}

fn answer(apdu: &Apdu, data: &[u8]) -> Option<Vec<Field>> {
    find(apdu).map(|message| with_block(message, &message.answer, data))
}

fn with_block(message: &Message, layout: &'static Layout, bytes: &[u8]) -> Vec<Field> {
    let fields = layout.decode(bytes).map(|content| {
        let mut fields = content.fields();
        let block = content.number("block").and_then(|id| (message.block)(id as u8));
        if let (Some(block), Some(data @ [_, ..])) = (block, content.units("data")) {
            fields.retain(|field| field.name != "data");
            fields.push(Field::group("data", decode(block, data)));
        }
        fields
    });
    or_malformed(fields, bytes)
}
