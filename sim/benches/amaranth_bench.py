"""The cycle-level bench in Amaranth's own simulator."""

import random
from collections import deque
from collections.abc import Sequence
from typing import Any

from amaranth import Cat
from amaranth.sim import Simulator

from ...model.ports.packets import beats_of, keeps_of
from .traffic import Recording, Traffic


def record_amaranth(
    design: Any, packets: Sequence[bytes], traffic: Traffic, timeout: int, tags: Sequence[int] = ()
) -> Recording:
    """Send packets through a decoder or an encoder, for at most ``timeout`` clocks. Any
    ``tags`` are each beat's ``tuser``, with any ``tid`` above."""
    source, sink, soft = design.s_axis, design.m_axis, getattr(design, "m_axis_soft", None)
    tag, user = (Cat(getattr(x, name, ()) for name in ("tuser", "tid")) for x in (source, sink))
    watched = sink.tdata, user, sink.tlast
    recording = Recording()

    async def bench(ctx: Any) -> None:
        rng = random.Random(traffic.seed)
        width, offering = len(source.tdata) // 8, False
        beats = deque(zip(beats_of(width, packets), keeps_of(width, packets), strict=True))
        while recording.answered(soft is not None) < len(packets) and recording.clocks < timeout:
            if not offering and beats and rng.random() >= traffic.idle:
                (data, last), keep = beats.popleft()
                if hasattr(source, "tkeep"):
                    ctx.set(source.tkeep, keep)
                if tags:
                    ctx.set(tag, tags[len(recording.inputs)])
                ctx.set(source.tdata, data)
                ctx.set(source.tlast, last)
                offering = True
            ctx.set(source.tvalid, offering)
            ctx.set(sink.tready, rng.random() >= traffic.stall)
            if soft is not None:
                ctx.set(soft.tready, rng.random() >= traffic.stall)
                if ctx.get(soft.tvalid & soft.tready):
                    recording.note_soft(ctx.get(soft.tdata), len(soft.tdata), ctx.get(soft.tlast))
            _, _, taken, valid, ready, *seen = await ctx.tick().sample(
                source.tready, sink.tvalid, sink.tready, *watched, *design.traces
            )
            recording.note_ports(offering, bool(taken), bool(valid))
            offering = offering and not taken
            if valid and ready:
                recording.note_word(*seen[:3])
            recording.note(seen[3:])
            recording.clocks += 1

    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return recording
