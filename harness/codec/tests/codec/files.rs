//! Contents that are published, or worked out from the bit diagrams of the standards.

use crate::{bytes, decode, shows};
use ruim_codec::identity::{Iccid, Imsi, pseudo_id};
use ruim_codec::{Layout, files::*, otasp};

#[track_caller]
fn table(rows: &[(&'static Layout, &str, &str)]) {
    rows.iter().for_each(|(layout, hex, expected)| shows(&decode(layout, hex), expected));
}

#[test]
fn identities() {
    let stored = bytes("00 8D03 CB1103 34 80 DE03");
    let imsi = Imsi::from_file(&stored).unwrap();
    assert_eq!(imsi.digits().unwrap(), "001630101234560");
    assert_eq!("001 63 010 1234560".parse::<Imsi>().unwrap().to_file(), stored);
    assert_eq!(Imsi { class: 1, addr_num: 4, ..imsi }.digits().unwrap(), "00101234560");
    assert!("00163010123456".parse::<Imsi>().is_err());

    let iccid: Iccid = "8901234567890123463".parse().unwrap();
    assert_eq!(iccid.to_file(), bytes("98 10 32 54 76 98 10 32 64 F3"));
    assert_eq!(iccid.to_string(), "8901234567890123463");
    assert_eq!(pseudo_id(&bytes("FF000001123456")), 0x8007_37E1);
    assert_eq!(pseudo_id(&bytes("AF0123450ABCDE")), 0x8016_B128);

    let mdn_record = |digits| {
        let mut record = MDN.blank(0);
        record.set("digits", digits).map(|()| record.bytes().to_vec())
    };
    assert_eq!(mdn_record("1234567890").unwrap(), bytes("0A 21436587A9FFFFFF 0A 00"));
    assert_eq!(mdn_record("*0#").unwrap(), bytes("03 ABFCFFFFFFFFFFFF 0A 00"));
    assert!(mdn_record("1234567890123456").is_err());
}

#[test]
#[rustfmt::skip]
fn the_files_of_revision_0() {
    table(&[
        (&COUNT, "00 2A", "count=42"),
        (&TMSI, "02 3412000000000000 78563412 010200", "zone_length=2; zone=0x0000000000001234; code=0x12345678; expiry_time=513"),
        (&AOP, "26", "ex=0; local_control=1; group_id=9"),
        (&ALOC, "01 00 10 E8 03 FF 8F", "nxtreg=1048577; sid=1000; locaid=4095; pureg=1"),
        (&CDMAHOME, "E8 03 AE 08 01", "sid=1000; nid=2222; band_class=1"),
        (&ZNREGI_REV0, &format!("01 FF0F 0200 0300 05 0B{}", " 00".repeat(56)),
            "total_zones=1; zone.reg_zone=4095; zone.sid=2; zone.nid=3; zone.block=5 (F); zone.zone_timer=3; zone.band_class=1"),
        (&SNREGI_REV0, "01 0200 0300 01 0B", "entry.sid=2; entry.block=1 (B); entry.zone_timer=3"),
        (&DISTREGI, "FF FF 3F 01 00 20 FF 07", "base_lat=-1; base_long=2097153; reg_dist=2047"),
        (&TERM, "04", "mob_term_home=1; mob_term_for_sid=0; mob_term_for_nid=0"),
        (&RUIMID, "04 E1 37 07 80 00 00 00", "uimid=800737E1"),
        (&ESN_ME, "07 DE BC 0A 45 23 01 AF", "identity=AF0123450ABCDE"),
        (&CST, "0D 00 03", "n1_chv_disable=1 (allocated); n2_adn=3 (activated); n9_meid=3 (activated)"),
        (&SPC, "12 34 56", "spc=123456"),
        (&OTAPASPC, "10", "otapa=0 (allowed); spc_change=1 (forbidden)"),
        (&NAMLOCK_REV0, "00", "nam_lock=0 (locked)"),
        (&NAMLOCK, "02", "nam_lock=1 (locked)"),
        (&SP, "62", "system_preference=2 (B preferred); mode_preference=6 (CDMA only)"),
        (&SMS, "03 02 0000 FF", "status=3 (to be read); message=0000"),
        (&SMSP_REV0, "00021002 E5FF FF 0402ABCD 02 0B FF", "destination.value=ABCD; encoding=2 (7-bit ASCII); validity=11"),
        (&SSFC_REV0, "02 F789 FF72", "forward_to_registered_number=789; forward_to_stored_number=72"),
        (&BROWSERCP, "AC09 8304 2186 24CD 8001 61", "connectivity.gateway.parameter[1].token=0xCD (CO-SEC-WSP)"),
        (&MMSICP, "AB0D 800101 810161 8205 10B9 2E3100", "connectivity.bearer.parameter[1].text=1"),
        (&SSFC, "02 F789 FFFF", "code[0]=789; code[1]="),
        (&SPN, &format!("01 04 06 4E2D{}", "FF".repeat(30)), "name=中; language=6 (Chinese)"),
        (&DIALLING_NUMBER, "4100FF 04 91 2143F5FFFFFFFFFFFFFF FF FF", "name=A@; number=12345; ton_npi=0x91 (international)"),
    ]);
}

#[test]
#[rustfmt::skip]
fn later_files_as_the_gsma_test_profile_has_them() {
    table(&[
        (&ECC, "19F1FF 11F2FF FFFFFF", "code[0]=911; code[1]=112"),
        (&SIPCAP, "15 08 40 00", "max_num_nai=1; max_nai_length=80; max_ss_length=16; algorithms=0x80 (CHAP)"),
        (&MIPCAP, "15 08 40 42 00", "mn_aaa.max_ss_length=16; mn_ha.max_ss_length=16; mn_ha.algorithms=0x80 (MD5)"),
        (&HRPDUPP, "0D 0B 61626340 78797A2E636F6D 10", "nai=abc@xyz.com; algorithm=1 (CHAP)"),
        (&MIPUPP, "2CCC010133132333435363738393040727333672E636F6D800000007FFFFFFFFFFFFFFF8C00000008600000258",
            "max_num_retry=2; first_retry_timeout=3; profile.nai=1234567890@rs3g.com; profile.reverse_tunnelling=1; \
             profile.home_address=0.0.0.0; profile.secondary_home_agent=255.255.255.255; profile.mn_aaa.spi=2; profile.mn_ha.spi=300"),
        (&MLPL, "00 09 01 00 01 01 01 00 01", "num_locations=1; location.mspl_index=1"),
        (&MSPL, "00 0F 01 00 01 01 01 03 07 08 02 0C 00 3E 00",
            "list.system[0].system_type=7 (LTE); list.system[1].system_type=4 (HRPD); \
             list.system[1].priority_class=1 (home and preferred); list.system[2].priority_class=15 (any)"),
        (&DIR, "61 14 4F 0C A0000000871002FF49FF0589 50 04 5553494D FF", "application.label=USIM"),
    ]);
}

#[test]
#[rustfmt::skip]
fn files_of_objects() {
    table(&[
        (&RC, "80 05 00 3000 0010 FF", "certificate.type=0 (DER X.509); certificate.data=3000; certificate.applications=0x0010 (Java)"),
        (&BROWSERBM, "AD 06 8001 61 8101 62 AD 81 03 8001 63 FF", "bookmark[0].name=b; bookmark[1].url=c"),
        (&MMSUP, "800101 8102 4869 8202 1480 FF", "implementation=0x01 (WAP); profile_name=Hi; preferences=1480"),
        (&MUK, "A0 06 8001 11 8201 22 8104 00000009 FF", "muk_id.idr=11; muk_id.idi=22; time_stamp_counter=00000009"),
        (&GBANL, "8002 0102 8103 614062 FF", "naf_id=0102; b_tid=a@b"),
        (&NAFKCA, "8003 612E62 FF", "address=a.b"),
        (&UST, "00 00 00 00 00 00 58 00 18 08", "services=52, 53, 55, 68, 69, 76"),
        (&LBS_ADDRESS, "01 01 61 132F FF", "address=a; port=4911"),
    ]);
    let error = GBANL.decode(&bytes("8002 0102 FF")).unwrap_err();
    assert_eq!(error.to_string(), "at offset 4: tag 81 (b_tid) is missing");
}

/// The example of TS 31.102 annex J.2, which as printed lacks the 0C before PAP.
fn annex_j2(authentication_type: &[u8]) -> Vec<u8> {
    [
        b"\xAB\x81\x88\x80\x01\x01\x81\x17http://mms-operator.com".as_slice(),
        b"\x82\x32\x10\xAA\x08+495341906\0\x09\x87\x25\xC5\x0A\x90",
        authentication_type,
        b"\x0Ddummy_name\0\x0Edummy_password\0",
        b"\x83\x36\x20170.187.51.3\0\x21\x85\x239203\0\x24\xCB\x19\x9C",
        b"\x1Adummy_name\0\x1Bdummy_password\0",
    ]
    .concat()
}

#[test]
fn annex_j2_decodes_once_its_missing_byte_is_restored() {
    let restored = annex_j2(b"\x0C\x9A");
    let content = MMSICP.decode(&restored).unwrap();
    assert_eq!((restored.len(), content.encode().unwrap()), (139, restored));
    shows(
        &content,
        "connectivity.relay_server=http://mms-operator.com; \
         connectivity.bearer.parameter[1].text=+495341906; \
         connectivity.bearer.parameter[5].token=0x9A (PAP); \
         connectivity.gateway.parameter[2].text=9203",
    );
}

#[test]
fn annex_j2_as_printed_is_refused_with_the_place() {
    let mut printed = annex_j2(b"\x9A");
    let refusal = |bytes: &[u8]| MMSICP.decode(bytes).unwrap_err().to_string();
    assert_eq!(refusal(&printed), "at offset 1: tag AB declares 136 bytes, but 135 follow");
    // In a file, the padding makes up the length.
    printed.resize(200, 0xFF);
    assert_eq!(
        refusal(&printed),
        "at offset 53: connectivity[0].bearer[0].parameter[5]: code 154 (0x9A) has no known layout"
    );
}

#[test]
fn provisioning_blocks() {
    let nam = otasp::nam_download(2).unwrap();
    let pair = "0 000 0011010001 0001111 1110000101 001110101001101010100110 0101 0 111 00000001 \
                000001111101000 0000100010101110 00"
        .replace(' ', "");
    let packed = u128::from_str_radix(&format!("{pair:0<104}"), 2).unwrap();
    shows(
        &decode(nam, &format!("{packed:026X}")),
        "mcc=310; imsi_11_12=26; s2=012; s1=3456789; accolc=5; pair.sid=1000; pair.nid=2222",
    );
    assert_eq!(nam.decode(&[0; 10]).unwrap_err().to_string(), "at offset 8: 1 byte too many");
    assert!(nam.decode(&[0; 8]).is_err());
    shows(&decode(&otasp::SEGMENT, "01 0102 03 AABBCC"), "last_segment=1; segment_offset=258");
    shows(&decode(otasp::validation(2).unwrap(), "FF FF F0"), "auth_otapa=0x3FFFF; nam_lock=1");
}
