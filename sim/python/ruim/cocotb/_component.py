"""What the terminal, the card and the monitor share."""

import logging
from asyncio import CancelledError
from collections.abc import Coroutine
from typing import Any

import cocotb
import cocotb.triggers

from .._library import Event, Instance, number


class Component:
    #: Each ATR so far.
    atrs: list[bytes]
    #: Each command so far, with its response. A terminal leaves out those of vector files.
    exchanges: list[tuple[bytes, bytes]]

    def __init__(self, kind: str, **options: object) -> None:
        self.log = logging.getLogger(f"cocotb.ruim.{kind}")
        self.atrs, self.exchanges = [], []
        self._instance = Instance(kind, **options)

    def _start(self, serve: Coroutine[Any, Any, None]) -> None:
        # cocotb overlooks an error in the last task to end, so this one must start before the other.
        cocotb.start_soon(self._await_the_end_of_the_test())
        self._serving = cocotb.start_soon(serve)

    async def _await_the_end_of_the_test(self) -> None:
        try:
            await cocotb.triggers.Event().wait()
        except CancelledError:
            self._finish()
            # If it has failed the test already, the unfinished rest is no news.
            if not self._serving.done() or self._serving.cancelled():
                self._take_events()
            raise

    def _finish(self) -> None:
        number("finish", self._instance.handle)

    def _end_job(self, kind: Event, text: str) -> None:
        """Only a terminal has jobs."""

    def _take_events(self) -> None:
        errors = []
        for kind, text in self._instance.events():
            if kind == Event.NOTE:
                self.log.info("%s", text)
            elif kind == Event.WARNING:
                self.log.warning("%s", text)
            elif kind == Event.ERROR:
                self.log.error("%s", text)
                errors.append(text)
            elif kind == Event.ATR:
                self.log.info("ATR %s", text)
                self.atrs.append(bytes.fromhex(text))
            elif kind == Event.EXCHANGE:
                self.log.info("%s", text)
                command, response = map(bytes.fromhex, text.split("=>"))
                self.exchanges.append((command, response))
            else:
                self._end_job(kind, text)
        if errors:
            raise AssertionError("\n".join(errors))
