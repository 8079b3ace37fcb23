"""The design's signals as contacts."""

from typing import cast

import cocotb
from cocotb.handle import LogicArrayObject, LogicObject, SimHandleBase
from cocotb.simtime import get_sim_time

Handle = SimHandleBase
Signal = LogicObject

# As ruim_vip.h numbers them.
LOW, HIGH, UNKNOWN = 0, 1, 3
LEVELS = {"0": LOW, "L": LOW, "1": HIGH, "H": HIGH}


def now() -> int:
    return int(get_sim_time())


def level(signal: Signal) -> int:
    return LEVELS.get(str(signal.value), UNKNOWN)


class SplitLine:
    """I/O as an input and an output of the design, which are joined here."""

    def __init__(self, io_in: Signal, io_low: Signal) -> None:
        self.watched, self._io_in = io_low, io_in
        self._is_high: bool | None = None

    def level(self) -> int:
        """How the design alone leaves the line."""
        return {LOW: HIGH, HIGH: LOW}.get(level(self.watched), UNKNOWN)

    def pull(self, low: bool) -> None:
        is_high = not (low or self.level() == LOW)
        if is_high != self._is_high:
            self._io_in.value, self._is_high = int(is_high), is_high


class SharedLine:
    """I/O as one wire. A value that is deposited on it lasts until the design's drive changes.

    Forcing it would be more exact, but crashes Icarus 11 while the wire is watched.
    """

    def __init__(self, io: Signal, pulls_up: bool) -> None:
        self.watched, self._pulls_low, self._design_pulls_low = io, False, False
        if pulls_up:
            cocotb.start_soon(self._pull_up())

    def level(self) -> int:
        value = str(self.watched.value)
        return HIGH if value == "Z" else LEVELS.get(value, UNKNOWN)

    def pull(self, low: bool) -> None:
        if low == self._pulls_low:
            return
        self._pulls_low = low
        if low:
            self._design_pulls_low = self.level() == LOW
        if not self._design_pulls_low:
            self.watched.value = int(not low)

    async def _pull_up(self) -> None:
        while True:
            if str(self.watched.value) == "Z":
                self.watched.value, self._design_pulls_low = int(not self._pulls_low), False
            await self.watched.value_change


class Pins:
    """Refuses what is no signal of one bit, and a signal that is given twice."""

    def __init__(self, pulls_up: bool, **handles: Handle | None) -> None:
        signals: dict[str, Signal] = {}
        for name, handle in handles.items():
            if handle is None and name not in ("clk", "rst_n"):
                continue
            if not isinstance(handle, LogicObject | LogicArrayObject) or len(handle) != 1:
                raise TypeError(f"{name} must be a signal of one bit, and is {handle!r}")
            for other, signal in signals.items():
                if signal is handle:
                    raise TypeError(f"{other} and {name} are the same signal, {handle!r}")
            signals[name] = cast(Signal, handle)
        self.clk, self.rst_n = signals.pop("clk"), signals.pop("rst_n")
        self.vcc, self.io_in = signals.pop("vcc", None), signals.get("io_in")
        self.line: SharedLine | SplitLine
        if signals.keys() == {"io"}:
            self.line = SharedLine(signals["io"], pulls_up)
        elif signals.keys() == {"io_in", "io_low"}:
            self.line = SplitLine(**signals)
        else:
            raise TypeError("give either io, or both io_in and io_low")
