"""ruim.cocotb under Icarus Verilog and GHDL."""

import functools
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

from cocotb_tools.runner import get_runner

from support import CARD_SOURCES, EXAMPLES, WORK, report, results, results_of_ruim_run, ruim, run

HERE = Path(__file__).resolve().parent
CARD = {"sources": CARD_SOURCES, "includes": [EXAMPLES / "card/include"]}
VHDL = [EXAMPLES / "vhdl/serial.vhd", EXAMPLES / "vhdl/id_card.vhd"]
DESIGNS = {
    "icarus": ("tiny_card", CARD | {"parameters": {"ATR_DELAY": 1000}}),
    "floating": (
        "floating_pad",
        CARD | {"sources": [*CARD_SOURCES, EXAMPLES / "cocotb/floating_pad.v"]},
    ),
    "socket": ("socket", {"sources": [HERE / "socket.v"]}),
    "ghdl": ("numbered_card", {"sources": [*VHDL, HERE / "numbered_card.vhd"]}),
}


@functools.cache
def built(design):
    (top, options), is_vhdl = DESIGNS[design], design == "ghdl"
    runner = get_runner("ghdl" if is_vhdl else "icarus")
    more = {"build_args": ["--std=08"]} if is_vhdl else {"timescale": ("1ns", "1ps")}
    runner.build(hdl_toplevel=top, build_dir=WORK / design, **options, **more)
    return runner


def simulate(case):
    """Returns whether the case passed, and the log. Its name starts with that of its design."""
    design, log = case.split("_")[0], WORK / f"{case}.log"
    xml = built(design).test(
        "cocotb_cases",
        DESIGNS[design][0],
        test_filter=f"{case}$",
        extra_env={"EXAMPLES": str(EXAMPLES)},
        log_file=log,
        test_dir=WORK,
        test_args=["--std=08", f"--workdir={WORK / design}"] if design == "ghdl" else [],
    )
    [ran] = ElementTree.parse(xml).iter("testcase")
    return not any(child.tag in ("failure", "error", "skipped") for child in ran), log.read_text()


class Cocotb(unittest.TestCase):
    maxDiff = None

    def passes(self, case):
        passed, log = simulate(case)
        self.assertTrue(passed, log)

    def fails(self, case, cause):
        passed, log = simulate(case)
        self.assertFalse(passed, log)
        self.assertIn(cause, log)

    def test_icarus_gives_the_results_of_ruim_run(self):
        self.fails("icarus_vectors", "FAIL  reads-within-the-file")
        self.assertEqual(results("icarus.json"), results_of_ruim_run("card/tiny_card", status=1))

    def test_ghdl_gives_the_results_of_ruim_run(self):
        self.passes("ghdl_vectors")
        self.assertEqual(results("ghdl.json"), results_of_ruim_run("vhdl/id_card", status=0))

    def test_shards_merge(self):
        self.passes("icarus_shards")
        self.assertIn("2 passed", ruim("merge", "shard1.json", "shard2.json"))

    def test_a_monitor_sees_the_terminals_commands(self):
        self.passes("icarus_commands")
        self.passes("ghdl_monitor")

    def test_a_monitor_fails_the_test(self):
        self.fails("icarus_monitor_fires", "error[char-parity]")
        ruim("merge", "monitor.json", status=None)
        self.fails("icarus_monitor_sees_nothing", "before any ATR was seen")
        self.fails("icarus_monitor_sees_x", "RST is unknown")

    def test_the_card_answers_on_the_pins(self):
        self.passes("socket_card")

    def test_only_four_states_show_the_floating_pad(self):
        self.fails("floating_pad", "error[contact-unknown]")
        design, vectors = EXAMPLES / "cocotb/floating_pad.toml", EXAMPLES / "card/tiny_card.vec"
        ruim("run", vectors, "--dut", design, "--filter", "answers-to-reset")

    def test_mistakes_are_named(self):
        self.passes("icarus_refusals")
        self.fails("icarus_wrong_signal", "rst_n must be a signal of one bit")

    def test_an_early_end_is_no_pass(self):
        self.fails("icarus_ends_early", "ended in the middle of the test answers-to-reset")
        self.assertFalse(report("early.json")["complete"])

    def test_the_example_finds_the_planted_bug(self):
        said = run(sys.executable, EXAMPLES / "cocotb/test_card.py", status=1)
        self.assertIn("TESTS=2 PASS=1 FAIL=1", said)
