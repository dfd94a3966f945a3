"""A long run of the exported Verilog against the compiled model."""

from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from ...hw.loading import register_writes
from ...model.channel import noisy_frames
from ...model.codes.code import MIN_LENGTH
from ...model.codes.families.derived import random_code
from ...model.config import Config, amended, design_of, format_of
from ...model.errors import check_range
from ...model.ports.packets import (
    Output,
    Outputs,
    frames_in,
    marked,
    named_mode,
    output_arrays,
    packet,
    sample_tags,
)
from ...system.processes import run_jobs
from ..benches.compare import Mismatch
from ..benches.native import RegisterWrite
from ..benches.traffic import Timing, Traffic
from ..bulk import decode_frames
from ..designs import check_of
from .frames import corner_packets, in_packets, some_lengths, source_of
from .rtl import RtlDecoder
from .verification import BENCH_TOP

_USUAL_ROWS = 1_000_000
_RUN_FRAMES = 10_000
_CODE_FRAMES = 2000
_PAUSE_CHANCES = (0, 0.05, 0.5, 0.9)
# For this many rows, one frame is an edge case and one has a random length.
_ODD_EVERY = 100


def _noisy(config: Config, ebn0_db: float, frames: int, seed: int) -> list[bytes]:
    code, n = format_of(config).code, config.code.n
    _, llrs = noisy_frames(code, ebn0_db, frames, seed=seed, llr_bits=config.llr_bits)
    spare = (0, 0), (0, len(packet(config, llrs[0, :n])) - n)
    rows = np.pad(llrs.reshape(-1, n), spare, constant_values=-1)
    return list(map(np.ndarray.tobytes, rows.reshape(frames, -1)))


def _packets(config: Config, frames: int, rng: np.random.Generator) -> list[bytes]:
    seed, ebn0_db = int(rng.integers(2**31)), rng.uniform(*source_of(config).ebn0_db)
    modes = enumerate(config.modes)
    kinds = [(mode, own.at_length(n)) for mode, own in modes for n in some_lengths(own, rng)]
    share = -(-frames // len(kinds))
    runs = [
        [marked(data, mode) for data in _noisy(own, ebn0_db, share, seed + i)]
        for i, (mode, own) in enumerate(kinds)
    ]
    packets = [*chain.from_iterable(runs)]
    packets = [packets[i] for i in rng.permutation(len(packets))[:frames]]
    odd = min(frames * source_of(config).bulk(config) // _ODD_EVERY, frames // 10)
    for corner in islice(corner_packets(config, seed), odd):
        step = 1 if config.dma else config.llrs_per_beat
        length = step * int(rng.integers(1, 2 * config.beats * config.llrs_per_beat // step + 1))
        for data in (corner, marked(rng.bytes(length), named_mode(corner))):
            packets[rng.integers(frames)] = data
    return in_packets(config, packets, rng)


def _another_code(core: Config, rng: np.random.Generator) -> Config:
    """A random code or coset, a little smaller than the core's own, and a random limit."""
    n, redundancy = core.code.n, core.code.redundancy
    # The bench counts a frame's beats, on the soft stream and in a DMA's packets, by the core's.
    counted = core.soft_output or core.dma
    shortest = (core.beats - 1) * core.llrs_per_beat + 1 if counted else 3 * n // 4
    n = int(rng.integers(max(shortest, redundancy + 1, MIN_LENGTH), n + 1))
    code = random_code(n, n - max(1, redundancy - int(rng.integers(3))), int(rng.integers(2**31)))
    code = replace(code, offset=int(rng.integers(2)) << (n - 1))
    limit = design_of(core).rule.some_limit(rng)
    return amended(core, code=code, constraints=None, constraint_rows=None, **limit)


def _run(rtl: RtlDecoder, first: int, frames: int, seed: int) -> Mismatch | None:
    core, rng = rtl.config, np.random.default_rng([seed, first])
    # The model knows a deadline's cuts only for the code that a core was built from.
    step = _CODE_FRAMES if core.programmable and not core.max_cycles else frames
    config, expected = core, []
    items: list[bytes | RegisterWrite] = []
    for start in range(0, frames, step):
        packets = _packets(config, min(step, frames - start), rng)
        expected.append(output_arrays(config, packets, decode_frames, core))
        if start + step < frames:  # The next code is written while this one's frames flow.
            config = _another_code(core, rng)
            *writes, commit = register_writes(core, config)
            items += [*writes, *packets, commit]
        else:
            items += packets
    idle, stall = rng.choice(_PAUSE_CHANCES, 2).tolist()
    if check_of(core).promises and rng.random() < 0.5:  # Those hold while the sinks are ready.
        stall = 0
    traffic = Traffic(idle, stall, int(rng.integers(2**31)))
    results = rtl.stream(items, traffic)
    wanted = Outputs(*map(np.concatenate, zip(*expected, strict=True)))
    came = Outputs(results.tdata, results.tuser, results.tlast, results.soft_packets)
    differences = (np.c_[a != b].any(axis=1) for a, b in zip(wanted, came, strict=True))
    only_packets = (each for each in items if isinstance(each, bytes))
    check, sent = check_of(core), [data for data, _ in frames_in(core, only_packets)]
    for i in np.flatnonzero(sum(differences)):
        word = Output(int.from_bytes(came.tdata[i].tobytes(), "little"), int(came.tuser[i]), True)
        age = results.offered[i] - results.arrived[i]
        if came.tlast[i] == wanted.tlast[i] and check.excused(sent[i], word, age):
            continue
        texts = (
            f"tdata 0x{data[i][::-1].tobytes().hex()}, tuser {user[i]:#010x}, tlast {last[i]:d}"
            + f", soft output {soft[i].tolist()}" * core.soft_output
            for data, user, last, soft in (wanted, came)
        )
        return Mismatch(int(results.departed[i]), first + int(i), None, *texts)
    tags = np.array(sample_tags(core, len(sent)), np.uint64)
    for i in np.flatnonzero(results.tags != tags):
        wrong = (f"tag {each[i]:#x}" for each in (tags, results.tags))
        return Mismatch(int(results.departed[i]), first + int(i), None, *wrong)
    clocks = results.arrived, results.waited, results.offered, results.departed
    mistimed = check.mistimed(sent, Timing(*(each.tolist() for each in clocks)), traffic)
    return next((replace(each, frame=first + each.frame) for each in mistimed), None)


def frames_to_send(config: Config, frames: int | None) -> int:
    """As many as were asked for; or as many as have the usual number of rows."""
    return _USUAL_ROWS // source_of(config).bulk(config) if frames is None else frames


def soak(
    config: Config,
    *,
    frames: int | None = None,
    seed: int = 0,
    verilog: str | None = None,
    name: str = BENCH_TOP,
) -> Mismatch | None:
    """Stream noisy, misframed and extreme frames under random stalls; return the first difference.

    The frames go in runs, each from a reset and with its own noise level and traffic. A
    programmable core is also loaded with other codes while they flow.

    Args:
        frames: Left out, a million; fewer of a product's blocks or of long packets.
        verilog: Run this text, with top module ``name``, and not a fresh export.
    """
    frames = frames_to_send(config, frames)
    each = -(-_RUN_FRAMES // source_of(config).bulk(config))
    starts = range(0, check_range("the number of frames", frames, 1), each)
    check_range("the seed", seed, 0)
    rtl = RtlDecoder(config, verilog=verilog, name=name)
    jobs = (
        (
            first,
            partial("frames from {}".format, first),
            partial(_run, rtl, first, min(each, frames - first), seed),
        )
        for first in starts
    )
    return next(filter(None, run_jobs(jobs, len(starts), None).values()), None)
