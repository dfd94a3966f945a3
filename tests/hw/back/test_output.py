"""The output port alone."""

from orbgrand.hw.back.layouts import result_layouts
from orbgrand.hw.back.output import Output
from orbgrand.hw.front.framing import Framing
from orbgrand.model.timing import OUTPUT_LATENCY

WORD = Framing(n=20, lanes=8, magnitude=5).word()
RESULTS = result_layouts(n=20, pattern={"pattern": 20}, weight=6, slot=2, count=0)


def test_the_output_sends_a_word_a_clock_with_its_status(run_stage):
    correction = {"flips": 0x80011, "weight": 26, "found": 1}
    frames = [
        ({"searched": 1}, correction, (0x2BCCF, 26 << 16 | 1)),
        ({"searched": 1}, {"weight": 26, "late": 1}, (0xABCDE, 4)),
        ({}, correction, (0xABCDE, 1)),
        ({"misframed": 1}, correction, (0xABCDE, 2)),
        ({"muted": 1}, correction, (0xABCDE, 0)),
    ]

    def script():
        yield {"corrections_valid": 1, "m_axis_tready": 1}
        sent, taken = [], []
        for word, correction, _ in frames + frames[:OUTPUT_LATENCY]:
            inputs = {"words_payload": word | {"hard": 0xABCDE}, "corrections_payload": correction}
            seen = yield inputs | {"words_valid": 1}
            assert seen["words_ready"] and seen["corrections_ready"] == word.get("searched", 0)
            taken.append(seen["clock"])
            beat = seen["m_axis_tdata"], seen["m_axis_tuser"]
            sent += [(seen["clock"] - OUTPUT_LATENCY, beat)] * seen["m_axis_tvalid"]
        assert sent == [(taken[i], expected) for i, (*_, expected) in enumerate(frames)]

    run_stage(lambda: Output(word=WORD, correction=RESULTS.correction), script())
