"""The exported SystemVerilog modules under Verilator, and the C header."""

import functools
import os
import unittest
from pathlib import Path

import ruim as package

from support import (
    CARD_SOURCES,
    EXAMPLES,
    HANDSET_SOURCES,
    WORK,
    report,
    results,
    results_of_ruim_run,
    ruim,
    run,
)

HERE = Path(__file__).resolve().parent
LIBRARY = Path(
    os.environ.get("RUIM_VIP_LIBRARY") or Path(package.__file__).parent / "libruim_vip.so"
)
LINK = [f"-L{LIBRARY.parent}", "-lruim_vip", f"-Wl,-rpath,{LIBRARY.parent}"]
SOURCES = {
    "example_tb": ["vip/example_tb.sv", f"-I{EXAMPLES}/card/include", *CARD_SOURCES],
    "all_roles": [HERE / "all_roles.sv", *HANDSET_SOURCES],
}


@functools.cache
def built(top):
    ruim("export", "vip")
    options = ["--binary", "--timescale", "1ns/1ps", "--top-module", top, "--Mdir", top, "-j", "0"]
    quick = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]
    link = ["-LDFLAGS", " ".join(LINK)]
    run("verilator", *options, *quick, *link, "-F", "vip/files.f", *SOURCES[top])
    return WORK / top / f"V{top}"


class Dpi(unittest.TestCase):
    maxDiff = None

    def test_verilator_gives_the_results_of_ruim_run(self):
        vectors = f"+vectors={EXAMPLES}/card/tiny_card.vec"
        said = run(built("example_tb"), vectors, "+json=dpi.json", status=None)
        self.assertIn("FAIL  reads-within-the-file", said)
        self.assertEqual(results("dpi.json"), results_of_ruim_run("card/tiny_card", status=1))
        ruim("merge", "dpi.json", "--html", "dpi.html", status=1)

    def test_a_command_is_computed_from_an_answer(self):
        self.assertRegex(run(built("example_tb")), "A0C000000F => 0000000A2FE2.*9000")

    def test_a_missing_file_is_named(self):
        self.assertIn("absent.vec", run(built("example_tb"), "+vectors=absent.vec", status=None))

    def test_the_card_serves_a_handset_and_the_monitor_watches(self):
        run(built("all_roles"), "+lines=pps 512 8\nclock-stop level=low\nA0 A4 00 00 02 7F25")
        commands = [each["command"][:4] for each in results("handset.json")[0]["exchanges"]]
        self.assertEqual(commands, ["A0A4", "A0C0", "A0B0", "A0D6", "A0FA"])
        [exchange] = results("watched.json")[0]["exchanges"]
        self.assertEqual(exchange["command"], "A0A40000027F25")
        ruim("merge", "handset.json")

    def test_a_broken_rule_fails_the_simulation(self):
        lines = (
            "+lines=reset\nexpect clock-stop-early\nclock-stop level=low after=100\nA0 F2 00 00 01"
        )
        said = run(built("all_roles"), lines, "+verilator+error+limit+100", status=None)
        self.assertRegex(said, r"monitor.follower: error\[clock-stop-early\]")

    def test_an_early_end_is_no_pass(self):
        said = run(built("all_roles"), "+lines=reset", "+end_early", status=None)
        self.assertIn("the simulation ended", said)
        self.assertFalse(report("handset.json")["complete"])

    def test_a_c_program_uses_the_header(self):
        ruim("export", "vip")
        run("cc", "-Wall", "-Wextra", "-Werror", "-Ivip", HERE / "from_c.c", *LINK, "-o", "from_c")
        run("./from_c")
