"""The clocks that shared stages take. The gateware is tested against each, and the designs add
them up."""

INGEST_LATENCY = 1
"""From a beat on the input port to its magnitudes."""
SYNDROME_LATENCY = 4
"""From a frame's last magnitudes to its hard decision and its syndrome."""
FIRST_COLUMN = 2
"""From a position to its column. So it is the first clock of a search that can bring one."""
FLIP_LATENCY = 3
"""From the clock after the flipper's last turn to its mask."""
GUARD_TURNS = 2
"""What the flipper waits for a winner's whole weight, to hold that against a guard."""

OUTPUT_LATENCY = 1
"""From a word's parts to the output port."""
EXTRINSIC_LATENCY = 3
"""From a beat's magnitudes and its candidates' masks to its extrinsic LLRs."""
COLLECT_LATENCY = 1
"""From a core's correction, on its turn, to the collector's."""
DISTRIBUTED_DEPTH = 32
"""The deepest RAM that costs few enough LUTs as distributed RAM."""
ROWS_PER_CLOCK = 4
"""Constraint rows that a column is eliminated on in one clock."""
XOR_FAN_IN = 16
"""Bits that a stage of the encoder, or of message recovery, adds up: two levels of LUTs."""
COUNT_GROUP = 6
"""Bits that the first stage of a count adds up."""
SUM_FAN_IN = 3
"""Numbers that a stage of a sum adds up."""
METRIC_FAN_IN = 5
"""The same in the sums of a candidate's pivots, which a search waits for."""


def tree_depth(terms: int, fan_in: int) -> int:
    """The levels of a tree that joins ``terms`` values, ``fan_in`` at a time."""
    depth = 0
    while terms > 1:
        terms = -(-terms // fan_in)
        depth += 1
    return depth


def queue_latency(depth: int = DISTRIBUTED_DEPTH) -> int:
    """Through an empty queue. A deep one is a block RAM, whose slow output gets a register."""
    return 2 + (depth > DISTRIBUTED_DEPTH)


def count_latency(n: int) -> int:
    """From n marks to their number."""
    return 1 + tree_depth(-(-n // COUNT_GROUP), SUM_FAN_IN)


def triage_latency(n: int) -> int:
    """From a syndrome to the frame's verdict: locating a lone error, and counting its rank."""
    return 5 + count_latency(n)
