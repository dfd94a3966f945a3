"""Signals, at each stage of a command. Each test waits for a state, and never for a time."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from signal import SIGHUP, SIGINT, SIGTERM
from subprocess import PIPE

import numpy as np
import psutil
import pytest

from orbgrand.model import Config, ToolError, load_code
from orbgrand.sim import decode_frames, simulate, simulate_product
from orbgrand.sim.bulk import decode_on_all_cores
from orbgrand.system.processes import run_jobs, run_tool
from support import long

PATIENCE = 300
WORDS = {SIGINT: "interrupted", SIGTERM: "terminated", SIGHUP: "hung up"}
WIDE = "bch:255,191,shorten=127"
NOISE = np.random.default_rng(0).choice([-1, 1], (1, 128))
# A tool that leaves a file, and has a child and a grandchild. No shell need be on PATH.
FAMILY = "import os, tempfile, time; tempfile.mkstemp(); os.fork() or os.fork(); time.sleep(1000)"
# `run`, with some lines of a test in place of a command.
SCRIPT = """
import os, signal, sys, time
import orbgrand.cli.main as cli
def command():
{}
cli.main = command
cli.run()
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def heed():
    """A shell's background job ignores SIGINT, and its children would inherit that."""
    for number in WORDS:
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def python(*words, **options):
    options = {"stdout": PIPE, "stderr": PIPE, "text": True, "preexec_fn": heed} | options
    with subprocess.Popen([sys.executable, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def script(*lines, **options):
    return python("-c", SCRIPT.format("\n".join(f"    {line}" for line in lines)), **options)


def ended_by(process, number, *, send=True):
    """Its output, once it has ended as it should. Lines of progress may come first."""
    if send:
        process.send_signal(number)
    process.wait(PATIENCE)
    *progress, last = process.stderr.read().splitlines()
    assert (process.returncode, last) == (128 + number, f"orbgrand: {WORDS[number]}")
    assert all(line.startswith("orbgrand: ") and "error:" not in line for line in progress)
    assert last not in progress
    return process.stdout and process.stdout.read()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_nothing_heavy_is_imported_before_signals_are_handled():
    with python("-c", "import sys, orbgrand.cli.main; print('numpy' in sys.modules)") as process:
        assert process.stdout.read() == "False\n"


@pytest.mark.parametrize("module", ["orbgrand.system.signals", "numpy"])
def test_a_signal_during_the_imports(module):
    hook = f"lambda event, what: event == 'import' and what[0] == {module!r} and raise_signal(2)"
    start = f"import sys; from signal import *; sys.addaudithook({hook})"
    with python("-c", f"{start}; from orbgrand.cli.main import run; run()", "--help") as process:
        assert ended_by(process, SIGINT, send=False) == ""


@pytest.mark.parametrize("handling", ["time.sleep(1000)", "raise ImportError", "return 0"])
def test_a_library_that_swallows_the_interrupt_changes_nothing(handling):
    lines = "try: signal.raise_signal(2)", "except KeyboardInterrupt: pass", handling
    with script("print('whole'); print('half', end='')", *lines) as process:
        assert ended_by(process, SIGINT, send=False) == "whole\n"


def test_nohup_is_respected():
    def ignore():
        signal.signal(SIGHUP, signal.SIG_IGN)

    with script("signal.raise_signal(signal.SIGHUP)", preexec_fn=ignore) as process:
        assert process.wait(PATIENCE) == 0


def test_a_pipe_that_no_one_reads_ends_with_a_whole_line():
    with script("print(('1' * 100 + '\\n') * 100_000)") as process:
        first = os.read(process.stdout.fileno(), 1).decode()
        lines = (first + ended_by(process, SIGINT)).split("\n")
    assert set(lines[:-1]) == {"1" * 100} and lines[-1] == ""


def test_a_signal_among_the_renames_waits_for_the_last(tmp_path):
    lines = (
        "from pathlib import Path; from orbgrand.system.writing import write_files",
        "sys.addaudithook(lambda event, _: event == 'os.rename' and signal.raise_signal(15))",
        "write_files({Path('a'): '1', Path('b'): '2'}); print('not reached')",
    )
    with script(*lines, cwd=tmp_path) as process:
        assert ended_by(process, SIGTERM, send=False) == ""
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "1", "b": "2"}


@pytest.mark.parametrize(("number", "pooled"), [(SIGINT, False), (SIGTERM, True), (SIGHUP, False)])
def test_no_tool_lives_on_nor_its_children_nor_their_files(tmp_path, number, pooled):
    tool = f"lambda: run_tool('python', [sys.executable, '-c', {FAMILY!r}])"
    call = f"run_jobs([(0, str, {tool})], 1, 1)" if pooled else f"({tool})()"
    lines = "from orbgrand.system.processes import run_jobs, run_tool", call
    with script(*lines, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:

        def family():
            assert process.poll() is None, process.stderr.read()
            members = psutil.Process(process.pid).children(recursive=True)
            return members * (len(members) == 3)

        tools = until(family)
        ended_by(process, number)
    until(lambda: all(map(is_gone, tools)))
    assert not list(tmp_path.iterdir())


def test_a_job_that_fails_stops_the_others(tmp_path):
    def fail():
        until((tmp_path / "begun").exists)
        run_tool("false", [sys.executable, "-c", "raise SystemExit(1)"])

    def linger():
        run_tool("python", [sys.executable, "-c", f"open('begun', 'w'); {FAMILY}"], cwd=tmp_path)

    with pytest.raises(ToolError, match="false failed"):
        run_jobs([(0, str, linger), (1, str, fail)], 2, 2)


def test_decode_keeps_the_words_in_front_of_an_endless_search(tmp_path):
    words = "decode", WIDE, "-", "--hard", "--guess-size", 8
    with (
        (tmp_path / "words").open("w") as file,
        python("-m", "orbgrand", *words, stdin=PIPE, stdout=file) as process,
    ):
        print("0" * 128 + "\n" + "0" * 128, file=process.stdin, flush=True)
        until(lambda: (tmp_path / "words").read_text().count("\n") == 2)
        clock = psutil.Process(process.pid).cpu_times
        before = clock().user
        print("".join("01"[int(each < 0)] for each in NOISE[0]), file=process.stdin, flush=True)
        until(lambda: clock().user > before + 0.3)
        ended_by(process, SIGINT)
    assert (tmp_path / "words").read_text() == ("0" * 128 + "\n") * 2


@pytest.mark.long
def test_a_signal_while_numba_compiles(tmp_path):
    words = "simulate", "ebch:32,21", "--metric", "ml", "--errors", 10**9
    with python("-m", "orbgrand", *words, env=os.environ | {"ORBGRAND_CACHE": tmp_path}) as process:
        until(lambda: list(tmp_path.rglob("*.nbc")))
        ended_by(process, SIGINT)


@pytest.mark.parametrize("number", [SIGTERM, long(SIGINT)])
def test_simulate_saves_its_last_counts(tmp_path, number):
    """No periodic save comes, and the first Eb/N0 is done when the second gets its first task."""
    lines = (
        "from orbgrand.model import Config, load_code",
        "from orbgrand.sim.monte_carlo import run",
        "run._PROGRESS_SECONDS, batches = 1e9, run._batches",
        "run._batches = lambda *given: print(given[1]) or batches(*given)",
        "config = Config(load_code('ebch:32,21'))",
        "run.simulate([config], [0, 30], frames=10**15, errors=10, save='run.json')",
    )
    with script(*lines, cwd=tmp_path) as process:
        assert [float(process.stdout.readline()) for _ in range(2)] == [0, 30]
        ended_by(process, number)
    assert json.loads((tmp_path / "run.json").read_text())["points"][0]["block_errors"][0] >= 10
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]


def searching():
    """How many threads are inside a kernel."""
    return sum(
        frame.f_code.co_name == "run" and frame.f_code.co_filename.endswith("jit.py")
        for frame in sys._current_frames().values()
    )


def interrupted(call):
    """Interrupt a search that would take years, and wait until it has ended."""

    def interrupt():
        until(searching)
        before = time.process_time()
        until(lambda: time.process_time() > before + 0.1 and searching())
        signal.pthread_kill(threading.main_thread().ident, SIGINT)

    theirs = signal.signal(SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.signal(SIGINT, theirs)
    until(lambda: not searching())


ENDLESS = {
    "ml": {"metric": "ml", "guess_size": 8},
    "logistic": {"engine": "solve", "max_weight": 1024},
    "llr": {"metric": "llr", "max_weight": 1024, "margin": 1024},
}


@pytest.mark.parametrize("metric", ENDLESS)
def test_a_program_gets_its_interrupt_and_its_core_back(metric):
    config = Config(load_code(WIDE), **ENDLESS[metric])
    assert decode_frames(config, abs(NOISE)).found.all()
    interrupted(lambda: decode_frames(config, NOISE))
    assert decode_frames(config, abs(NOISE)).found.all()


def test_the_same_on_all_cores():
    config, frames = Config(load_code(WIDE), **ENDLESS["ml"]), np.tile(NOISE, (4096, 1))
    frames[0] = abs(frames[0])
    assert decode_on_all_cores(config, abs(frames)).found.all()
    interrupted(lambda: decode_on_all_cores(config, frames))


def test_the_same_in_simulate():
    config = Config(load_code(WIDE), **ENDLESS["ml"])
    simulate([config], [30], frames=1)
    interrupted(lambda: simulate([config], [-5], channel="hard", workers=2))


@pytest.mark.long
def test_the_same_in_a_product_code():
    config = Config(load_code("ebch:128,64"), soft_output=True, max_weight=1024)
    interrupted(lambda: simulate_product(config, [-5], workers=1))
