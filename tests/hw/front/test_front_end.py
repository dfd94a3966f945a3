"""The stages from the input port to the syndrome, each alone."""

from dataclasses import replace

import numpy as np
import pytest

from orbgrand.hw.front.framing import Framing
from orbgrand.hw.front.ingest import Ingest
from orbgrand.hw.front.syndrome import SyndromeUnit
from orbgrand.model import Config, gf2
from orbgrand.model.ports.packets import beats_of
from orbgrand.model.timing import INGEST_LATENCY, SYNDROME_LATENCY
from support import random_code
from support.stage import beat_stream, fields, from_clock

CONFIG = Config(random_code(22, 7))
# Six beats, the last half empty.
FRAMING = Framing(n=22, lanes=4, magnitude=3, slots=4)


def test_ingest_saturates_every_byte_and_repairs_framing(run_stage):
    values = np.resize(np.arange(-128, 128), (12, 22))
    packets = [row.astype(np.int8).tobytes() + b"\x81\x81" for row in values]
    packets[3:3] = [packets[0][:8], packets[1] + packets[2]]

    def script():
        beats, taken, rng = [], [], np.random.default_rng(0)
        for data, last in [*beats_of(4, packets), *[(None, 0)] * 4]:
            while True:
                valid = data is not None and rng.random() < 0.8
                inputs = {"s_axis_tvalid": valid, "s_axis_tdata": data or 0, "s_axis_tlast": last}
                seen = yield inputs | {"release": rng.random() < 0.1}
                beats += [fields(seen["o_payload"]) | {"clock": seen["clock"]}] * seen["o_valid"]
                if data is None or (valid and seen["s_axis_tready"]):
                    taken.append(seen["clock"])
                    break
        assert len(beats) == 6 * len(packets)
        for number, packet in enumerate(packets):
            frame = beats[6 * number :][:6]
            llrs = np.full(24, 127)
            kept = np.frombuffer(packet[:22], np.int8)
            llrs[: len(kept)] = kept
            # The excess of a long frame may replace its last magnitudes, but never its signs.
            magnitudes = [m for b in frame for m in b["magnitudes"]]
            meant = 20 if len(packet) > 24 else 24
            assert magnitudes[:meant] == list(np.minimum(abs(llrs), 7))[:meant]
            assert sum(b["signs"] << 4 * i for i, b in enumerate(frame)) == gf2.pack(llrs < 0)
            assert [(b["index"], b["last"]) for b in frame] == [(i, i == 5) for i in range(6)]
            assert (frame[-1]["slot"], frame[-1]["misframed"]) == (number % 4, len(packet) != 24)
            came = [taken.pop(0) for _ in range(len(packet) // 4)]
            if len(came) > 6:  # The last beat of a long frame waits for the packet's end.
                came[5:] = came[-1:]
            assert [b["clock"] - INGEST_LATENCY for b in frame[: len(came)]] == came

    run_stage(
        lambda: Ingest(FRAMING, capacity=4), script(), only_while={"next_index": from_clock(1)}
    )


def kept_packets(n, lanes):
    """A DMA's packets: the ``tkeep`` of each beat, and for each frame the LLRs that it lacks."""
    beats, whole = -(-n // lanes), (1 << lanes) - 1
    first = (beats - 1) * lanes  # Of the last beat's positions.
    front, needed = [whole] * (beats - 1), (1 << n - first) - 1
    yield [*front, whole], [[]]
    yield [*front, needed >> 1], [[n - 1]]
    yield [*front, needed], [[]]  # Spare lanes need not be kept.
    yield [*front, whole - 1], [[first]]  # A hole.
    yield [0] * (beats - 1) + [whole], [[]]  # Only the last beat's counts,
    yield [*front, 0, *front, needed], [[], []]  # and not that of a frame inside the packet.
    yield [*front, whole, *front, 0], [[], range(first, n)]
    yield [1], [range(1, n)]
    yield [*front, whole], [[]]


@pytest.mark.parametrize(
    ("size", "lanes", "n"),
    [(22, 4, None), (6, 8, None), (8, 8, None), (22, 4, 22), (22, 4, 11), (22, 4, 3), (7, 8, 5)],
)
def test_behind_a_dma_a_frame_whose_last_beat_lacks_an_llr_is_misframed(run_stage, size, lanes, n):
    """With an ``n``, a code of that length is loaded."""
    framing, rng = replace(FRAMING, n=size, lanes=lanes, dma=True), np.random.default_rng(2)
    loaded, n = n is not None, n or size
    packets = list(kept_packets(n, lanes))

    def script():
        beats, constants = [], {"s_axis_tdata": int.from_bytes(b"\xfe" * lanes)}
        constants |= {"last_position": n - 1} if loaded else {}
        sent = [(keep, i == len(each)) for each, _ in packets for i, keep in enumerate(each, 1)]
        inside = quiet = 0
        while quiet < 12:
            valid = bool(sent) and rng.random() < 0.7
            keep, last = sent[0] if valid else (0, 1)
            inputs = {"s_axis_tvalid": valid, "s_axis_tkeep": keep, "s_axis_tlast": last}
            seen = yield inputs | constants | {"release": inside > 0}
            del sent[: valid and seen["s_axis_tready"]]
            beats += [fields(seen["o_payload"])] * seen["o_valid"]
            inside, quiet = seen["o_valid"] and seen["o_payload"].last, 0 if sent else quiet + 1
        frames = [(each, i < len(own)) for _, own in packets for i, each in enumerate(own, 1)]
        assert len(beats) == framing.beats * len(frames)
        for number, (lacking, continued) in enumerate(frames):
            frame = beats[framing.beats * number :][: framing.beats]
            there = [i < n and i not in lacking for i in range(framing.beats * lanes)]
            assert [m for b in frame for m in b["magnitudes"]] == [2 if x else 7 for x in there]
            assert sum(b["signs"] << lanes * i for i, b in enumerate(frame)) == gf2.pack(there)
            assert (frame[-1]["misframed"], frame[-1]["continued"]) == (bool(lacking), continued)

    only_while = {"next_index": from_clock(1)}
    run_stage(lambda: Ingest(framing, capacity=4, loaded=loaded), script(), only_while=only_while)


@pytest.mark.parametrize(
    ("clean_zeros", "searched"), [(22, ()), (3, (7,)), (1, (6, 7)), (0, (2, 6, 7))]
)
def test_the_syndrome_unit_sends_only_frames_in_error_or_in_doubt_to_the_search(
    run_stage, clean_zeros, searched
):
    """Frames 2, 6 and 7 are codewords with no zeros, two and three. Frame 8 is muted."""
    rng = np.random.default_rng(1)
    words, magnitudes = rng.integers(0, 2, (9, 22)), np.ones((9, 24), int)
    words[[2, 6, 7]], words[8] = CONFIG.code.encode(words[[2, 6, 7], :15]), 0
    magnitudes[6, [0, 21]] = magnitudes[7, [3, 4, 21]] = magnitudes[8] = 0
    columns = [*CONFIG.checks.columns, 0, 0]

    def script():
        hard, jobs, due, index = [], [], [], 0
        signs = np.pad(words, [(0, 0), (0, 2)]).reshape(-1, 6, 4)
        for inputs in beat_stream(rng, zip(magnitudes.reshape(-1, 6, 4), signs, strict=True)):
            table = sum(column << 7 * i for i, column in enumerate(columns[4 * index :][:4]))
            index = inputs["i_payload"].get("index", 0)
            seen = yield inputs | {"columns": table}
            assert seen["words_valid"] == (seen["clock"] in due) >= seen["jobs_valid"]
            due += [seen["clock"] + SYNDROME_LATENCY] * inputs["i_payload"].get("last", 0)
            hard += [seen["words_payload"].hard] * seen["words_valid"]
            assert not seen["words_valid"] or seen["words_payload"].muted == (len(hard) == 9)
            jobs += [fields(seen["jobs_payload"])] * seen["jobs_valid"]
        assert hard == [gf2.pack(word) for word in words]
        assert jobs == [
            {"syndrome": gf2.combine(columns, hard[i]), "slot": i % 4}
            for i in sorted((0, 1, 3, 4, 5, *searched))
        ]

    word, job = FRAMING.word(), FRAMING.job(7)
    run_stage(lambda: SyndromeUnit(FRAMING, word=word, job=job, clean_zeros=clean_zeros), script())
