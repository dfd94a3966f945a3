"""The real host client against the simulated top, through a pseudo-terminal."""

import os
import pty
import re
import threading
import tty
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from amaranth.sim import Simulator
from amaranth_boards.ulx3s import ULX3S_45F_Platform

from orbgrand.boards import BOARDS, BoardDecoder, power_on_check
from orbgrand.boards.top import BoardTop, SerialDecoder
from orbgrand.model import Config, InputError, ToolError, load_code
from orbgrand.model.ports.packets import Output
from orbgrand.model.ports.status import answer
from support import text

OPTIONS = ["hamming:7,4", "-p", "1", "--budget", "9", "--llrs-per-beat", "2", "--llr-bits", "8"]
CONFIG = Config(load_code("hamming:7,4"), constraints=1, budget=9, llrs_per_beat=2, llr_bits=8)
DIVISOR = 4
# -64 and -37 are the two bytes that the link has to escape.
FRAMES = np.array([[-64, -37, 9, -36, -35, 60, 2], [5, 6, 7, 8, -3, 9, 9], [-1] * 7])


@contextmanager
def terminal():
    board_end, host_end = pty.openpty()
    tty.setraw(host_end)
    os.set_blocking(board_end, False)
    try:
        yield board_end, os.ttyname(host_end)
    finally:
        os.close(board_end)
        os.close(host_end)


@contextmanager
def simulated_board(config=CONFIG):
    """``to_board`` and ``to_host`` list what replaces the next bytes; None leaves one be."""
    top, stop = SerialDecoder(config, DIVISOR), threading.Event()
    simulator = Simulator(top)
    with terminal() as (line, port):
        board = SimpleNamespace(port=port, to_board=[], to_host=[], leds=None)

        def disturbed(faults, data):
            fault = faults.pop(0) if faults else None
            return data if fault is None else fault

        async def receive(ctx):
            while not stop.is_set():
                board.leds = ctx.get(top.passed), ctx.get(top.failed)
                try:
                    data = disturbed(board.to_board, os.read(line, 1)) if any(board.leds) else b""
                except BlockingIOError:
                    data = b""
                for bit in [0, *(data[0] >> i & 1 for i in range(8)), 1] if data else [1]:
                    ctx.set(top.rx, bit)
                    await ctx.tick().repeat(DIVISOR)

        async def transmit(ctx):
            while True:
                await ctx.negedge(top.tx)
                await ctx.tick().repeat(DIVISOR // 2)
                byte = 0
                for i in range(8):
                    await ctx.tick().repeat(DIVISOR)
                    byte |= ctx.get(top.tx) << i
                os.write(line, disturbed(board.to_host, bytes([byte])))

        simulator.add_clock(1e-6)
        simulator.add_testbench(receive)
        simulator.add_testbench(transmit, background=True)
        thread = threading.Thread(target=simulator.run)
        thread.start()
        try:
            yield board
        finally:
            stop.set()
            thread.join()


def test_the_command_decodes_on_a_board_and_refuses_another_configuration(orbgrand):
    Path("llrs").write_text(str(FRAMES.tolist()))
    with simulated_board() as board:
        result = orbgrand("decode", *OPTIONS, "llrs", "--port", board.port, "--timeout", "20")
        wrong = orbgrand("decode", "hamming:7,4", "llrs", "--port", board.port, "--timeout", "20")
    assert result.out.split() == [text(answer(CONFIG, frame).word) for frame in FRAMES]
    assert board.leds == (1, 0)
    assert wrong.status == 2 and "built for another configuration" in wrong.err


def test_the_chase_metric_decodes_on_a_board_that_knows_its_suspects(orbgrand):
    Path("llrs").write_text(str(FRAMES.tolist()))
    config = Config(CONFIG.code, metric="chase", suspects=2, llrs_per_beat=2, llr_bits=8)
    command = "decode hamming:7,4 llrs --metric chase --llrs-per-beat 2 --llr-bits 8 --status"
    with simulated_board(config) as board:
        result, wrong = (
            orbgrand(*command.split(), "--suspects", each, "--port", board.port, "--timeout", "20")
            for each in (2, 3)
        )
    assert result.out == orbgrand(*command.split(), "--suspects", 2).out
    assert result.out.count("found") == len(FRAMES) and board.leds == (1, 0)
    assert wrong.status == 2 and "built for another configuration" in wrong.err


@pytest.mark.parametrize(
    ("earlier", "named", "flags"),
    [
        ({"metric": "logistic"}, "", "--metric logistic"),
        ({"min_gap": 0}, "--metric ml", "--min-gap 0"),
    ],
    ids=["no metric", "ml"],
)
def test_a_board_of_the_earlier_defaults_is_refused_with_the_flags_that_reach_it(
    run, earlier, named, flags
):
    frames = [*FRAMES[1:].tolist(), [0, 0, 0, 0, 0, 0, 9]]  # The last is a tie.
    Path("llrs").write_text(str(frames))
    command = f"decode hamming:7,4 llrs --llrs-per-beat 2 --status {named}"
    with simulated_board(Config(CONFIG.code, llrs_per_beat=2, **earlier)) as board:
        refused, result = (
            run(f"{command} {more} --port {board.port} --timeout 20") for more in ("", flags)
        )
    assert (refused.status, refused.out) == (2, "")
    assert refused.err.endswith(f"was built for another configuration: add {flags}\n")
    assert result.status == 0 and result.out.count("found") == len(frames)
    assert result.out == run(f"{command} {flags}").out != run(command).out


@pytest.mark.long
def test_the_link_regains_step_after_any_kind_of_damage():
    # The request is END, two bytes of CRC, seven LLRs and END.
    faults = [
        ("to_board", 5, b""),
        ("to_board", 5, b"\x80"),
        ("to_board", 6, b"\xc0"),
        ("to_board", 1, b""),
        ("to_board", 10, b""),
        ("to_host", 8, b""),
        ("to_host", 12, b"\x55"),
    ]
    word, user, _ = answer(CONFIG, FRAMES[1])
    with simulated_board() as board, BoardDecoder(CONFIG, board.port, timeout=2.5) as host:
        for direction, index, fault in faults:
            getattr(board, direction).extend([None] * index + [fault])
            got, status = host.decode(FRAMES[1])
            assert (text(got), status) == (text(word), user) and not getattr(board, direction)


def test_a_failed_self_test_shows_on_the_leds_and_to_the_host(monkeypatch):
    monkeypatch.setattr(power_on_check, "expected_outputs", lambda *_: [Output(0, 0, True)] * 3)
    with simulated_board() as board, BoardDecoder(CONFIG, board.port, timeout=20) as host:
        with pytest.raises(ToolError, match="failed its self-test"):
            host.decode(FRAMES[0])
    assert board.leds == (0, 1)


def test_silence_and_missing_ports_are_errors(tmp_path):
    with terminal() as (_, port), BoardDecoder(CONFIG, port, timeout=0.05) as host:
        with pytest.raises(ToolError, match=r"no sound answer .* in 4 tries"):
            host.decode(FRAMES[0])
        with pytest.raises(InputError, match="n = 7"):
            host.decode([1, 2])
    with pytest.raises(ToolError, match="cannot open the serial port"):
        BoardDecoder(CONFIG, str(tmp_path / "missing"))


def test_a_board_that_is_unplugged_between_frames_is_one_message():
    board_end, host_end = pty.openpty()
    with BoardDecoder(CONFIG, os.ttyname(host_end)) as host:
        os.close(board_end)
        os.close(host_end)
        with pytest.raises(ToolError, match="if the board was unplugged"):
            host.decode(FRAMES[0])


@pytest.mark.parametrize(("name", "pin"), [("gpio0", "L2"), ("en", "F1")], ids=["old", "new"])
def test_the_ulx3s_holds_its_esp32_s_boot_pin_high(name, pin):
    top = BoardTop(SerialDecoder(CONFIG, 25), BOARDS["ulx3s-45f"])
    files = ULX3S_45F_Platform().build(top, do_build=False).files
    assert re.search(rf'"esp32_0__{name}__io" SITE "{pin}"', files["top.lpf"])
    buffer = re.search(rf"module \\top.esp32_{name}\n.*?\nend", files["top.il"], re.DOTALL)[0]
    assert re.search(r"connect \\o\S* 1'1\nconnect \\oe 1'1", buffer)
