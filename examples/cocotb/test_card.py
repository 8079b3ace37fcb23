"""Tests the example card under Icarus Verilog. Usage: python test_card.py"""

import sys
from pathlib import Path

import cocotb
import ruim.cocotb
from cocotb.handle import HierarchyObject
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

CARD = Path(__file__).resolve().parent.parent / "card"


def terminal_on(dut: HierarchyObject) -> ruim.cocotb.Terminal:
    dut.SCAN_EN.value = 0
    return ruim.cocotb.Terminal(clk=dut.CLK, rst_n=dut.RST, io=dut.IO)


@cocotb.test()
async def reads_as_much_as_the_file_has(dut: HierarchyObject) -> None:
    terminal = terminal_on(dut)
    assert ruim.parse_atr(await terminal.reset()).protocols == [0]
    status = await terminal.exchange(bytes.fromhex("A0A40000022FE2"))
    header = await terminal.exchange(bytes.fromhex("A0C00000") + status[1:])
    iccid = await terminal.exchange(bytes.fromhex("A0B00000") + header[3:4])
    assert len(iccid) == 10 + 2


@cocotb.test()
async def passes_its_vectors(dut: HierarchyObject) -> None:
    """This one fails, on the card's planted bug."""
    await terminal_on(dut).run(CARD / "tiny_card.vec", json="card.json")


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(
        sources=sorted(CARD.glob("*.v")),
        includes=[CARD / "include"],
        parameters={"ATR_DELAY": 1000},
        hdl_toplevel="tiny_card",
        timescale=("1ns", "1ps"),
    )
    (runner.build_dir / "rom.hex").write_text((CARD / "rom.hex").read_text())
    sys.exit(get_results(runner.test("test_card", "tiny_card"))[1] > 0)
