"""A board's tester, called like a function."""

import secrets
import threading
import time
from collections.abc import Iterable
from itertools import count, islice

from ..model.config import Config, design_of
from ..model.errors import ToolError
from ..model.ports.registers import Write
from ..model.tester.registers import (
    BUSY,
    CONTROL,
    COUNTED,
    COUNTERS,
    LOADED,
    STATUS,
    Counts,
    Run,
    counts_of,
)
from ..model.tester.table import Table
from .line import TRIES, Line, crc
from .protocol import ACCESS, NUMBER_BITS, REPLY, tester_identity

_BURST = 32
"""Accesses go out together, as a USB adapter may hold each reply back for 16 ms."""
_GAP = 2 * (REPLY.size + NUMBER_BITS // 8 + 2) + 4
"""The board hears nothing while it replies. This covers a reply whose every byte is escaped."""
_POLL_SECONDS = 0.01
_PROGRESS = COUNTERS["frames"].address, COUNTERS["clocks"].address


class BoardTester(Line):
    """The ``tester`` of ``simulate_tester`` for a board. Use it in a ``with`` block.

    The board only does what an intact request asks, and any may be repeated. So one that is
    unanswered for ``timeout`` seconds is sent again, and a run that a reset cut is made again.
    """

    def __init__(self, config: Config, port: str, *, timeout: float = 2.0) -> None:
        super().__init__(config, port, timeout, tester_identity)
        self._table: Table = ()
        self._turn = threading.Lock()
        # Replies to an earlier host may still be on their way.
        self._numbers = (each % 2**NUMBER_BITS for each in count(secrets.randbits(NUMBER_BITS)))

    def _burst(self, accesses: dict[int, int]) -> dict[int, int]:
        """The answers to those of these accesses that get one."""
        requests = {
            (x := next(self._numbers)): (at, ACCESS.pack(at, x, data))
            for at, data in accesses.items()
        }
        answers, last = {}, [*requests][-1]
        for reply in self._exchange((each for _, each in requests.values()), _GAP):
            at, request = requests.get(reply.word, (0, b""))
            if reply.tag == crc(request) and reply.intact:
                answers[at] = reply.user
            if reply.word == last:
                break
        return answers

    def _access(self, accesses: dict[int, int]) -> dict[int, int]:
        """The answers to them all, by address. They may be made in any order."""
        answers: dict[int, int] = {}
        silent = 0
        while left := {at: data for at, data in accesses.items() if at not in answers}:
            answers |= (new := self._burst(dict(islice(left.items(), _BURST))))
            if (silent := 0 if new else silent + 1) == TRIES:
                raise self._silence()
        return answers

    def _write(self, writes: Iterable[Write]) -> None:
        self._access({at + 1: data for at, data in writes})

    def _read(self, addresses: Iterable[int]) -> dict[int, int]:
        return self._access(dict.fromkeys(addresses, 0))

    def _start(self, run: Run) -> None:
        if self._table != run.table:
            self._table = ()
            # The first word marks the table as loaded, so any later reset shows.
            first, *others = run.table_writes()
            self._write([first])
            self._write(others)
            self._table = run.table
        self._write(run.setting_writes())
        self._write(CONTROL.writes(1))

    def _wait(self, run: Run) -> None:
        """Until the run ends, or has had no word for longer than any frame can take."""
        design, idle, before = design_of(self._config), 0, (-1, 0)
        while (now := self._read([STATUS.address, *_PROGRESS]))[STATUS.address] & BUSY:
            frames, clocks = (now[each] for each in _PROGRESS)
            if idle > design.handling + design.patience + run.period or before == (frames, clocks):
                raise ToolError(f"the tester on {self._port} has hung: try a lower --clock")
            idle = (idle + (clocks - before[1]) % 2**32) * (frames == before[0])
            before = frames, clocks
            time.sleep(_POLL_SECONDS)

    def __call__(self, run: Run) -> Counts:
        with self._turn:
            for _ in range(TRIES):
                self._start(run)
                self._wait(run)
                answers = self._read(COUNTED)
                if self._read([STATUS.address])[STATUS.address] == LOADED:
                    return counts_of(answers)
                self._table = ()
        raise ToolError(f"the board on {self._port} keeps being reset: check its power")
