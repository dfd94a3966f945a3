"""The real host client runs curves on the simulated top of a board with a tester."""

import json
import random
import signal
import subprocess
import sys
from functools import partial
from itertools import count
from pathlib import Path

import pytest

from orbgrand.boards import BoardTester
from orbgrand.boards.top import SerialDecoder, SerialTester
from orbgrand.model import Config, ToolError, load_code
from orbgrand.model.tester.registers import BUSY, STATUS
from orbgrand.sim.monte_carlo import tested
from orbgrand.sim.tester.frames import model_counts
from support.board import simulated

pytestmark = pytest.mark.long

CONFIG = Config(load_code("bch:31,21,shorten=12"), llrs_per_beat=4)
DESIGN = "bch:31,21,shorten=12 --llrs-per-beat 4"
CURVE = f"simulate {DESIGN} --ebn0 3,5 --frames 16384 --json"
RUN = tested.TestedExperiment(CONFIG, None).run_of(3, 0, 3000)


@pytest.fixture
def board():
    with simulated(SerialTester, CONFIG) as board:
        yield board


@pytest.fixture
def curve(run):
    """What the tester's Verilog gives, without a link."""
    rows = json.loads(run(f"{CURVE} --backend tester").out)
    assert [row["frames"] for row in rows] == [16384] * 2 and rows[1]["block_errors"]
    return rows


def at_byte(board, number, act):
    """Do something once so many bytes have gone to the board."""
    sent = count()

    def tamper(byte, to_board):
        if to_board and next(sent) == number:
            act()
        return byte

    board.tamper = tamper


def bytes_of(board, work):
    """How many go to the board."""
    sent = []
    board.tamper = lambda byte, to_board: sent.append(to_board) or byte
    work()
    return sum(sent)


def test_a_curve_is_the_same_with_bytes_lost_damaged_and_added(run, board, curve):
    rng, faults = random.Random(0), []

    def tamper(byte, to_board):
        if rng.random() > 0.002:
            return byte
        faults.append(to_board)
        return rng.choice([b"", b"", rng.randbytes(1), byte + b"\xc0", byte + rng.randbytes(1)])

    board.tamper = tamper
    result = run(f"{CURVE} --port {board.port} --timeout 0.5")
    assert json.loads(result.out) == curve and min(map(faults.count, (True, False))) > 10


def test_what_was_counted_survives_unplugging_and_ctrl_c(run, board, curve):
    def saved():
        return sum(point["frames"] for point in json.loads(Path("s").read_text())["points"])

    def after_starts(board, starts, act):
        """A start is the one write to address 0."""
        seen, left = bytearray(), count(starts - 1, -1)

        def tamper(byte, to_board):
            seen.extend(byte * to_board)
            if to_board and seen[-5:-4] + seen[-2:] == b"\xc0\1\0" and not next(left):
                act()
            return byte

        board.tamper = tamper

    line = f"{CURVE} --save s --timeout 20 --port"
    with simulated(SerialTester, CONFIG) as first:
        after_starts(first, 4, first.unplug)
        cut = run(f"{line} {first.port}")
    assert (cut.status, cut.out) == (2, "") and "if the board was unplugged" in cut.err
    assert 0 < (before := saved()) < 16384

    after_starts(board, 9, lambda: host.send_signal(signal.SIGINT))
    command = [sys.executable, "-m", "orbgrand", *line.split(), board.port]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A background job ignores it.
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    host = subprocess.Popen(command, **pipes, text=True, preexec_fn=heed)
    out, err = host.communicate()
    assert (host.returncode, out) in ((130, ""), (-signal.SIGINT, "")) and "Traceback" not in err
    assert before < saved() < 2 * 16384

    assert json.loads(run(f"{line} {board.port}").out) == curve


@pytest.mark.parametrize("share", [0.1, 0.5, 0.8, 0.9, 0.95])
@pytest.mark.sampled(3)
def test_a_reset_at_any_time_costs_no_count(board, share):
    with BoardTester(CONFIG, board.port, timeout=1) as host:
        table = bytes_of(board, lambda: host(RUN._replace(frames=1)))
    resets = []
    at_byte(board, int(share * table), lambda: resets.append(board.reset()))
    with BoardTester(CONFIG, board.port, timeout=1) as host:
        counts = host(RUN)
    assert resets and counts.items() > model_counts(CONFIG, RUN).items()


def test_a_tester_that_stays_busy_without_a_word_has_hung(board, monkeypatch):
    with BoardTester(CONFIG, board.port, timeout=20) as host:
        honest, polls = host._read, count()

        def stuck(addresses):
            answers = dict.fromkeys(honest(addresses), 1000 * next(polls))
            return answers | {STATUS.address: BUSY, 0x28: 7}

        monkeypatch.setattr(host, "_read", stuck)
        with pytest.raises(ToolError, match="has hung"):
            host(RUN)


def test_the_wrong_bitstream_is_named(run, board):
    Path("llrs").write_text("5 " * 19)
    port = f"--timeout 20 --port {board.port}"
    assert "holds a tester" in run(f"decode {DESIGN} llrs {port}").err
    for other in "--min-gap 3", "--message-positions last":
        result = run(f"simulate {DESIGN} {other} --frames 10 {port}")
        assert result.status == 2 and "built for another configuration" in result.err
    assert run(f"simulate {DESIGN} --message-positions first --frames 10 {port}").status == 0
    with simulated(SerialDecoder, CONFIG) as plain:
        refused = run(f"simulate {DESIGN} --timeout 2 --port {plain.port}")
    assert "holds a decoder alone" in refused.err


def test_silence_is_an_error(board):
    board.tamper = lambda *_: b""
    with BoardTester(CONFIG, board.port, timeout=0.05) as host:
        with pytest.raises(ToolError, match="no sound answer"):
            host(RUN)
