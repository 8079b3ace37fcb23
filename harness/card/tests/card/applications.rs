//! Several applications on one card: their links, their commands and their decoding.

use crate::{changed, images, send};
use ruim_card::BuiltIn::Csim;
use ruim_card::{Card, Describer, Edition, Effect, Profile, command_info};
use ruim_text::hex;
use std::path::Path;

fn content(card: &Profile, name: &str) -> String {
    hex::upper(&card.find(name).unwrap().content)
}

#[test]
fn a_link_holds_through_an_image_until_it_is_taken_away() {
    let card = changed(Csim, &[("ADF_CSIM/TERM", "05"), ("ADF_CSIM/PRL.size", "100")]);
    let mut card = images::load(&card.to_image()).unwrap();
    assert_eq!([content(&card, "7F25/6F2D"), content(&card, "MAXPRL")], ["05", "00641000"]);
    for (key, value) in [("TERM", "06"), ("ADF_CSIM/TERM.link", "false"), ("TERM", "01")] {
        card.set(key, value, Path::new(".")).unwrap();
    }
    assert_eq!([content(&card, "7F25/6F2D"), content(&card, "ADF_CSIM/TERM")], ["01", "06"]);
    assert!(
        card.differences(&Csim.profile())
            .iter()
            .any(|line| line.contains("no link against linked"))
    );
}

#[test]
fn a_profile_links_files_of_its_own() {
    let settings = [("3F00/2F77", "{ link = 'TERM', read = 'ALW' }"), ("MF/2F77", "03")];
    let card = changed(Edition::Omh, &settings);
    assert_eq!(content(&card, "TERM"), "03");
    assert_eq!(images::load(&card.to_image()).unwrap(), card);
    let refusal =
        |key, value| card.clone().set(key, value, Path::new(".")).unwrap_err().to_string();
    assert!(refusal("AH.link", "DF_CDMA").contains("another elementary file"));
    assert!(refusal("AH.link", "AH").contains("another elementary file"));
    assert!(refusal("TERM.structure", "directory").contains("is linked"));
}

#[test]
fn the_last_selected_application_is_kept_in_an_image() {
    let mut card = Card::new(&Csim.profile());
    send(&mut card, "00A4040C07 A0000000871002");
    let mut again = Card::new(&images::load(&card.to_image()).unwrap());
    send(&mut again, "00A4040D01 A0");
    assert!(send(&mut again, "80F2000112").starts_with("8410A0000000871002"));
}

#[test]
fn an_application_is_known_by_its_aid_wherever_it_is() {
    let card = changed(
        Edition::Uicc,
        &[
            ("3F00/7FF1", "{ structure = 'directory', aid = 'A000000343100201' }"),
            ("3F00/7FF1/6F22", "{}"),
            ("3F00/7FF3", "{ structure = 'directory' }"),
        ],
    );
    let imsi = card.find("7FF1/6F22").unwrap();
    assert!(imsi.name == "IMSI_M" && card.layout(imsi.path).is_some());
    assert!(card.spec(card.find("3F00/7FF3").unwrap().path).is_none());
    let mut card = Card::new(&card);
    for command in ["00A4040C07 A0000003431002", "0020000108 31323334FFFFFFFF"] {
        assert_eq!(send(&mut card, command), "9000");
    }
    send(&mut card, "0088008011 00 34A2B05F 00 000000 10 EC965AD7000000");
    assert_eq!(send(&mut card, "00C0000003"), "0366F69000");
}

#[test]
fn a_header_alone_has_its_most_harmful_meaning() {
    for (cla, ins, effect) in [
        (0x00, 0x88, Effect::ChangesKeys),
        (0x80, 0x82, Effect::ChangesKeys),
        (0xA0, 0x88, Effect::Reads),
    ] {
        assert_eq!(command_info(cla, ins).unwrap().effect, effect);
    }
}

#[test]
fn a_trace_is_decoded_by_the_application_that_it_selects() {
    let mut describer = Describer::default();
    for (exchange, shown) in [
        ("8082000103 02AC59 => 6D00", "unknown command"),
        ("00A4040C08 A0000003431002 01 => 9000", "ADF_CSIM"),
        ("00B084000A => 008D03CB11033480DE03 9000", "IMSI: 001"),
        ("8082000103 02AC59 => 9000", "authbs: 0x02AC59"),
        ("0088008011 00 34A2B05F 00 000000 10 EC965AD7000000 => 6103", "RUN CAVE"),
        ("00C0000003 => 0366F6 9000", "signature: 0x366F6"),
        ("00A4000C02 6F7C => 9000", "EF_ICI"),
        ("00A4040C07 A0000000871002 => 9000", "ADF_USIM"),
        ("00B0870009 => 080910101032540636 9000", "imsi: 001010123456063"),
        ("A0A4000002 7F20 => 9F16", "DF_GSM"),
    ] {
        let (command, response) = exchange.split_once("=>").unwrap();
        let [command, response] = [command, response].map(|text| hex::parse(text).unwrap());
        let text = describer.next(&command, &response).to_string();
        assert!(text.contains(shown), "{text}");
    }
}

#[test]
fn an_imsi_is_typed_with_any_number_of_digits() {
    for (digits, stored) in
        [("001010123456063", "080910101032540636"), ("00101012345606", "0801101010325406F6")]
    {
        let mut card = Csim.profile();
        card.edit("ADF_USIM/IMSI", None, |content| content.set("imsi", digits)).unwrap();
        assert_eq!(content(&card, "DF_GSM/IMSI"), stored);
    }
}
