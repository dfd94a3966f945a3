"""Runs one pipeline stage alone, in Amaranth's simulator and then as Verilog under cocotb."""

import cocotb
from amaranth import Const, Module, ResetInserter, Value
from amaranth.lib import data, wiring
from amaranth.sim import Simulator
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge

from orbgrand.hw.emit.netlist import ports_of, to_verilog
from orbgrand.sim.benches.cocotb_runner import job, run_cocotb


def run_stage(build, script, timeout=20_000):
    """Drive ``build()`` from a generator that yields each clock's inputs and is sent its outputs.

    Inputs keep their values until set again. The script makes the assertions; the Verilog must then
    repeat every output of every clock.
    """
    stage, clocks = build(), []
    ports = ports_of(stage)
    outputs = [name for name, (direction, _) in ports.items() if direction == "output"]

    async def bench(ctx):
        inputs = next(script)
        while len(clocks) < timeout:
            for name, value in inputs.items():
                ctx.set(ports[name][1], value)
            clocks.append({name: ctx.get(Value.cast(port)) for name, (_, port) in ports.items()})
            seen = {name: ctx.get(ports[name][1]) for name in outputs}
            await ctx.tick()
            try:
                inputs = script.send(seen)
            except StopIteration:
                return
        raise AssertionError("the stage timed out")

    simulator = Simulator(stage)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    run_cocotb(to_verilog(build(), "stage"), "stage", __name__, (clocks, outputs))


def held(stage):
    """A stage with an input ``hold`` that keeps it in reset, as it is between searches."""

    class Held(wiring.Component):
        def elaborate(self, platform):
            m = Module()
            m.submodules.inner = ResetInserter(self.hold)(stage)
            outer = ports_of(self)
            for name, (direction, port) in ports_of(stage).items():
                pair = (port, outer[name][1])
                target, source = pair if direction == "input" else pair[::-1]
                m.d.comb += target.eq(source)
            return m

    return Held({**stage.signature.members, "hold": wiring.In(1)})


def stream_through(rng, payloads, constants, outputs):
    """A script that sends payloads to ``i`` and collects ``o``, with stalls on both."""
    payloads, quiet = list(payloads), 0
    while quiet < 30:
        valid = bool(payloads) and rng.random() < 0.8
        ready = rng.random() < 0.6
        inputs = {"i_valid": valid, "i_payload": payloads[0] if valid else {}, "o_ready": ready}
        seen = yield inputs | constants
        if valid and seen["i_ready"]:
            payloads.pop(0)
        if ready and seen["o_valid"]:
            outputs.append(fields(seen["o_payload"]))
        quiet = 0 if payloads or seen["o_valid"] else quiet + 1


def fields(payload):
    """A struct constant as nested dicts and lists, less the fields that have no bits."""
    if isinstance(payload, int | Const):
        return payload
    if isinstance(payload.shape(), data.ArrayLayout):
        return [fields(payload[key]) for key, _ in payload.shape()]
    return {key: fields(payload[key]) for key, field in payload.shape() if field.width}


@cocotb.test()
async def replay(dut):
    clocks, outputs = job()
    dut.rst.value = 0
    Clock(dut.clk, 10, unit="ns").start(start_high=False)
    for clock, values in enumerate(clocks):
        for name in values.keys() - outputs:
            dut[name].value = values[name]
        await RisingEdge(dut.clk)
        for name in outputs:
            # A RAM's read port starts at zero in Amaranth, and unknown in Verilog.
            value = int(str(dut[name].value).replace("X", "0"), 2)
            assert value == values[name], f"{name} differs on clock {clock}"
