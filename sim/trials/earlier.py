# amaranth: UnusedElaboratable=no
"""Checks Verilog that an earlier release wrote. That kept its words, but not its clocks."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...hw.emit.design import manifest
from ...model.channel import noisy_frames
from ...model.config import Config, format_of
from ...model.errors import InputError, check_range
from ...model.ports.packets import emitted, packet
from ..benches.compare import Mismatch
from ..benches.traffic import Traffic
from ..bulk import decode_frames
from .frames import source_of
from .rtl import RtlDecoder

_RUN_FRAMES = 10_000


def check_earlier(
    config: Config, ports: object, *, frames: int, seed: int, verilog: str, name: str
) -> Mismatch | None:
    """The first difference among noisy frames under stalls. Late and muted ones are left out."""
    if ports != manifest(config, name, "decoder", False)["ports"]:
        raise InputError("this release gives that design other ports: generate it again")
    rtl, rng = RtlDecoder(config, verilog=verilog, name=name), np.random.default_rng(seed)
    untimed = replace(config, max_cycles=None, max_latency=None)
    size = min(-(-check_range("the number of frames", frames, 1) // 4), _RUN_FRAMES)
    for first in range(0, frames, size):
        level, count = rng.uniform(*source_of(config).ebn0_db), min(size, frames - first)
        options: Any = {"seed": int(rng.integers(2**31)), "llr_bits": config.llr_bits}
        llrs = noisy_frames(format_of(config).code, level, count, **options)[1]
        came = rtl.stream((packet(config, each) for each in llrs), Traffic(0.2, 0.3, seed))
        kept = np.flatnonzero(~came.late & llrs.any(axis=1))
        wanted = decode_frames(untimed, llrs[kept])
        ours = emitted(config, wanted.words), wanted.tuser, wanted.extrinsic
        theirs = came.words[kept], came.tuser[kept], came.extrinsic[kept]
        for i in np.flatnonzero(
            sum(np.c_[a != b].any(axis=1) for a, b in zip(ours, theirs, strict=True))
        ):
            texts = (
                f"word {''.join(map(str, word[i]))}, tuser {user[i]:#010x}"
                + f", soft output {soft[i].tolist()}" * config.soft_output
                for word, user, soft in (ours, theirs)
            )
            return Mismatch(int(came.departed[kept[i]]), first + int(kept[i]), None, *texts)
    return None
