"""The areas of the decoders that search, stage by stage."""

from ....model.designs.search.design import Searching
from ....model.designs.search.packets import Packets
from ....model.sketch import Memory, Sketch, whole_depth

# A ring of pulses that is shorter than this is a shift register.
_SHORTEST_RING = 96


def _notes(design: Searching) -> Memory:
    """The flipper's."""
    bits = (design.code.n - 1).bit_length()
    return Memory(design.note_banks * design.code.redundancy, 2 * bits, block=True)


def _core(design: Searching) -> Sketch:
    n, checks, bits = design.code.n, design.code.redundancy, design.rule.llr_bits - 1
    frame = n * bits
    scanner = Sketch(1.9 * n + 0.53 * frame, 3.2 * n + 0.47 * frame)
    scanner += Sketch(0.28 * frame, 1.3 * frame) * design.scan.loads_ahead
    tables = _notes(design), Memory(whole_depth(n), max(16, checks), rom=True)
    results = Memory(design.core_slots, checks + 8 * n.bit_length())
    flipper = Sketch(71 + 15 * checks, 76 + 12 * checks, tables)
    return (
        scanner
        + design.engine.sketch()
        + flipper
        + Sketch(0.57 * n, 1.1 * n, (results,)) * design.pooled
    )


def _timing(design: Searching) -> Sketch:
    if not (schedule := design.schedule):
        return Sketch()
    clocks = schedule.cut_off - schedule.numbered - 1
    ring = Sketch(memories=(Memory(whole_depth(clocks), 1, block=True),))
    return Sketch(200, 270) + (ring if clocks > _SHORTEST_RING else Sketch(0, clocks))


def searching(design: Searching) -> Sketch:
    """A pool of cores, and all around it."""
    n, checks, bits = design.code.n, design.code.redundancy, design.rule.llr_bits - 1
    bus, lanes, slots = design.llrs_per_beat, min(design.scan.lanes, n), design.capacity
    ports = Sketch(79 + 1.5 * n + 2.7 * bus * bits, 160 + 2.4 * n + 2.8 * lanes * bits)
    if design.beats > 1:
        columns = Memory(whole_depth(design.beats), max(16, bus * checks), rom=True)
        waiting = 0.8 * n * -(-design.sieved // design.beats)
        ports += Sketch(0.16 * bus * checks, 1.5 * bus * checks + waiting, (columns,))
    numbers = slots.bit_length() + (design.schedule.bits if design.schedule else 0)
    backlog = Memory(whole_depth(slots) * design.scan.parts, lanes * bits, block=True)
    jobs = Memory(whole_depth(slots), checks + numbers + design.scan.skipped, block=slots > 64)
    words = Memory(whole_depth(slots), n + 3 + n.bit_length() * design.wide, block=slots > 64)
    soft = Memory(whole_depth(slots) * design.beats, bus * (bits + 1))
    shared = Sketch(memories=(backlog, jobs, words, *[soft] * design.soft)) + _timing(design)
    shared += Sketch(26 * n, 25 * n) * any(design.triage)
    shared += Sketch(4.7 * n + 1.5 * n * design.wide, 3.6 * n + n * design.wide) * design.pooled
    return ports + shared + _core(design) * design.cores


def packets(design: Packets) -> Sketch:
    """One core, whose frames lie in RAMs."""
    n, checks, slots = design.code.n, design.code.redundancy, design.slots
    bits, depth = (n - 1).bit_length(), whole_depth(n)
    stored = Memory(slots * depth, bits + 1, block=True), Memory(slots * depth // 8, 8)
    queues = Memory(slots, checks + bits + 2), Memory(slots, bits + 3), Memory(32, bits)
    tables = Memory(depth, -(-checks // 16) * 16, rom=True), _notes(design)
    tails = Memory(design.rule.max_magnitude + 1, bits)
    logic = 26 * bits + 19 * checks, 38 * bits + 16 * checks
    return Sketch(*logic, (*stored, *queues, *tables, tails)) + design.engine.sketch()
