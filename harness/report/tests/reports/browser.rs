//! Opens the pages in Chromium and uses them.

use crate::samples::{
    self, AWKWARD, Folder, awkward, describe, explain, failing, info, passing, report,
};
use ruim_report::Html;
use ruim_results::{Analysis, Exchange};
use serde_json::{Value, json};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// Runs `steps`, the body of an async function, on the page, and gives what it returns.
fn browse(folder: &Folder, steps: &str) -> Value {
    let script = format!(
        r#"<script>
        const find = (selector) => document.querySelector(selector);
        const count = (selector) => document.querySelectorAll(selector).length;
        const press = (label) => [...document.querySelectorAll("button")].find((b) => b.textContent === label).click();
        const settle = () => new Promise((done) => setTimeout(done, 50));
        const open = (selector) => (find(selector).click(), settle());
        (async () => {{ {steps} }})().catch(String).then((result) =>
            document.body.textContent = `result=${{new TextEncoder().encode(JSON.stringify(result))}}`);
        </script>"#
    );
    std::fs::write(folder.path("used.html"), folder.read("page.html") + &script).unwrap();
    // Chromium's sandbox does not start for root.
    let is_root = std::fs::metadata("/proc/self").unwrap().uid() == 0;
    let output = Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--virtual-time-budget=5000"])
        .args(is_root.then_some("--no-sandbox"))
        .args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"])
        .arg(format!("--user-data-dir={}", folder.path("browser").display()))
        .args(["--dump-dom".into(), folder.path("used.html")])
        .output()
        .expect("Chromium runs; `make test` installs it");
    let page = String::from_utf8_lossy(&output.stdout);
    let (_, result) = page.split_once("<body>result=").expect("the steps ended");
    let bytes = result.split('<').next().unwrap().split(',').map(|byte| byte.parse().unwrap());
    serde_json::from_slice(&bytes.collect::<Vec<u8>>()).unwrap()
}

#[test]
fn a_run_of_ten_thousand_tests_can_be_used() {
    let folder = Folder::new();
    let tests = (0..10_000).map(|index| match index {
        9_000 => failing(index),
        9_001 => awkward(index),
        _ => passing(index),
    });
    report(Html::new(folder.output("page.html"), describe, explain), info(10_000), tests);
    let seen = browse(
        &folder,
        r#"const seen = {
            verdict: find("h1").textContent,
            subject: find(".verdict p").textContent,
            first: find(".test b").textContent,
            second: find(".test + .test b").textContent,
            plots: [count(".waveform .trace"), count(".waveform .mark"), count(".margin"), count(".latency")],
            light: count("main *") < 1000,
        };
        press("All");
        const whole = find("canvas").dataset.length;
        press("Zoom in");
        seen.zoom = Math.round(whole / find("canvas").dataset.length);
        await open(".test + .test summary");
        seen.foreign = count("img, [src], [href]");
        await open(".test .list > details > summary");
        seen.warning = find(".test .list > details .message").textContent;
        await open(".rules button:last-child");
        seen.narrowed = [count(".rules + .list > .test"), find(".test b").textContent];
        press("Next");
        seen.page = find(".pager").lastChild.textContent;
        Object.assign(find("input"), { value: "READ-9876" }).dispatchEvent(new Event("input"));
        await open("input + .list summary");
        seen.found = [count("input + .list > .test"), find("input + .list .command").textContent.trim()];
        return seen;"#,
    );
    let expected = json!({
        "verdict": "2 tests failed", "subject": format!("ruim · rtl · seed {}", u64::MAX),
        "first": "read-9000", "second": AWKWARD, "plots": [1, 1, 1, 2], "light": true, "zoom": 3,
        "warning": "TA3 is reserved", "narrowed": [1, AWKWARD],
        "foreign": 0, "page": "26 to 50 of 10,000", "found": [1, "SELECT"],
    });
    assert_eq!(seen, expected);
}

#[test]
fn an_incomplete_run_is_not_shown_as_a_pass() {
    let folder = Folder::new();
    report(Html::new(folder.output("page.html"), describe, explain), info(2), [passing(0)]);
    let seen = browse(&folder, r#"return [find("h1").textContent, find(".notice").textContent];"#);
    assert_eq!(seen, json!(["Incomplete", "the run is incomplete: it stopped after 1 of 2 tests"]));
}

#[test]
fn a_capture_shows_its_violation_first_and_explains_its_atr() {
    let folder = Folder::new();
    let timed =
        |(exchange, second)| Exchange { time_s: Some(second), duration_s: Some(0.9), ..exchange };
    let analysis = Analysis {
        atrs: vec![explain(b"\x3B\x00")],
        exchanges: samples::exchanges().into_iter().zip([0.0, 1.0]).map(timed).collect(),
        exchange_count: 2,
        findings: failing(0).findings,
        margins: vec![samples::margin(-0.01)],
        ..Analysis::default()
    };
    ruim_report::analysis_page(&mut folder.output("page.html"), AWKWARD, &analysis, describe)
        .unwrap();
    let steps = r#"const box = find("canvas").getBoundingClientRect();
        find("canvas").dispatchEvent(new MouseEvent("click", { clientX: box.left + box.width * 0.75 }));
        const texts = ["h1", ".message", "[open] > summary .command", ".columns b"];
        return [...texts.map((part) => find(part).textContent.trim()), count(".trace"), count(".margin .bad")];"#;
    let expected =
        json!(["1 violation", "byte 2 is 10, expected 11", "READ BINARY", "Bytes", 1, 0]);
    assert_eq!(browse(&folder, steps), expected);
}

#[test]
fn coverage_marks_its_holes_in_the_source() {
    let (folder, sample) = (Folder::new(), samples::coverage(info(1), 1));
    ruim_report::coverage_page(&mut folder.output("page.html"), &sample).unwrap();
    let steps = r#"await open("section:last-child summary");
        return ["h1", ".source .fail", ".source .skip"].map((part) => find(part).textContent.trim());"#;
    assert_eq!(
        browse(&folder, steps),
        json!(["1 hole", "1  logic [1:0] data;", "4    else x = 0;"])
    );
}
