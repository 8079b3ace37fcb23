"""Times ruim's terminal in three simulators, each beside the same design clocked idle.

Usage: measure_vip.py WORK_FOLDER [TURNS], with the library in RUIM_VIP_LIBRARY and the package
`ruim` on PYTHONPATH. cocotb loads this file too, for the test in it.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer
from cocotb_tools.runner import get_runner
from ruim.cocotb import Terminal

SPEED = Path(__file__).resolve().parent
REPOSITORY = SPEED.parents[1]
CARD, VHDL = REPOSITORY / "examples/card", REPOSITORY / "examples/vhdl"
SELECT, SERIAL_NUMBER = "A0 A4 00 00 02 3F00 => 9F16\n", "00 CA 00 00 04 => ???????? 9000\n"
PERIOD_NS = 280

# The processor time with the terminal, and idle.
Turn = tuple[float, float]


def cycles_run() -> int:
    report = json.loads(Path("bench.json").read_text())
    assert report["passed"] == 1
    return int(report["cycles"])


@cocotb.test()
async def turn(dut: Any) -> None:  # noqa: ANN401
    if dut._name == "tiny_card":
        clk, rst_n, io, dut.SCAN_EN.value = dut.CLK, dut.RST, dut.IO, 0
        terminal = Terminal(clk=clk, rst_n=rst_n, io=io)
    else:
        clk, rst_n = dut.clk, dut.rst_n
        pins = {"io_in": dut.io_in, "io_low": dut.io_low}
        terminal = Terminal(clk=clk, rst_n=rst_n, reference=False, **pins)
    start = time.process_time()
    await terminal.run("bench.vec", json="bench.json")
    middle = time.process_time()
    # The terminal now rests, and leaves I/O high.
    rst_n.value = 1
    Clock(clk, PERIOD_NS, "ns", impl="gpi").start()
    await Timer(cycles_run() * PERIOD_NS, "ns")
    Path("turn.json").write_text(json.dumps([middle - start, time.process_time() - middle]))


def under_cocotb(simulator: str) -> Iterator[Turn]:
    runner, is_vhdl = get_runner(simulator), simulator == "ghdl"
    top, standard = ("id_card", ["--std=08"]) if is_vhdl else ("tiny_card", [])
    runner.build(
        sources=[VHDL / "serial.vhd", VHDL / "id_card.vhd"] if is_vhdl else list(CARD.glob("*.v")),
        includes=[] if is_vhdl else [CARD / "include"],
        build_args=standard,
        hdl_toplevel=top,
        build_dir=".",
        timescale=None if is_vhdl else ("1ns", "1ps"),
        log_file="bench.log",
    )
    Path("bench.vec").write_text((SERIAL_NUMBER if is_vhdl else SELECT) * 10)
    while True:
        Path("turn.json").unlink(missing_ok=True)
        runner.test("measure_vip", top, test_args=standard, log_file="bench.log")
        yield tuple(json.loads(Path("turn.json").read_text()))


def seconds_of(*command: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def under_verilator() -> Iterator[Turn]:
    library = os.environ["RUIM_VIP_LIBRARY"]
    build: list[str | Path] = ["verilator", "--binary", "--timescale", "1ns/1ps", "-Wno-fatal"]
    build += ["--top-module", "vip_bench", f"-I{CARD}/include", *CARD.glob("*.v")]
    modules = REPOSITORY / "sim/vip/export/files.f"
    seconds_of(*build, "-F", modules, SPEED / "vip_bench.sv", "-LDFLAGS", library, "--Mdir", "busy")
    seconds_of(*build, SPEED / "vip_bench.sv", "-DIDLE", "--Mdir", "idle")
    Path("bench.vec").write_text(SELECT * 100)
    while True:
        busy = seconds_of("busy/Vvip_bench")
        yield busy, seconds_of("idle/Vvip_bench", f"+cycles={cycles_run()}")


def main(folder: str, turns: str = "3") -> None:
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    shutil.copy(CARD / "rom.hex", ".")
    print("\nIn another simulator, in thousands of cycles a second of processor time\n")
    print("| Simulator | With ruim's terminal | Idle | Ratio | Wanted |\n|---|--:|--:|--:|--:|")
    for name, simulator in [
        ("Icarus, cocotb", under_cocotb("icarus")),
        ("GHDL, cocotb", under_cocotb("ghdl")),
        ("Verilator, DPI", under_verilator()),
    ]:
        times = [next(simulator) for _ in range(int(turns))]
        busy, idle = (cycles_run() / min(each) / 1e3 for each in zip(*times, strict=True))
        print(f"| {name} | {busy:,.0f} | {idle:,.0f} | {busy / idle:.2f} | 0.8 |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
