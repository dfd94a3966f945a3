"""The host's end of the serial link."""

import binascii
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, Self

from ..model.config import Config
from ..model.errors import InputError, ToolError
from ..model.upgrade import flags_to_add
from ..system.processes import require_package
from ..system.threads import POLL_SECONDS, current_stop
from . import protocol
from .protocol import REPLY

if sys.platform == "win32":
    _PORT_ERRORS = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)  # pyserial lets the second through.

TRIES = 4
_LONGEST_REPLY = 1024
_END, _ESC = bytes([protocol.END]), bytes([protocol.ESC])
_ESCAPES = (
    (_ESC, _ESC + bytes([protocol.ESCAPED_ESC])),
    (_END, _ESC + bytes([protocol.ESCAPED_END])),
)
_HOLDS = {
    protocol.identity: "a decoder alone: use decode --port, or build it with --tester",
    protocol.tester_identity: "a tester: use simulate --port, or build it without --tester",
}


class Reply(NamedTuple):
    """A sound one. Its ``tag`` says which request it answers, and that may not be ``intact``."""

    tag: bytes
    intact: bool
    user: int
    word: int


def crc(data: bytes) -> bytes:
    """A packet's, which is also a request's tag."""
    return binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _framed(request: bytes) -> bytes:
    request = crc(request) + request
    for plain, escaped in _ESCAPES:
        request = request.replace(plain, escaped)
    return _END + request + _END


class Line:
    """A board on a serial port, which must have the ``identity`` of a configuration. Use it in a
    ``with`` block."""

    def __init__(
        self, config: Config, port: str, timeout: float, identity: Callable[[Config], int]
    ) -> None:
        require_package("pyserial", "boards")
        import serial

        if not 0 < timeout < math.inf:
            raise InputError(f"the time-out must be a positive number of seconds, not {timeout}")
        self._config, self._port, self._timeout, self._identity = config, port, timeout, identity
        self._own = self._identities(config)
        try:
            self._serial = serial.Serial(
                port,
                protocol.BAUD,
                timeout=min(timeout, POLL_SECONDS),
                write_timeout=timeout,
                exclusive=True,
            )
        except (*_PORT_ERRORS, ValueError) as error:
            raise ToolError(f"cannot open the serial port {port}: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._serial.close()

    def _identities(self, config: Config) -> set[int]:
        """Bits may also go to a board that was not built for them."""
        return {self._identity(each) for each in (config, replace(config, hard=False))}

    @contextmanager
    def _plugged(self) -> Iterator[None]:
        try:
            yield
        except _PORT_ERRORS as error:
            raise ToolError(
                f"the serial port {self._port} failed ({error.args[-1]}): if the board was "
                "unplugged, plug it in and load the bitstream again"
            ) from None

    def _foreign(self, built_for: int) -> InputError:
        config, board = self._config, f"the board on {self._port}"
        for identity, holds in _HOLDS.items():
            if identity(config) == built_for:
                return InputError(f"{board} holds {holds}")
        remedy = "give the code and the design options that orbgrand board was given"
        if flags := flags_to_add([config], lambda each: built_for in self._identities(*each)):
            remedy = f"add {flags}"
        return InputError(f"{board} was built for another configuration: {remedy}")

    def _reply(self, packet: bytes) -> Reply:
        built_for, tag, flags, user = REPLY.unpack_from(packet)
        if built_for not in self._own:
            raise self._foreign(built_for)
        if not flags & protocol.SELF_TEST_PASSED:
            raise ToolError(f"the board on {self._port} failed its self-test")
        word = int.from_bytes(packet[REPLY.size :], "little")
        return Reply(tag, bool(flags & protocol.INTACT), user, word)

    def _exchange(self, requests: Iterable[bytes], gap: int = 0) -> Iterator[Reply]:
        """Send requests with a ``gap`` of idle bytes, and yield the replies that come in time."""
        with self._plugged():
            self._serial.reset_input_buffer()
            self._serial.write((_END * gap).join(map(_framed, requests)))
        pending, deadline = b"", time.monotonic() + self._timeout
        while time.monotonic() < deadline:
            current_stop().check()
            with self._plugged():
                came = self._serial.read(max(1, self._serial.in_waiting))
            *packets, pending = (pending[-_LONGEST_REPLY:] + came).split(_END)
            for packet in packets:
                for plain, escaped in reversed(_ESCAPES):
                    packet = packet.replace(escaped, plain)
                if len(packet) > REPLY.size + 2 and crc(packet[:-2]) == packet[-2:]:
                    yield self._reply(packet[:-2])

    def _silence(self, more: str = "") -> ToolError:
        return ToolError(
            f"no sound answer from {self._port} in {TRIES} tries of {self._timeout:g} s: "
            "check that the bitstream is loaded and that this is its UART (on an iCEBreaker or a "
            f"Tang the second port, such as /dev/ttyUSB1){more}"
        )
