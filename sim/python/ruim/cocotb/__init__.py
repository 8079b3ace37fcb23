"""A terminal, a card and a monitor for cocotb. Each lasts for the cocotb test that makes it.

I/O is given in one of two ways, both in the design's terms: `io` is its inout port, or `io_in` is
the input that reads the line and `io_low` the output that pulls it low.
"""

from ._follower import Card, Monitor
from ._terminal import Terminal

__all__ = ["Card", "Monitor", "Terminal"]
