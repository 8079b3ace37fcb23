"""The reference R-UIM card, CAVE and ATR parsing. `ruim.cocotb` puts ruim on a design's pins."""

import json
from dataclasses import dataclass
from typing import Any

from . import cave
from ._library import Error, Instance, StrPath, text

__all__ = ["Atr", "Card", "Error", "cave", "parse_atr"]


class Card:
    """The reference card at the level of commands. `profile` is a built-in name or a path."""

    def __init__(self, profile: StrPath = "omh") -> None:
        self._model = Instance("model", profile=profile)

    def reset(self) -> bytes:
        """Returns the ATR."""
        return bytes.fromhex(text("reset", self._model.handle))

    def exchange(self, command: bytes) -> bytes:
        """Returns any data, and then the two status bytes."""
        return bytes.fromhex(text("exchange", self._model.handle, command.hex()))


@dataclass(frozen=True)
class Atr:
    """An answer to reset. A value that is reserved or invalid is None."""

    convention: str | None
    protocols: list[int]
    fi: int | None
    di: int | None
    n: int
    wi: int
    historical: bytes
    #: Each broken rule, as "rule: message". A sound ATR has none.
    errors: list[str]
    #: All that `ruim atr --json` tells of it.
    report: dict[str, Any]


def parse_atr(atr: bytes) -> Atr:
    report = json.loads(text("atr", atr.hex()))
    errors = [finding for finding in report["findings"] if finding["severity"] == "error"]
    return Atr(
        **{name: report[name] for name in ("convention", "protocols", "fi", "di", "n", "wi")},
        historical=bytes.fromhex(report["historical"]),
        errors=[f"{error['rule']}: {error['message']}" for error in errors],
        report=report,
    )
