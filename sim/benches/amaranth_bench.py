"""The cycle-level bench in Amaranth's own simulator."""

import random
from collections import deque
from collections.abc import Sequence
from typing import Any

from amaranth.sim import Simulator

from ...hw.decoder import Decoder
from ...model.config import Config
from ...model.packets import beats_of
from .traffic import Recording, Traffic


def record_amaranth(
    config: Config, packets: Sequence[bytes], traffic: Traffic, timeout: int
) -> Recording:
    """Send packets through the Amaranth design, for at most ``timeout`` clocks."""
    decoder, recording = Decoder(config), Recording()
    source, sink = decoder.s_axis, decoder.m_axis

    async def bench(ctx: Any) -> None:
        rng = random.Random(traffic.seed)
        beats, offering = deque(beats_of(config, packets)), False
        while recording.answered(config.soft_output) < len(packets) and recording.clocks < timeout:
            if not offering and beats and rng.random() >= traffic.idle:
                data, last = beats.popleft()
                ctx.set(source.tdata, data)
                ctx.set(source.tlast, last)
                offering = True
            ctx.set(source.tvalid, offering)
            ctx.set(sink.tready, rng.random() >= traffic.stall)
            if config.soft_output:
                soft = decoder.m_axis_soft
                ctx.set(soft.tready, rng.random() >= traffic.stall)
                if ctx.get(soft.tvalid & soft.tready):
                    recording.note_soft(ctx.get(soft.tdata), len(soft.tdata), ctx.get(soft.tlast))
            _, _, taken, sent, word, user, *traces = await ctx.tick().sample(
                source.tready, sink.tvalid & sink.tready, sink.tdata, sink.tuser, *decoder.traces
            )
            offering = offering and not taken
            if sent:
                recording.outputs.append((recording.clocks, word, user))
            recording.note(traces)
            recording.clocks += 1

    simulator = Simulator(decoder)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return recording
