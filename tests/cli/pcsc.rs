//! `ruim serve` and `--target pcsc`, joined by the real pcscd and vpcd.

use crate::support::{Background, Outcome, Scratch, eventually, outcome};
use rand::{Rng, SeedableRng};
use ruim_card::Profile;
use serde_json::json;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

const READER: &str = "Virtual PCD 00 00";
const VPCD: &str = "FRIENDLYNAME \"Virtual PCD\"
DEVICENAME /dev/null:35963
LIBPATH /usr/lib/pcsc/drivers/serial/libifdvpcd.so
CHANNELID 35963
";
/// vpcd listens on every interface, so it gets a network with loopback alone. Its own /run keeps
/// it from any other pcscd, and an empty /dev/bus from any real reader.
const ISOLATE: &str = "ip link set lo up && mount -t tmpfs none /run && mkdir /run/pcscd \
    && { [ ! -d /dev/bus ] || mount -t tmpfs none /dev/bus; } && : >isolated && exec sleep 600";
const PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

const READ_IMSI: &str = "test read-imsi
A0 A4 00 00 02 7F25
A0 20 00 01 08 31323334FFFFFFFF
A0 A4 00 00 02 6F22
A0 B0 00 00 0A
A0 F2 00 00 16
";

/// Private network and mount namespaces, and a folder.
struct Machine {
    holder: Background,
    scratch: Scratch,
}

impl Machine {
    /// Says that the test is skipped where namespaces cannot be made.
    fn new() -> Option<Self> {
        const NAMESPACES: [&str; 3] = ["--map-root-user", "--net", "--mount"];
        let scratch = Scratch::new();
        if outcome(scratch.program("unshare").args(NAMESPACES).arg("true")).status != 0 {
            // Written past the test harness's capture, so that the skip is seen.
            let note = "skipped: PC/SC tests need a private network namespace\n";
            std::io::stderr().write_all(note.as_bytes()).unwrap();
            return None;
        }
        let mut unshare = scratch.program("unshare");
        let holder = Background::start(
            unshare.args(NAMESPACES).args(["sh", "-c", ISOLATE]).env("PATH", PATH),
        );
        eventually("the namespaces are ready", || scratch.path("isolated").exists());
        Some(Self { holder, scratch })
    }

    fn inside(&self, program: &str) -> Command {
        let mut nsenter = self.scratch.program("nsenter");
        nsenter.args(["--user", "--preserve-credentials", "--net", "--mount", "--wd", "--target"]);
        nsenter.arg(self.holder.id().to_string()).arg(program);
        nsenter
    }

    fn pcscd(&self, readers: &str) -> Background {
        self.scratch.write("readers/vpcd", readers);
        let mut pcscd = self.inside("/usr/sbin/pcscd");
        let pcscd = Background::start(
            pcscd.args(["--foreground", "--config"]).arg(self.scratch.path("readers")),
        );
        let socket = ["-S", "/run/pcscd/pcscd.comm"];
        eventually("pcscd listens", || outcome(self.inside("test").args(socket)).status == 0);
        pcscd
    }

    fn serve(&self, options: &[&str]) -> Background {
        let server =
            Background::start(self.inside(env!("CARGO_BIN_EXE_ruim")).arg("serve").args(options));
        self.await_card(true);
        server
    }

    fn await_card(&self, present: bool) {
        eventually("the reader sees the change", || (self.scriptor("").status == 0) == present);
    }

    fn scriptor_command(&self, script: &str) -> Command {
        self.scratch.write("script", script);
        let mut scriptor = self.inside("scriptor");
        scriptor.args(["-r", READER, "script"]);
        scriptor
    }

    fn scriptor(&self, script: &str) -> Outcome {
        outcome(&mut self.scriptor_command(script))
    }

    fn ruim(&self, args: &[&str]) -> Outcome {
        outcome(self.inside(env!("CARGO_BIN_EXE_ruim")).args(args))
    }

    fn run(&self, args: &[&str]) -> Outcome {
        self.ruim(&[&["run", "--target", "pcsc"], args].concat())
    }

    fn image(&self) -> Profile {
        Profile::load("card.img", &self.scratch.path("")).expect("the image opens")
    }
}

/// A machine with pcscd and an empty virtual reader.
fn with_reader(test: impl FnOnce(&Machine)) {
    if let Some(machine) = Machine::new() {
        let _pcscd = machine.pcscd(VPCD);
        test(&machine);
    }
}

#[test]
fn scriptor_authenticates_against_the_rtl() {
    with_reader(|machine| {
        let _server = machine.serve(&["--target", "rtl"]);
        let script = "reset
A0 A4 00 00 02 2F E2
A0 B0 00 00 01
A0 A4 00 00 02 7F 25
A0 20 00 01 08 31 32 33 34 FF FF FF FF
A0 88 00 00 11 00 34 A2 B0 5F 00 00 00 00 10 EC 96 5A D7 00 00 00
A0 C0 00 00 03
";
        let transcript = machine.scriptor(script).exits(0).stdout;
        // An ICCID starts with 89, and the signature is that of S.S0053's first test vector.
        for answer in ["< 98 90 00", "< 03 66 F6 90 00"] {
            assert!(transcript.contains(answer), "{transcript}");
        }
    });
}

#[test]
fn scriptor_authenticates_in_the_csim_the_usim_and_df_gsm() {
    with_reader(|machine| {
        let _server = machine.serve(&["--profile", "csim", "--target", "rtl"]);
        let script = "00A4040407A0000003431002\n00C000002E
002000010831323334FFFFFFFF
00880080110034A2B05F0000000010EC965AD7000000\n00C0000003
00A4040C07A0000000871002
00880081221023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB3\n00C0000035
A0A40000027F20\nA0C0000016\nA0A40000026F07\nA0C000000F
A08800001023553CBE9637A89D218AE64DAE47BF35\nA0C000000C
";
        let transcript = machine.scriptor(script).exits(0).stdout.replace([' ', '\n'], "");
        for answer in [
            // The ADF's FCP starts with its descriptor and its AID.
            "820278218410A0000003431002",
            // S.S0053's first signature, and test set 1 of TS 35.207.
            "<0366F69000",
            "<DB08A54211D5E3BA50BF",
            "<46F8416AEAE4BE823AF9A08B9000",
            // What pySim reads: identifier and type, and of an EF its size, conditions and structure.
            "<000000007F2002",
            "<000000096F0704001AFF1A010200009000",
        ] {
            assert!(transcript.contains(answer), "{answer} in {transcript}");
        }
    });
}

#[test]
fn a_csims_command_is_unknown_to_the_guard_outside_the_csim() {
    with_reader(|machine| {
        let tests = "test outside\n80 8E 00 00 02 FFFF\ntest inside\n00 A4 04 0C 07 A0000003431002\n80 8E 00 00 02 FFFF";
        machine.scratch.write("csim.vec", tests);
        let _server = machine.serve(&["--profile", "csim"]);
        let run = machine.run(&["csim.vec", "--profile=csim", "--json=-"]).exits(0).json();
        assert!(run["tests"][0]["reason"].as_str().unwrap().ends_with("--allow unknown"), "{run}");
        assert_eq!(run["tests"][1]["status"], "pass");
    });
}

#[test]
fn the_vectors_that_apply_pass_through_a_reader() {
    with_reader(|machine| {
        let _server = machine.serve(&["--target", "rtl"]);
        let run =
            machine.run(&["--reader", "virtual", "--allow", "pin", "--json", "-"]).exits(0).json();
        assert!(run["passed"].as_u64() > Some(20) && run["skipped"].as_u64() > Some(20), "{run}");
        assert_eq!((&run["cycles"], &run["comparisons"]["wire"]), (&json!(0), &json!(0)));
        assert!(run["notes"].to_string().contains("timing was not checked"));
    });
}

#[test]
fn random_tests_pass_through_a_reader_and_change_nothing() {
    with_reader(|machine| {
        let _server = machine.serve(&["--image", "card.img"]);
        let random = ["random", "--count=4", "--target=pcsc", "--allow=pin", "--json=-"];
        assert_eq!(machine.ruim(&random).exits(0).json()["passed"], 4);
        let fresh = Profile::load("omh", Path::new(".")).unwrap();
        assert_eq!(machine.image().differences(&fresh), [""; 0]);
    });
}

#[test]
fn the_suite_writes_to_a_card_and_leaves_its_codes_as_they_were() {
    with_reader(|machine| {
        let _server = machine.serve(&["--image", "card.img"]);
        let run = machine.run(&["--allow", "pin,write,keys", "--json", "-"]).exits(0).json();
        assert!(run["passed"].as_u64() > Some(70), "{}", run["passed"]);
        let changes = machine.image().differences(&Profile::load("omh", Path::new(".")).unwrap());
        let changed = |what: &str| changes.iter().any(|change| change.contains(what));
        assert!(changed("ssd_a") && !changed("chv") && !changed("tries"), "{changes:?}");
    });
}

#[test]
fn a_changed_file_fails_at_its_read_until_the_card_is_its_own_reference() {
    with_reader(|machine| {
        let changed = "base = 'omh'\n[files]\n'3F00/7F25/6F22' = '00 0000 712978 00 80 0000'";
        machine.scratch.write("changed.toml", changed).write("imsi.vec", READ_IMSI);
        let _server = machine.serve(&["--profile", "changed.toml"]);
        let run = machine.run(&["imsi.vec", "--allow", "pin", "--json", "-"]).exits(1).json();
        let findings = run["tests"][0]["findings"].as_array().unwrap();
        assert_eq!(findings.len(), 1, "{run}");
        assert_eq!(findings[0]["source"], json!({ "line": 5, "text": "A0 B0 00 00 0A" }));

        machine.ruim(&["card", "read", "read.toml", "--pin", "1234"]).exits(0);
        machine.run(&["imsi.vec", "--allow", "pin", "--profile", "read.toml"]).exits(0);
    });
}

#[test]
fn the_guards_keep_the_card_as_it_was() {
    with_reader(|machine| {
        let vectors = "test select\nA0 A4 00 00 02 3F00 => 9F??
test write\nA0 A4 00 00 02 2F05\nA0 20 00 01 08 31323334FFFFFFFF\nA0 D6 00 00 02 6672
test wrong-pins\nA0 20 00 02 08 30303030FFFFFFFF\nA0 20 00 02 08 30303030FFFFFFFF
A0 20 00 02 08 30303030FFFFFFFF";
        machine.scratch.write("risky.vec", vectors);
        let _server = machine.serve(&["--image", "card.img"]);
        let fresh = Profile::load("omh", Path::new(".")).unwrap();
        let reasons = |options: &[&str]| {
            let run =
                machine.run(&[&["risky.vec", "--json", "-"], options].concat()).exits(0).json();
            [1, 2].map(|test| run["tests"][test]["reason"].as_str().unwrap_or_default().to_owned())
        };
        assert!(reasons(&[]).iter().all(|reason| reason.ends_with("needs --allow pin")));
        assert_eq!(machine.image().differences(&fresh), [""; 0]);

        let [write, last_try] = reasons(&["--allow", "pin"]);
        assert!(
            write.ends_with("needs --allow write") && last_try.ends_with("needs --allow-last-try")
        );
        assert!(!machine.image().to_toml().contains("chv2 = 0"));

        assert_eq!(reasons(&["--allow", "pin,write", "--allow-last-try"]), ["", ""]);
        assert!(machine.image().to_toml().contains("chv2 = 0"));
        assert_eq!(machine.image().find("2F05").unwrap().content[..2], *b"fr");
    });
}

#[test]
fn no_update_follows_a_failed_select() {
    with_reader(|machine| {
        let test = |name, expected| {
            format!(
                "test {name}\nA0 20 00 01 08 31323334FFFFFFFF => 9000\nA0 A4 00 00 02 2F05\n\
                 A0 A4 00 00 02 2FEE {expected}\nA0 D6 00 00 01 55\n"
            )
        };
        machine.scratch.write("wrong.vec", test("checked", "=> 9F??") + &test("unchecked", ""));
        let _server = machine.serve(&["--image", "card.img"]);
        for options in [&[][..], &["--no-reference"]] {
            let run =
                machine.run(&[&["wrong.vec", "--allow=pin,write", "--json=-"], options].concat());
            let run = run.exits(1).json();
            assert_eq!((&run["failed"], &run["skipped"]), (&json!(1), &json!(1)), "{run}");
        }
        assert!(machine.image().is_built_in());
    });
}

#[test]
fn the_run_stops_at_a_pin_that_is_unexpectedly_wrong() {
    with_reader(|machine| {
        let tests =
            "test a\nA0 20 00 01 08 31323334FFFFFFFF\ntest b\nA0 20 00 01 08 31323334FFFFFFFF";
        machine.scratch.write("pins.vec", tests).write("pin.toml", "secrets.chv1 = '4321'");
        machine.scratch.write("right.vec", "A0 20 00 01 08 31323334FFFFFFFF => 9000");
        let _server = machine.serve(&["--profile", "pin.toml", "--image", "card.img"]);
        for (options, tries) in [
            (&["right.vec", "--profile=pin.toml"][..], 3),
            (&["pins.vec"], 2),
            (&["pins.vec", "--no-reference"], 1),
        ] {
            let run = machine.run(&[options, &["--allow=pin", "--allow-last-try"]].concat());
            assert!(run.exits(2).stderr.contains("the run stops"));
            assert_eq!(machine.image().tries_left("chv1"), Some(tries));
        }
    });
}

#[test]
fn the_card_is_named_and_held_to_the_iccid_of_the_users_profile() {
    with_reader(|machine| {
        machine.scratch.write("pin.vec", "A0 20 00 01 08 31323334FFFFFFFF => 9000");
        machine.scratch.write("mine.toml", "iccid = '8900100000000000001'");
        machine.scratch.write("other.toml", "iccid = '8900100000000000019'");
        let _server = machine.serve(&["--profile", "other.toml"]);
        let run = |options: &[&str]| machine.run(&[&["pin.vec", "--allow=pin"], options].concat());
        let named = "the card in `Virtual PCD 00 00` has ICCID 8900100000000000019";
        for options in
            [&[][..], &["--profile=other.toml"], &["--profile=mine.toml", "--allow-other-card"]]
        {
            assert!(run(options).exits(0).stderr.contains(named));
        }
        let refusal = run(&["--profile=mine.toml"]).exits(2).stderr;
        assert!(refusal.contains("but the profile has ICCID 8900100000000000001"), "{refusal}");
    });
}

#[test]
fn looking_for_a_reader_leaves_every_card_alone() {
    with_reader(|machine| {
        let _first = machine.serve(&[]);
        let _second = machine.serve(&["--port", "35964"]);
        let second = ["-r", "Virtual PCD 00 01", "script"];
        eventually("both cards are in", || {
            outcome(machine.inside("scriptor").args(second)).status == 0
        });
        machine.scriptor("A0 A4 00 00 02 7F 25").exits(0);
        machine.scratch.write("select.vec", "A0 A4 00 00 02 3F00 => 9F??");
        let stderr = machine.run(&["select.vec"]).exits(2).stderr;
        assert!(stderr.contains("--reader: `Virtual PCD 00 00`, `Virtual PCD 00 01`"), "{stderr}");
        // A reset would have selected the MF.
        let status = machine.scriptor("A0 F2 00 00 06").exits(0).stdout;
        assert!(status.contains("< 00 00 00 00 7F 25"), "{status}");
    });
}

#[test]
fn each_missing_part_is_named_and_the_server_reconnects() {
    let Some(machine) = Machine::new() else { return };
    machine.scratch.write("select.vec", "A0 A4 00 00 02 3F00 => 9F??");
    let says = |options: &[&str], message: &str| {
        let stderr = machine.run(&[&["select.vec"], options].concat()).exits(2).stderr;
        assert!(stderr.contains(message), "{stderr}");
    };
    says(&[], "start pcscd");
    let pcscd = machine.pcscd("");
    says(&[], "there is no reader");
    pcscd.terminate();
    let pcscd = machine.pcscd(VPCD);
    says(&["--reader", READER], "there is no card in `Virtual PCD 00 00`");
    says(&["--reader", "other"], "the readers are: `Virtual PCD 00 00`, `Virtual PCD 00 01`");

    let _server = machine.serve(&[]);
    pcscd.terminate();
    let _pcscd = machine.pcscd(VPCD);
    machine.await_card(true);
    machine.run(&["select.vec"]).exits(0);
}

#[test]
fn a_card_pulled_in_mid_run_leaves_a_report_of_what_ran() {
    with_reader(|machine| {
        let test = |number| format!("test t{number}\n{}", "A0 F2 00 00 16\n".repeat(20));
        machine.scratch.write("long.vec", (0..5000).map(test).collect::<String>());
        let server = machine.serve(&[]);
        let run = std::thread::scope(|scope| {
            let run = scope.spawn(|| machine.run(&["long.vec", "--json", "run.json"]));
            let report = || std::fs::read_to_string(machine.scratch.path("run.json"));
            eventually("a test has run", || report().is_ok_and(|json| json.contains("\"t1\"")));
            drop(server);
            run.join().unwrap().exits(2)
        });
        assert!(run.stderr.contains("was removed"), "{}", run.stderr);
        let report: serde_json::Value =
            serde_json::from_str(&machine.scratch.read("run.json")).unwrap();
        assert_eq!((&report["complete"], &report["failed"]), (&json!(false), &json!(0)));
        assert!(report["passed"].as_u64() >= Some(2));
    });
}

#[test]
fn a_killed_server_has_saved_every_update_that_it_acknowledged() {
    with_reader(|machine| {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (round, target) in ["model", "rtl", "model", "rtl"].into_iter().enumerate() {
            let server = machine.serve(&["--image", "card.img", "--target", target]);
            let stored = || machine.image().find("2F05").unwrap().content.clone();
            let updates = (1..5000).map(|n| format!("A0D6000003{round:02X}{n:04X}\n"));
            let script = "A0A40000022F05\nA02000010831323334FFFFFFFF\n".to_owned()
                + &updates.collect::<String>();
            let mut scriptor = machine.scriptor_command(&script);
            let transcript = std::thread::scope(|scope| {
                let client = scope.spawn(|| outcome(scriptor.stdin(Stdio::null())).stdout);
                eventually("the updates begin", || usize::from(stored()[0]) == round);
                std::thread::sleep(Duration::from_micros(random.random_range(0..100_000)));
                drop(server);
                client.join().unwrap()
            });
            // The first 9000 answers the PIN. One more update may be saved but not yet answered.
            let acknowledged = transcript.matches("< 90 00").count() - 1;
            let saved = usize::from(u16::from_be_bytes([stored()[1], stored()[2]]));
            assert!((acknowledged..=acknowledged + 1).contains(&saved), "{acknowledged}, {saved}");
            machine.await_card(false);
        }
    });
}

#[test]
fn the_page_of_a_card_in_a_reader_can_be_used() {
    with_reader(|machine| {
        machine.scratch.write("a.vec", "A0A4000002 7F25\nA0A4000002 6F99 => 9F??\n");
        let _server = machine.serve(&[]);
        machine.run(&["a.vec", "--html", "reader.html"]).exits(1);
        crate::page::browse(&machine.scratch, "reader.js");
    });
}
