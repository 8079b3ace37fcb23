//! Loops, names, includes and kept values: what they expand to, and where their errors point.

use proptest::prelude::*;
use ruim_bench::{ModelTarget, Runner, Test, VectorFile};
use ruim_card::{Edition, Profile};
use ruim_results::{Status, TestResult};
use ruim_text::{Located, hex};

const SELECT: &str = "A0 A4 00 00 02 7F25";

fn tests_of(file: &VectorFile) -> Result<Vec<Test>, Located> {
    file.tests(&Profile::built_in(Edition::Omh)).collect()
}

fn parse(text: &str) -> Result<Vec<Test>, Located> {
    tests_of(&VectorFile::new("a.vec", text))
}

fn commands(text: &str) -> Vec<String> {
    parse(text).unwrap().iter().flat_map(Test::commands).map(hex::upper).collect()
}

fn result_of(test: &Test) -> TestResult {
    Runner::default().run(test, &mut ModelTarget::new(&test.profile)).unwrap().result
}

fn run(text: &str) -> TestResult {
    result_of(&parse(text).unwrap()[0])
}

/// The first of these files, in a folder that holds them all.
fn saved(files: &[(&str, &str)]) -> (tempfile::TempDir, VectorFile) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let file = VectorFile::read(&folder.path().join(files[0].0)).unwrap();
    (folder, file)
}

#[test]
fn loops_expand_in_order() {
    let text = "let INS = B0
        FOR P in 0x0F..16, 255
          repeat ${P % 2}
            A0 $INS 00 ${P:02X}
          END
          for A B in 01 02 03, 04 05 06
            let INS = B2
            A0${INS}$A $B
          end
          for Q in 1..0
            nonsense
          end
        end
        A0 $INS 0000";
    let pair = ["A0B2010203", "A0B2040506"];
    let expected = [&["A0B0000F"][..], &pair, &pair, &["A0B000FF"], &pair, &["A0B00000"]].concat();
    assert_eq!(commands(text), expected);
}

#[test]
fn a_loop_of_tests_makes_ordinary_tests() {
    let tests = parse("for F D in rates\ntest rate-$F-$D\npps $F $D\nend").unwrap();
    assert_eq!(
        (tests.len(), &*tests[0].name, &*tests[98].name),
        (99, "rate-372-1", "rate-2048-20")
    );
    assert_eq!(tests[0].seed(7), parse("test rate-372-1\nreset").unwrap()[0].seed(7));
}

#[test]
fn a_dollar_that_was_text_stays_text() {
    let tests = parse("let A = 1\ntest costs $5, ${B} or $AB-$A\ncovers $X ${\nreset").unwrap();
    assert_eq!(tests[0].name, "costs $5, ${B} or $AB-1");
}

#[test]
fn errors_point_at_the_line_as_written() {
    let cases = [
        ("reset\nfor N in 1..2\nreset", (2, 1), "this `for` has no `end`"),
        ("reset\n  end", (2, 3), "this `end` has no"),
        ("let DF = 7F25\nA0 A4 00 00 02 $FD", (2, 17), "did you mean `DF`"),
        ("for N in 1..2\nreset\nend\nwait $N", (4, 7), "has declared"),
        ("let LONG = 00 00\nfor N in 8..10\nA0 A4 $LONG ${N}0 0G\nend", (3, 20), "(N = 8)"),
        ("for N in 8..10\nA0 B0 00 00 ${N}0\nend", (2, 13), "(N = 10)"),
        ("for F D in 372 1, 512\nend", (1, 19), "2 values"),
        ("for N in 4..1\nend", (1, 10), "upwards"),
        ("let X = 7F\nwait ${X + 1}", (2, 8), "decimal number"),
        ("wait ${1 / 0}", (1, 10), "no value"),
        ("reset => @T:1 *\nwait $T", (2, 6), "kept value"),
        ("reset => @T:1 *\ntest two\nA0 B0 00 00 $T", (3, 14), "has declared"),
        ("reset => @T:1 | 3B", (1, 17), "same values"),
        ("reset within 5 days", (1, 16), "etu"),
        ("meanwhile pull 5", (1, 1), "protocol none"),
        ("protocol none\npps 512 32", (2, 1), "needs a protocol"),
    ];
    for (text, place, cause) in cases {
        let error = parse(text).unwrap_err();
        assert_eq!((error.line, error.column), place, "{error}");
        assert!(error.message.contains(cause), "{error}");
        assert_eq!(Some(&*error.source_line), text.lines().nth(place.0 - 1));
    }
}

#[test]
fn too_much_is_refused_before_the_first_test() {
    let doubling = format!("let A = 00\n{}", "let A = $A$A\n".repeat(30));
    let texts = [
        ("repeat 9000000000000000000\nend", "limit"),
        ("for A in 1..3000\nrepeat 3000\ntest t$A\nreset\nend\nend", "limit"),
        ("for A in 1..3000\nrepeat $A\nreset\nend\nend", "limit"),
        (&doubling, "at most"),
        (&"repeat 1\n".repeat(100), "at most 64"),
    ];
    for (text, cause) in texts {
        let (file, profile) = (VectorFile::new("a.vec", text), Profile::built_in(Edition::Omh));
        let error = file.tests(&profile).next().unwrap().unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn an_include_is_found_beside_its_file_and_a_finding_shows_the_chain() {
    let (_folder, file) = saved(&[
        ("a.vec", "test one\nfor SW in 9F, 90\ninclude parts/outer.vec\nend"),
        ("parts/outer.vec", "include names.vec\ninclude inner.vec\nexit\nnonsense"),
        ("parts/names.vec", "let DF = 7F25"),
        ("parts/inner.vec", "\n\nA0 A4 00 00 02 $DF => $SW ??"),
    ]);
    let result = result_of(&tests_of(&file).unwrap()[0]);
    assert_eq!((result.exchanges.len(), result.findings.len(), file.included().len()), (2, 1, 3));
    let source = result.findings[0].source.as_ref().unwrap();
    assert_eq!(source.line, 3);
    let mut rest = source.text.as_str();
    for part in ["$DF => $SW ??", "inner.vec:3", "outer.vec:2", "a.vec:3", "SW = 90"] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part}: {source:?}")).1;
    }
}

#[test]
fn a_bad_include_is_an_error_with_its_place() {
    let cases = [
        ("reset\ninclude parts/../a.vec", "a cycle of includes"),
        ("reset\ninclude b.vec", "a cycle of includes"),
        ("reset\ninclude missing.vec", "missing.vec"),
        ("reset\nend", "this `end` has no"),
    ];
    for (text, cause) in cases {
        let (_folder, file) = saved(&[("a.vec", "repeat 1\ninclude b.vec\nend"), ("b.vec", text)]);
        let error = tests_of(&file).unwrap_err();
        assert!(error.file.ends_with("b.vec") && error.line == 2, "{error}");
        assert!(error.message.contains(cause) && error.message.contains("a.vec:2"), "{error}");
    }
}

#[test]
fn a_kept_value_is_sent_and_expected() {
    let result = run(&format!(
        "{SELECT} => 61 @N:1 | 9F @N:1
         A0 C0 00 00 $N => ???????? @ID:2 * 9000
         A0 A4 00 00 02 $ID => 9F $N"
    ));
    assert_eq!(result.status, Status::Pass, "{:?}", result.findings);
    assert_eq!(result.exchanges[1].command[4], result.exchanges[0].response[1]);
    assert_eq!(result.exchanges[2].command, result.exchanges[0].command);

    let unmatched = run(&format!("{SELECT} => 61 @N:1\nA0 C0 00 00 $N"));
    assert_eq!((unmatched.status, unmatched.exchanges.len()), (Status::Fail, 1));
    let wrong_length = run(&format!("{SELECT} => 9F @N:1\nA0 D6 00 00 $N 01"));
    assert_eq!(wrong_length.findings[0].rule, "vector");
}

#[test]
fn allow_xfail_and_within_decide_the_status() {
    let cases = [
        ("allow expected-value\n{} => 9000", Status::Pass),
        ("allow expected-value\nallow char-edge terminal\n{} => 9F??", Status::Pass),
        ("allow char-edge\n{} => 9000", Status::Fail),
        ("xfail a known bug\n{} => 9000", Status::Skip),
        ("xfail a known bug\n{} => 9F??", Status::Fail),
        // The model has no clock.
        ("{} => 9F?? within 1 clocks", Status::Skip),
        ("{} => 9000 within 1 clocks", Status::Fail),
    ];
    for (text, status) in cases {
        assert_eq!(run(&text.replace("{}", SELECT)).status, status, "{text}");
    }
}

#[test]
fn passing_over_a_test_keeps_its_names_and_the_tests_inside_its_loops() {
    let text =
        "test a\nlet X = 01\nrepeat 9\nnonsense\nend\nfor N in 2..3\ntest b$N\nA0B0$X 0$N\nend";
    let (file, profile) = (VectorFile::new("a.vec", text), Profile::built_in(Edition::Omh));
    let tests: Vec<_> =
        file.tests_where(&profile, |name| name == "b3").map(Result::unwrap).collect();
    assert_eq!(tests.iter().flat_map(Test::commands).collect::<Vec<_>>(), [[0xA0, 0xB0, 1, 3]]);
}

const PIECES: [&str; 28] = [
    "\n", "\n", "\n", " ", "for ", "N ", "in ", "1..3", ", ", "repeat 2", "end", "let N = ", "$N",
    "${", "}", "$", ":02X", "é", "test ", "reset", " => ", "@N:1", "|", "*", " within ", "\\\n",
    "A0B00000", "exit",
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn any_text_parses_or_has_an_error_inside_it(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..14),
    ) {
        let text = format!("let N = 01\n{}", pieces.concat());
        match parse(&text) {
            Ok(tests) => tests.iter().for_each(|test| drop(result_of(test))),
            Err(error) => prop_assert!(error.line <= text.lines().count() + 1),
        }
    }
}
