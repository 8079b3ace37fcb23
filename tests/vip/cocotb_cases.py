"""What test_cocotb.py runs inside the simulators."""

import os
from pathlib import Path

import cocotb
import ruim
from cocotb.triggers import Timer
from ruim.cocotb import Card, Monitor, Terminal

EXAMPLES = Path(os.environ["EXAMPLES"])
SELECT, READ = bytes.fromhex("A0A40000022FE2"), bytes.fromhex("A0B000000A")


def on_tiny_card(dut):
    dut.SCAN_EN.value = 0
    return {"clk": dut.CLK, "rst_n": dut.RST, "io": dut.IO}


def on_id_card(dut):
    return {"clk": dut.clk, "rst_n": dut.rst_n, "io_in": dut.io_in, "io_low": dut.io_low}


async def refusal(job):
    try:
        await job
    except (AssertionError, ruim.Error) as error:
        return f"{type(error).__name__}: {error}"
    return ""


@cocotb.test()
async def icarus_vectors(dut):
    await Terminal(**on_tiny_card(dut)).run(EXAMPLES / "card/tiny_card.vec", json="icarus.json")


@cocotb.test()
async def icarus_shards(dut):
    terminal, vectors = Terminal(**on_tiny_card(dut)), Path("two.vec")
    vectors.write_text("test one\nreset\ntest two\nreset warm\n")
    for shard in (1, 2):
        await terminal.run(vectors, json=f"shard{shard}.json", shard=f"{shard}/2")


@cocotb.test()
async def icarus_commands(dut):
    terminal, monitor = Terminal(**on_tiny_card(dut)), Monitor(**on_tiny_card(dut))
    assert await terminal.reset() == b"\x3b\x00"
    assert await terminal.exchange(SELECT) == b"\x9f\x0f"
    await Timer(1, "ms")
    assert len(await terminal.exchange(READ)) == 12
    await terminal.perform("power-loss")
    assert (monitor.atrs, monitor.exchanges) == (terminal.atrs, terminal.exchanges)


@cocotb.test()
async def icarus_refusals(dut):
    terminal = Terminal(**on_tiny_card(dut))
    Path("bad.vec").write_text("reset\nA0 A4 0G\n")
    assert "Error: bad.vec:2" in await refusal(terminal.run("bad.vec"))
    assert "absent.vec" in await refusal(terminal.run("absent.vec"))
    assert "AssertionError: error[expected-value]" in await refusal(terminal.perform("reset => 3F"))
    assert "raised no `char-edge`" in await refusal(terminal.perform("expect char-edge\nreset"))
    await terminal.exchange(SELECT)
    assert "card-response" in await refusal(terminal.exchange(bytes.fromhex("A0B000080A")))


@cocotb.test()
async def icarus_wrong_signal(dut):
    Terminal(clk=dut.CLK, rst_n=dut.state, io=dut.IO)


@cocotb.test()
async def icarus_ends_early(dut):
    terminal = Terminal(**on_tiny_card(dut))
    cocotb.start_soon(terminal.run(EXAMPLES / "card/tiny_card.vec", json="early.json"))
    await Timer(1, "ms")


@cocotb.test()
async def icarus_monitor_fires(dut):
    terminal = Terminal(**on_tiny_card(dut))
    Monitor(**on_tiny_card(dut), json="monitor.json")
    await terminal.perform("fault parity char=2\nexpect char-parity\nA0 A4 00 00 02 2FE2")


@cocotb.test()
async def icarus_monitor_sees_nothing(dut):
    Monitor(**on_tiny_card(dut))
    await Timer(1, "us")


@cocotb.test()
async def icarus_monitor_sees_x(dut):
    terminal = Terminal(**on_tiny_card(dut))
    Monitor(**on_tiny_card(dut))
    await terminal.reset()
    dut.RST.value = "X"
    await Timer(10, "us")


@cocotb.test()
async def floating_pad(dut):
    dut.TEST.value = dut.SCAN.value = 0
    await Terminal(clk=dut.CLK, rst_n=dut.RST, io=dut.IO).reset()


@cocotb.test()
async def ghdl_vectors(dut):
    terminal = Terminal(**on_id_card(dut), reference=False)
    await terminal.run(EXAMPLES / "vhdl/id_card.vec", json="ghdl.json")


@cocotb.test()
async def ghdl_monitor(dut):
    terminal, monitor = Terminal(**on_id_card(dut), reference=False), Monitor(**on_id_card(dut))
    await terminal.exchange(bytes.fromhex("00CA000004"))
    await terminal.perform("power-loss")
    assert monitor.exchanges == [(bytes.fromhex("00CA000004"), bytes.fromhex("C0FFEE429000"))]


@cocotb.test()
async def socket_card(dut):
    contacts = {"vcc": dut.vcc, "clk": dut.clk, "rst_n": dut.rst_n}
    card = Card(**contacts, io=dut.io)
    terminal = Terminal(**contacts, io=dut.io)
    model = ruim.Card()
    assert await terminal.reset() == model.reset()
    await terminal.perform("pps 512 8")
    assert await terminal.exchange(SELECT) == model.exchange(SELECT)
    await terminal.perform("clock-stop level=low")
    assert await terminal.exchange(READ) == model.exchange(READ)
    await terminal.perform("power-loss")
    assert card.exchanges == terminal.exchanges
