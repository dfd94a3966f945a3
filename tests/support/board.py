"""A board's top in Verilator, behind a pseudo-terminal whose bytes can be tampered with."""

import os
import pty
import select
import signal
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from orbgrand.hw.emit.lint import waived
from orbgrand.hw.emit.netlist import to_verilog
from orbgrand.sim.benches.verilator import build_simulator

DIVISOR = 4


@cache
def _program(kind, config):
    text = waived(to_verilog(kind(config, DIVISOR), "board"))
    text = f"/* verilator lint_off CASEOVERLAP */\n{text}"  # The link's chains of Elif.
    main = Path(__file__).with_name("uart_bench.cpp").read_text()
    return build_simulator(text, "board", main=main)


class Board:
    """``tamper`` gets each byte and whether it goes to the board, and returns what arrives."""

    def __init__(self, kind, config):
        self.tamper = lambda byte, _: byte
        self._line, self._host_end = pty.openpty()
        tty.setraw(self._host_end)
        self.port, self._plugged = os.ttyname(self._host_end), True
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        self._chip = subprocess.Popen([_program(kind, config), str(DIVISOR)], **pipes)
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    def _carry(self):
        ends = {self._line: self._chip.stdin.fileno(), self._chip.stdout.fileno(): self._line}
        os.set_blocking(self._line, False)
        while self._plugged:
            for end in select.select([*ends], [], [], 0.02)[0]:
                with suppress(BlockingIOError):  # As when no host reads.
                    data = (bytes([each]) for each in os.read(end, 4096))
                    os.write(ends[end], b"".join(self.tamper(x, end == self._line) for x in data))
        os.close(self._line)
        os.close(self._host_end)

    def reset(self):
        self._chip.send_signal(signal.SIGUSR1)

    def unplug(self):
        self._plugged = False

    def close(self):
        self.unplug()
        self._thread.join()
        self._chip.kill()
        self._chip.communicate()


@contextmanager
def simulated(kind, config):
    board = Board(kind, config)
    try:
        yield board
    finally:
        board.close()
