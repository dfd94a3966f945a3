"""cocotb tests of faults and of reprogramming. This module runs inside the simulator."""

import random
from itertools import cycle, islice

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamFrame

from orbgrand.hw import register_writes
from orbgrand.model.config import design_of
from orbgrand.model.ports.packets import expected_outputs, named_mode, soft_packets
from orbgrand.sim.benches.cocotb_bench import power_up
from orbgrand.sim.benches.cocotb_runner import job, reply
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets


def soon(awaitable):
    return with_timeout(awaitable, 200, "us")


class Sinks:
    """The output streams as one."""

    def __init__(self, *streams):
        self.streams = streams

    def pause(self, *paused):
        for stream, value in zip(self.streams, cycle(paused), strict=False):
            stream.pause = value

    def clear(self):
        for stream in self.streams:
            stream.clear()

    def empty(self):
        return all(stream.empty() for stream in self.streams)


async def start(dut, traffic):
    source, *sinks = await power_up(dut, traffic)
    return source, Sinks(*sinks)


async def expect(sink, config, packets, core=None):
    size = (core or config).output_bytes
    for packet in packets:
        words, *soft = [await soon(stream.recv(compact=False)) for stream in sink.streams]
        outputs = expected_outputs(config, [packet], core)
        assert bytes(words.tdata) == b"".join(o.tdata.to_bytes(size, "little") for o in outputs)
        ids = words.tid[::size] or [0] * len(outputs)
        users = [tid << 32 | user for tid, user in zip(ids, words.tuser[::size], strict=True)]
        assert users == [each.tuser for each in outputs], packet.hex()
        assert [bytes(each.tdata) for each in soft] == soft_packets(outputs), packet.hex()


async def reset(dut, source):
    source.clear()
    dut.rst.value = 1
    await RisingEdge(dut.clk)
    dut.rst.value = 0
    await RisingEdge(dut.clk)


def send(source, packets):
    for packet in packets:
        source.send_nowait(AxiStreamFrame(packet, tid=named_mode(packet)))


@cocotb.test()
async def reset_at_random(dut):
    """Each run of packets is cut by a reset, some clocks after so many have been answered. Returns
    the ``tdata``, ``tuser`` and ``tid`` of their answers."""
    source, sink = await start(dut, Traffic(idle=0.2, stall=0.3))
    came = []
    for packets, answers, clocks in job():
        send(source, packets)
        frames = [await soon(sink.streams[0].recv()) for _ in range(answers)]
        came.append([(bytes(each.tdata), each.tuser, each.tid) for each in frames])
        await ClockCycles(dut.clk, clocks)
        await reset(dut, source)
        sink.clear()
    reply(came)


@cocotb.test()
async def reset_at_every_clock(dut):
    """The frames before a reset cover ingest, search and a stalled output; those after must be
    answered exactly, with nothing left over."""
    config = job()
    source, sink = await start(dut, Traffic())
    packets = list(islice(corner_packets(config, 1), 6))
    for delay in range(1, 100):
        sink.pause(delay % 2, delay % 3 == 0)
        send(source, packets[3:] + packets[:3])
        await ClockCycles(dut.clk, delay)
        await reset(dut, source)
        assert not dut.s_axis_tready.value
        sink.clear()
        sink.pause(False)
        send(source, packets[:2])
        await expect(sink, config, packets[:2])
    await ClockCycles(dut.clk, 300)
    assert sink.empty()


@cocotb.test()
async def stall_for_thousands_of_clocks(dut):
    config = job()
    source, sink = await start(dut, Traffic())
    packets = list(islice(corner_packets(config, 2), max(30, 2 * design_of(config).capacity)))
    send(source, packets)
    # With soft output, each stream stalls alone.
    soft = config.soft_output
    for group, paused in ((packets[:3], (True, False)), (packets[3:], (not soft, True))):
        sink.pause(*paused)
        await ClockCycles(dut.clk, 2500)
        assert sink.streams[paused.index(True)].bus.tvalid.value and not dut.s_axis_tready.value
        sink.pause(False)
        await expect(sink, config, group)
    await ClockCycles(dut.clk, 300)
    assert sink.empty()


@cocotb.test()
async def transfer(dut):
    """What a DMA would write to memory: each output stream's packets, without ``tuser``."""
    source, sink = await start(dut, Traffic(idle=0.3, stall=0.5))
    send(source, packets := job())
    reply([[bytes((await soon(each.recv())).tdata) for _ in packets] for each in sink.streams])
    await ClockCycles(dut.clk, 200)
    assert sink.empty()


@cocotb.test()
async def switch_codes_mid_stream(dut):
    """Each code is written while frames of the one before flow, and committed inside a frame."""
    core, others = job()
    source, sink = await start(dut, Traffic(idle=0.3, stall=0.4))
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
    for half in (bus.write_if, bus.read_if):
        half.log.setLevel("WARNING")
    rng = random.Random(0)
    for channel in (bus.write_if.aw_channel, bus.write_if.w_channel, bus.write_if.b_channel):
        channel.set_pause_generator(iter(lambda: rng.random() < 0.3, None))

    async def write(address, value, size=4):
        return (await soon(bus.write(address, value.to_bytes(size, "little")))).resp

    assert await soon(bus.read_dword(4)) == core.code.n | core.code.redundancy << 16
    assert (await soon(bus.read(0x100, 4))).resp == AxiResp.SLVERR
    for seed, (old, new) in enumerate(zip([core, *others], [*others, core], strict=True)):
        *packets, last = islice(corner_packets(old, seed), 12)
        send(source, packets)
        checking = cocotb.start_soon(expect(sink, old, [*packets, last], core))
        *writes, commit = register_writes(core, new)
        for address, value in writes:
            assert await write(address, value) == AxiResp.OKAY
        for bad in ((0xC, 1), (0x1FC, 1), (0x3FF8, 1), (0, 1, 1)):
            assert await write(*bad) == AxiResp.SLVERR
        await soon(source.wait())
        await ClockCycles(dut.clk, 3)

        source.clear_pause_generator()
        source.pause = False
        last = last[: old.beats * old.llrs_per_beat] if old.dma else last  # One frame.
        send(source, [last])
        while not (dut.s_axis_tvalid.value and dut.s_axis_tready.value):
            await RisingEdge(dut.clk)
        source.pause = True
        assert await write(*commit) == AxiResp.OKAY
        assert await soon(bus.read_dword(0)) == 1 and not source.idle()
        following = list(islice(corner_packets(new, seed), 8))
        send(source, following)
        source.set_pause_generator(iter(lambda: rng.random() < 0.3, None))
        await checking
        await expect(sink, new, following, core)
        assert await soon(bus.read_dword(0)) == 0
