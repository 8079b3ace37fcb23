//! Commands as people write them. The vectors hold each command's bytes.

use crate::bytes;
use ruim_toolkit::ProactiveCommand;

fn encoded(text: &str) -> Vec<u8> {
    text.parse::<ProactiveCommand>().unwrap().encode().unwrap()
}

#[test]
fn every_spelling_gives_the_same_command() {
    let expected = bytes("D00F 8103012180 82028102 8D04 04 612062");
    for text in [
        r#"display-text wait-for-user text="a b""#,
        r#"  DISPLAY_TEXT  Wait-For-User  "Text=a b" "#,
        "display-text wait-for-user 0D=04612062",
        "d0 0f 81 03 01 21 80 82 02 81 02 8d 04 04 61 20 62",
    ] {
        assert_eq!(encoded(text), expected, "{text}");
    }
}

#[test]
fn quotes_protect_semicolons_and_quotes() {
    let commands = ProactiveCommand::parse_all(r#"display-text text="a;\"b"; more-time;"#).unwrap();
    assert_eq!(commands.len(), 2);
    assert!(commands[0].encode().unwrap().ends_with(b"a;\"b"));
}

#[test]
fn a_mistake_is_explained() {
    let long = format!("display-text text={}", "x".repeat(240));
    for (text, expected) in [
        ("", "expected a command"),
        ("display-txt text=a", "did you mean `display-text`?"),
        ("display-text txet=a", "did you mean `text`?"),
        ("display-text loud text=a", "expected one of high-priority, wait-for-user"),
        ("display-text", "the object `Text` (0D) is missing"),
        ("display-text text=\"a", "a quotation mark is not closed"),
        ("more-time soon", "unexpected word `soon`"),
        ("poll-interval duration=5", "min, s or ds"),
        ("poll-interval duration=300s", "number too large"),
        ("timer-management start timer=9", "1 to 8"),
        ("timer-management start timer=1", "`Timer value` (25) is missing"),
        ("timer-management stop read timer=1", "`read` contradicts an earlier word"),
        ("refresh file-change files=7F25/6F30", "not a path from 3F00"),
        ("set-up-call address=12x", "cannot be dialled"),
        ("more-time 80=00", "a tag is 01 to 7E"),
        (&long, "255 is the most"),
    ] {
        let error = text.parse::<ProactiveCommand>().unwrap_err();
        assert!(error.contains(expected), "{text}: {error}");
    }
}
