"""The cocotb side of `make bench-sim`: the exchanges of one `ruim run`, on the same RTL.

The clock runs in C++, and Python wakes only for a change of level, a sample or a bus phase. A
terminal drives the pin and firmware drives the bus. Signatures come from the accelerator; the other
responses are looked up, and the only check is that each arrives as recorded.
"""

import itertools
import json
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import cocotb
from cocotb.clock import Clock
from cocotb.handle import LogicArrayObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, RisingEdge, Timer

CLOCK_NS = 280
DEFAULT_ETU, FAST_ETU = 372, 16
PPS = bytes.fromhex("FF109679")
RUN_CAVE, GET_RESPONSE = 0x88, 0xC0
SSD_A, AUTH_DATA = 0xCC3812949F4DCD0D, 0x792971

UART_RATE, UART_DATA, UART_IRQ_ENABLE = 0x04, 0x10, 0x18
RX_READY, TX_EMPTY, TX_IDLE = 1, 2, 4
FIFO_DEPTH = 8
CAVE_STATE, CAVE_CTRL, CAVE_STATUS, CAVE_IRQ_ENABLE = 0x80, 0x98, 0x9C, 0xA0
START_8_ROUNDS, ZEROIZE, DONE = 3, 8, 2


class Bench(Protocol):
    """The nets of ruim_bench.sv."""

    clk: LogicObject
    rst_n: LogicObject
    terminal_low: LogicObject
    card_low: LogicObject
    irq: LogicObject
    psel: LogicObject
    penable: LogicObject
    pwrite: LogicObject
    paddr: LogicArrayObject
    pwdata: LogicArrayObject
    prdata: LogicArrayObject


@dataclass(frozen=True)
class Exchange:
    """A command and its response."""

    command: bytes
    response: bytes


class Terminal:
    """T=0 on the I/O pin."""

    def __init__(self, dut: Bench) -> None:
        self.pull, self.card_low = dut.terminal_low, dut.card_low
        self.etu_ns = DEFAULT_ETU * CLOCK_NS

    async def send(self, data: bytes) -> None:
        # `receive` returns at 9.5 etu, and the turnaround is 16.
        await Timer(self.etu_ns * 13 // 2, "ns")
        for index, byte in enumerate(data):
            if index:
                await Timer(2 * self.etu_ns, "ns")
            levels = [0, *(byte >> bit & 1 for bit in range(8)), byte.bit_count() & 1]
            for level, run in itertools.groupby(levels):
                self.pull.value = not level
                await Timer(len(list(run)) * self.etu_ns, "ns")
            self.pull.value = 0

    async def receive(self, count: int) -> bytes:
        data = bytearray()
        etu, first_sample = Timer(self.etu_ns, "ns"), Timer(self.etu_ns * 3 // 2, "ns")
        for _ in range(count):
            await RisingEdge(self.card_low)
            bits = 0
            for bit in range(9):
                await (etu if bit else first_sample)
                bits |= (not self.card_low.value) << bit
            assert bits.bit_count() % 2 == 0, "parity"
            data.append(bits & 0xFF)
        return bytes(data)

    async def session(self, atr: bytes, exchanges: Sequence[Exchange]) -> None:
        assert await self.receive(len(atr)) == atr
        await self.send(PPS)
        assert await self.receive(len(PPS)) == PPS
        await Timer(self.etu_ns * 5 // 2, "ns")
        self.etu_ns = FAST_ETU * CLOCK_NS
        for exchange in exchanges:
            header, data = exchange.command[:5], exchange.command[5:]
            await self.send(header)
            assert await self.receive(1) == header[1:2]
            if data:
                await self.send(data)
            assert await self.receive(len(exchange.response)) == exchange.response


class Firmware:
    """Interrupt-driven drivers on APB."""

    def __init__(self, dut: Bench) -> None:
        self.dut = dut
        self.edge = FallingEdge(dut.clk)
        self.uart_interrupts = 0

    async def access(self, address: int, value: int | None = None) -> int:
        dut = self.dut
        dut.psel.value, dut.paddr.value, dut.pwrite.value = 1, address, value is not None
        if value is not None:
            dut.pwdata.value = value
        await self.edge
        dut.penable.value = 1
        read = int(dut.prdata.value) if value is None else 0
        await self.edge
        dut.psel.value, dut.penable.value = 0, 0
        return read

    async def wait_for(self, uart_interrupts: int) -> None:
        if uart_interrupts != self.uart_interrupts:
            self.uart_interrupts = uart_interrupts
            await self.access(UART_IRQ_ENABLE, uart_interrupts)
        if not self.dut.irq.value:
            await RisingEdge(self.dut.irq)
            await self.edge

    async def send(self, data: bytes) -> None:
        for index, byte in enumerate(data):
            if index % FIFO_DEPTH == 0:
                await self.wait_for(TX_EMPTY)
            await self.access(UART_DATA, byte)

    async def receive(self, count: int) -> bytes:
        data = bytearray()
        for _ in range(count):
            await self.wait_for(RX_READY)
            data.append(await self.access(UART_DATA) & 0xFF)
        return bytes(data)

    async def sign(self, data: bytes) -> bytes:
        rand, esn = int.from_bytes(data[1:5], "big"), int.from_bytes(data[10:14], "little")
        high, low = divmod(SSD_A, 1 << 32)
        state = [high, low, 0xC7 << 24 | AUTH_DATA, esn, rand ^ high ^ low or rand, 0x8080]
        for index, word in enumerate(state):
            await self.access(CAVE_STATE + 4 * index, word)
        await self.access(CAVE_CTRL, START_8_ROUNDS)
        await self.wait_for(0)
        await self.access(CAVE_STATUS, DONE)
        first, last = await self.access(CAVE_STATE), await self.access(CAVE_STATE + 12)
        await self.access(CAVE_CTRL, ZEROIZE)
        return ((first >> 8 ^ last) & 0x3FFFF).to_bytes(3, "big")

    async def session(self, atr: bytes, exchanges: Sequence[Exchange]) -> None:
        await Timer(1000 * CLOCK_NS, "ns")
        await self.edge
        await self.access(CAVE_IRQ_ENABLE, 1)
        await self.send(atr)
        request = await self.receive(len(PPS))
        await self.send(request)
        await self.wait_for(TX_IDLE)
        await self.access(UART_RATE, request[2])
        signature = b""
        for exchange in exchanges:
            ins = (await self.receive(5))[1]
            await self.send(bytes([ins]))
            data = await self.receive(len(exchange.command) - 5)
            signed = ins == GET_RESPONSE and signature
            response = signature + b"\x90\x00" if signed else exchange.response
            signature = await self.sign(data) if ins == RUN_CAVE else b""
            await self.send(response)


@cocotb.test()
async def session(dut: Bench) -> None:
    """Plays the test in the file RECORDING, and writes its cycles and seconds to the file TIMING."""
    recorded = json.loads(Path(os.environ["RECORDING"]).read_text())["tests"][0]
    atr = bytes.fromhex(recorded["atrs"][0])
    exchanges = [
        Exchange(bytes.fromhex(exchange["command"]), bytes.fromhex(exchange["response"]))
        for exchange in recorded["exchanges"]
    ]

    started = time.perf_counter()
    Clock(dut.clk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)
    for pin in (dut.rst_n, dut.terminal_low, dut.psel, dut.penable):
        pin.value = 0
    await Timer(400 * CLOCK_NS, "ns")
    dut.rst_n.value = 1
    cocotb.start_soon(Firmware(dut).session(atr, exchanges))
    await Terminal(dut).session(atr, exchanges)
    seconds = time.perf_counter() - started

    cycles = int(get_sim_time("ns")) // CLOCK_NS
    assert abs(cycles / recorded["cycles"] - 1) < 0.05, "not the same workload"
    Path(os.environ["TIMING"]).write_text(f"{cycles} {seconds}\n")
