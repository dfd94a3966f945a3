"""The cycle-level bench in cocotb. This module runs inside the simulator."""

import random
from collections.abc import Iterator
from itertools import islice
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from .cocotb_runner import job, reply
from .traffic import Recording, Traffic


def _pauses(chance: float, seed: int) -> Iterator[bool]:
    rng = random.Random(seed)
    while True:
        yield rng.random() < chance


async def power_up(dut: Any, traffic: Traffic) -> list[Any]:
    """Start the clock, reset for one cycle, and return the stream source and then each sink."""
    outputs = [name for name in ("m_axis", "m_axis_soft") if hasattr(dut, f"{name}_tready")]
    dut.rst.value = 1
    dut.s_axis_tvalid.value = 0
    for name in outputs:
        dut[f"{name}_tready"].value = 0
    for name in ("s_axil_awvalid", "s_axil_wvalid", "s_axil_arvalid"):
        if hasattr(dut, name):
            dut[name].value = 0
    Clock(dut.clk, 10, unit="ns").start(start_high=False)
    await ClockCycles(dut.clk, 1)
    dut.rst.value = 0
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sinks = [
        AxiStreamSink(AxiStreamBus.from_prefix(dut, each), dut.clk, dut.rst) for each in outputs
    ]
    for salt, port in enumerate([source, *sinks]):
        chance = traffic.idle if port is source else traffic.stall
        port.log.setLevel("WARNING")
        if chance:
            port.set_pause_generator(_pauses(chance, 3 * traffic.seed + salt))
    return [source, *sinks]


@cocotb.test()
async def record(dut: Any) -> None:
    """Send the job's packets, and record every word and every clock of every search."""
    packets, traffic, timeout, tags, trace_names = job()
    traces = [getattr(dut.netlist, name) for name in trace_names]
    source, _, *soft = await power_up(dut, traffic)
    left, tag_bits = iter(tags), len(getattr(dut, "s_axis_tuser", ()))
    for packet in packets:
        beats = islice(left, -(-len(packet) // source.byte_lanes))
        users = [tag for tag in beats for _ in range(source.byte_lanes)][: len(packet)]
        ids, users = [x >> tag_bits for x in users], [x % (1 << tag_bits) for x in users]
        source.send_nowait(AxiStreamFrame(packet, tuser=users or None, tid=ids or None))
    recording, edge = Recording(), RisingEdge(dut.clk)
    marks = [dut[name] for name in ("m_axis_tid", "m_axis_tuser") if hasattr(dut, name)]
    known = str.maketrans("XZ", "00")  # Payloads whose flags are low may be unknown.
    while recording.answered(bool(soft)) < len(packets) and recording.clocks < timeout:
        await edge
        recording.note(int(str(trace.value).translate(known), 2) for trace in traces)
        handshakes = dut.s_axis_tvalid, dut.s_axis_tready, dut.m_axis_tvalid
        recording.note_ports(*(bool(each.value) for each in handshakes))
        if dut.m_axis_tvalid.value and dut.m_axis_tready.value:
            user = int("".join(str(each.value) for each in marks) or "0", 2)
            recording.note_word(int(dut.m_axis_tdata.value), user, int(dut.m_axis_tlast.value))
        if soft and dut.m_axis_soft_tvalid.value and dut.m_axis_soft_tready.value:
            data = dut.m_axis_soft_tdata
            recording.note_soft(int(data.value), len(data), int(dut.m_axis_soft_tlast.value))
        recording.clocks += 1
    reply(recording)
