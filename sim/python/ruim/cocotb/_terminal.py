"""The terminal, for a card under test."""

import os
from ctypes import byref, c_int, c_longlong

import cocotb.triggers
from cocotb.clock import Clock
from cocotb.triggers import Timer
from cocotb.utils import get_sim_steps

from .._library import FUNCTIONS, Error, Event, StrPath, checked, number, options
from ._component import Component
from ._pins import HIGH, Handle, Pins, SplitLine, now

CLOCK, HOLD, REST = range(3)
VCC, RST, CLK, PULL_IO_LOW = 1, 2, 4, 8


class Terminal(Component):
    """Drives CLK, RST and any VCC, and applies the checks of `ruim run`.

    With `reference`, each response is compared with that of the reference card of `profile`.
    A check that fails raises AssertionError, and a job that cannot be done raises ruim.Error.
    """

    def __init__(
        self,
        *,
        clk: Handle,
        rst_n: Handle,
        io: Handle | None = None,
        io_in: Handle | None = None,
        io_low: Handle | None = None,
        vcc: Handle | None = None,
        reference: bool = True,
        profile: StrPath = "omh",
        seed: int = 1,
        clock_hz: float = 3_571_200,
    ) -> None:
        pins = Pins(pulls_up=True, clk=clk, rst_n=rst_n, vcc=vcc, io=io, io_in=io_in, io_low=io_low)
        self._quarter = get_sim_steps(0.25 / clock_hz, "sec", round_mode="round")
        if self._quarter < 1:
            raise Error(
                "the simulator's time step is too long for CLK: set a timescale, as 1ns/1ps"
            )
        self._clk, self._rst_n, self._vcc, self._line = pins.clk, pins.rst_n, pins.vcc, pins.line
        seen = "drive" if isinstance(self._line, SplitLine) else "line"
        super().__init__("terminal", profile=profile, seed=seed, reference=int(reference), io=seen)
        # Python then never runs for a mere edge of CLK.
        self._clock, self._clock_runs = Clock(pins.clk, 4 * self._quarter, impl="gpi"), False
        self._posted, self._ended = cocotb.triggers.Event(), cocotb.triggers.Event()
        self._outcome = (Event.HELD, "")
        self._steady, self._woken = HIGH, cocotb.triggers.Event()
        cocotb.start_soon(self._watch())
        self._start(self._serve())

    async def reset(self, warm: bool = False) -> bytes:
        """Activates the card, or resets it with its power kept, and returns the ATR."""
        return await self.perform("reset warm" if warm else "reset")

    async def exchange(self, command: bytes) -> bytes:
        """Sends a command, after a reset if the card needs one. Returns any data, and the status."""
        return await self.perform(command.hex(" ").upper())

    async def perform(self, lines: str) -> bytes:
        """Performs lines of the vector language. Returns their last response, or else ATR."""
        return bytes.fromhex(await self._job("perform", lines))

    async def run(
        self,
        vectors: StrPath,
        *,
        json: StrPath | None = None,
        junit: StrPath | None = None,
        filter: str | None = None,
        shard: str | None = None,
    ) -> None:
        """Runs a vector file or a folder of them, with these options of `ruim run`."""
        chosen = options(json=json, junit=junit, filter=filter, shard=shard)
        await self._job("run", os.fspath(vectors), chosen)

    async def _job(self, function: str, *arguments: str) -> str:
        number(function, self._instance.handle, *arguments)
        self._ended.clear()
        self._posted.set()
        await self._ended.wait()
        kind, text = self._outcome
        if kind != Event.HELD:
            raise AssertionError(text) if kind == Event.FAILED else Error(text)
        return text

    def _end_job(self, kind: Event, text: str) -> None:
        self._outcome = (kind, text)
        self._ended.set()

    async def _serve(self) -> None:
        contacts, steady, amount = c_int(), c_int(), c_longlong()
        results = byref(contacts), byref(steady), byref(amount)
        step, cycles, driven, io = FUNCTIONS["step"], 0, None, self._line.level()
        while True:
            order = checked(step(self._instance.handle, cycles, io, *results))
            self._take_events()
            if order != CLOCK and self._clock_runs:
                self._clock.stop()
                self._clock_runs = False
                await Timer(self._quarter)
            if driven != (driven := contacts.value & (VCC | RST)):
                self._rst_n.value = int(bool(driven & RST))
                if self._vcc is not None:
                    self._vcc.value = driven & VCC
            self._line.pull(bool(contacts.value & PULL_IO_LOW))
            if order == CLOCK:
                cycles, io = await self._run_clock(amount.value, steady.value)
                continue
            cycles, self._clk.value = 0, int(bool(contacts.value & CLK))
            if order == HOLD:
                await Timer(amount.value, "ns", round_mode="ceil")
            else:
                await self._posted.wait()
                self._posted.clear()
            io = self._line.level()

    async def _run_clock(self, cycles: int, steady: int) -> tuple[int, int]:
        """Returns the cycles run and the level of I/O.

        A cycle ends a quarter of a period after CLK has risen, so that no edge meets another.
        """
        period, start, self._steady = 4 * self._quarter, now(), steady
        self._woken.clear()
        if not self._clock_runs:
            await Timer(self._quarter)
            self._clock.start(start_high=False)
            self._clock_runs = True
        while True:
            # First() would do, at several times the cost.
            alarm = cocotb.start_soon(self._wake_at(start + cycles * period))
            await self._woken.wait()
            alarm.cancel()
            elapsed = now() - start
            done = max(1, -(-elapsed // period))
            if elapsed < done * period:
                await Timer(done * period - elapsed)
            io = self._line.level()
            if done == cycles or io != steady:
                return done, io
            self._woken.clear()

    async def _wake_at(self, time: int) -> None:
        await Timer(time - now())
        self._woken.set()

    async def _watch(self) -> None:
        while True:
            await self._line.watched.value_change
            if self._line.level() != self._steady:
                self._woken.set()
