"""The card and the monitor, which follow a CLK that something else drives."""

from collections.abc import Callable
from ctypes import byref, c_longlong

import cocotb
from cocotb.triggers import Event, First, Timer

from .._library import StrPath, number
from ._component import Component
from ._pins import HIGH, LOW, UNKNOWN, Handle, Pins, SharedLine, Signal, level, now

# With RST high, a steady CLK is looked at once in so many cycles, and counted by time in between.
STRIDE = 256
# A pause of so many periods is a stop.
STOP_PERIODS = 4


class Cycles:
    """Counts the rising edges of CLK. `tell` is called when it stops, starts or is unknown."""

    def __init__(self, clk: Signal, rst_n: Signal, tell: Callable[[], None]) -> None:
        self._clk, self._rst_n, self._tell = clk, rst_n, tell
        self._count, self._edge, self._most_unseen = 0, 0, 0
        #: In steps of the simulator; 0 while it is not known.
        self.period = 0
        self.stopped = False

    def count(self) -> int:
        unseen = (now() - self._edge) // self.period if self.period else 0
        return self._count + min(unseen, self._most_unseen)

    def wait_for(self, cycle: int) -> int:
        """The time until CLK falls in that cycle, if it keeps its period."""
        due = self._edge + (cycle - self._count) * self.period + self.period // 2
        return due - now() if due > now() else self.period

    async def follow(self) -> None:
        runs, is_steady = False, False
        while True:
            if is_steady and level(self._rst_n) == HIGH:
                self._most_unseen = STRIDE
                await First(Timer(self.wait_for(self._count + STRIDE)), self._rst_n.value_change)
                unseen, self._most_unseen = self.count() - self._count, 0
                self._count, self._edge = self._count + unseen, self._edge + unseen * self.period
            if not await self._rise():
                runs, is_steady, self.period, self.stopped = False, False, 0, True
                self._tell()
                continue
            period, self._edge = now() - self._edge, now()
            self._count += 1
            if runs and period > 0:
                is_steady, self.period = period == self.period, period
            if not is_steady:
                runs, self.stopped = True, False
                self._tell()

    async def _rise(self) -> bool:
        """Returns False if CLK has stopped instead."""
        change = self._clk.value_change
        while True:
            if not self.period:
                await change
            elif await First(change, Timer(STOP_PERIODS * self.period)) is not change:
                return False
            if level(self._clk) == HIGH:
                return True
            if level(self._clk) == UNKNOWN:
                self._tell()


class Follower(Component):
    def __init__(self, kind: str, pins: Pins, **options: object) -> None:
        super().__init__(kind, **options)
        self._vcc, self._rst_n, self._clk = pins.vcc, pins.rst_n, pins.clk
        self._line, self._changed, self._deadline = pins.line, Event(), c_longlong()
        self._cycles = Cycles(self._clk, self._rst_n, self._changed.set)
        self._start(self._serve())

    def _io(self) -> int:
        return self._line.level()

    def _drive(self, low: bool) -> None:
        """A monitor drives nothing."""

    def _watched(self) -> list[Signal | None]:
        return [self._vcc, self._rst_n, self._line.watched]

    def _show(self) -> bool:
        vcc = HIGH if self._vcc is None else level(self._vcc)
        levels = vcc, level(self._rst_n), level(self._clk), self._io()
        cycle, stopped, deadline = self._cycles.count(), self._cycles.stopped, byref(self._deadline)
        return number("follow", self._instance.handle, cycle, *levels, stopped, deadline) == 1

    def _finish(self) -> None:
        self._show()
        super()._finish()

    async def _watch(self, signal: Signal) -> None:
        while True:
            await signal.value_change
            self._changed.set()

    async def _serve(self) -> None:
        cocotb.start_soon(self._cycles.follow())
        for signal in self._watched():
            if signal is not None:
                cocotb.start_soon(self._watch(signal))
        while True:
            # What changes in several deltas of one time step is read once it has settled.
            await Timer(1)
            self._changed.clear()
            self._drive(self._show())
            self._take_events()
            if self._cycles.period:
                await First(
                    Timer(self._cycles.wait_for(self._deadline.value)), self._changed.wait()
                )
            else:
                await self._changed.wait()


class Card(Follower):
    """The reference card on the contacts of a terminal under test, with a monitor.

    A broken rule of the wire fails the test. The reports are written as the test ends.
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
        profile: StrPath = "omh",
        json: StrPath | None = None,
        junit: StrPath | None = None,
    ) -> None:
        pins = Pins(pulls_up=True, clk=clk, rst_n=rst_n, vcc=vcc, io=io, io_in=io_in, io_low=io_low)
        super().__init__("card", pins, profile=profile, json=json, junit=junit)

    def _drive(self, low: bool) -> None:
        self._line.pull(low)


class Monitor(Follower):
    """Watches the contacts, and drives none. Make it before the card is activated.

    A broken rule of the wire fails the test. The reports are written as the test ends.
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
        json: StrPath | None = None,
        junit: StrPath | None = None,
    ) -> None:
        pins = Pins(
            pulls_up=False, clk=clk, rst_n=rst_n, vcc=vcc, io=io, io_in=io_in, io_low=io_low
        )
        self._io_in = pins.io_in
        super().__init__("monitor", pins, json=json, junit=junit)

    def _watched(self) -> list[Signal | None]:
        return [*super()._watched(), self._io_in]

    def _io(self) -> int:
        own = super()._io()
        other = HIGH if self._io_in is None else SharedLine(self._io_in, pulls_up=False).level()
        return UNKNOWN if UNKNOWN in (own, other) else LOW if LOW in (own, other) else HIGH
