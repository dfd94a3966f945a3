"""Receivers that give known bits, fall silent or are too loud."""

import io
from pathlib import Path

import numpy as np
import pytest

from orbgrand.inputs.files.llrs import Receiver
from orbgrand.model import Config, load_code, quantise, read_llrs
from orbgrand.model.channel import channel_of
from support import saved
from support.messages import SCALED, SCALED_LINE

GOLAY = load_code("golay:24,12")


def symbols(shape, sigma=0.5, channel="awgn"):
    rng = np.random.default_rng(0)
    words = rng.integers(2, size=shape)
    noisy = 1 - 2.0 * words + sigma * rng.standard_normal(shape)
    return channel_of(channel).through(words, noisy, sigma, rng)


def read(values, code=GOLAY, llr_bits=6, metric="logistic", **options):
    file, config = (
        io.BytesIO(saved(np.save, values)),
        Config(code, metric=metric, llr_bits=llr_bits),
    )
    return np.array(list(read_llrs(config, file, **options)))


def test_known_bits_do_not_set_the_scale(run):
    result = run("decode ebch:32,21 known_bits.llr --metric ml --scale auto")
    assert (result.out, result.err) == (Path("known_bits.sent").read_text(), "")


@pytest.mark.parametrize("count", [1, 6, 11])
@pytest.mark.parametrize("size", [100, -1e4, 1e308])
def test_outliers_saturate_as_infinity_does(count, size):
    frames = symbols((50, 24), 0.3)
    frames[:, :count] = size
    llrs = quantise(frames, scale="auto")
    assert (llrs[:, :count] == 31 * np.sign(size)).all()
    assert (llrs[:, count:] == quantise(frames[:, count:], scale="auto")).all()


def test_outliers_of_a_product_block_saturate_too():
    blocks = symbols((3, 576), 0.3)
    blocks[:, :9] = np.geomspace(100, 1e6, 9)
    receiver = Receiver(config=Config(GOLAY, product=True), scale="auto")
    llrs = np.vstack([*receiver.read(io.BytesIO(saved(np.save, blocks)), None)])
    assert (llrs[:, :9] == 31).all() and abs(llrs[:, 9:]).mean() == pytest.approx(12, abs=0.1)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("faded", [1, 0, 1e-4])
def test_frames_without_outliers_are_scaled_by_their_plain_mean(channel, faded):
    frames = symbols((500, 64), 0.7, channel)
    frames[:, :40] *= faded
    plain = np.rint(frames / abs(frames).mean(axis=1, keepdims=True) * 0.58 * 31).clip(-31, 31)
    assert (quantise(frames, scale="auto") == plain).all()


def test_known_bits_that_are_most_of_a_frame_get_a_warning(caplog):
    frames = symbols((20, 24))
    frames[:, :13] = np.inf
    read(frames, scale="auto")
    assert not caplog.text
    frames[:, :13] = 1e4
    read(frames, scale="auto")
    read(frames)
    assert caplog.text.count("give them as inf") == 2


@pytest.mark.parametrize("flags", ["", "--min-gap 1"])
def test_by_default_a_muted_receiver_s_frames_are_abandoned(run, flags):
    result = run(f"decode crc:64,48,name=XMODEM quiet.i8 --status {flags}")
    assert (result.out.split()[1::3], result.err) == (["abandoned"] * 200, "")


@pytest.mark.parametrize("metric", ["ml", "ml --min-gap 0", "logistic", "llr", "chase", "burst"])
def test_every_metric_abandons_a_frame_of_zeros(run, metric):
    np.savetxt("frames", [[0] * 8, [9] * 8], "%d")
    out = run(f"decode ebch:8,4 frames --status --metric {metric}").out
    assert out.split()[1::3] == ["abandoned", "found"]


@pytest.mark.parametrize("options", [{}, {"scale": "auto"}, {"scale": 1.0}])
def test_nothing_but_zeros_is_not_taken_for_bits(caplog, options):
    read(np.zeros((1, 24)), metric="ml", **options)
    read(np.zeros((1, 24)), **options)
    assert not caplog.messages


def test_coarse_faded_or_punctured_llrs_get_no_warning(caplog):
    read(symbols((3000, 8)), load_code("ebch:8,4"), llr_bits=2, scale="auto")
    read(symbols((3000, 24), 1, "rayleigh"), llr_bits=3, scale="auto")
    read(symbols((300, 32)) * (np.arange(32) < 12), load_code("rm:32,6"), scale="auto")
    assert not caplog.text


def test_loud_bytes_are_scaled_or_else_saturate_with_a_warning(run):
    np.fromfile("loud.i8", np.int8).clip(-31, 31).tofile("clipped.i8")
    assert run("decode golay:24,12 loud.i8").err == SCALED_LINE
    loud, clipped = (
        run("decode golay:24,12 loud.i8 --scale 1"),
        run("decode golay:24,12 clipped.i8"),
    )
    [warning] = loud.err.splitlines()
    assert "--scale auto" in warning and "--llr-bits 8" in warning
    assert (loud.out, "") == (clipped.out, clipped.err)
    for remedy in ("--scale auto", "--llr-bits 8"):
        assert run(f"decode golay:24,12 loud.i8 {remedy}").err == ""


@pytest.mark.parametrize(("level", "scale"), [(45, None), (60, 1), (5000, 1), (5000, None)])
@pytest.mark.parametrize("form", ["text", "raw", "npy"])
def test_loud_whole_numbers_in_any_form(caplog, form, level, scale):
    values = (symbols((50, 24), 0.2) * level).astype("<i2")
    data = {"text": saved(np.savetxt, values, "%d"), "npy": saved(np.save, values)}
    file = io.BytesIO(data.get(form, values.tobytes()))
    list(read_llrs(Config(GOLAY), file, scale=scale, raw="int16" if form == "raw" else None))
    [message] = caplog.messages
    if level > 62 and not scale:
        assert message == SCALED
    else:
        assert "--scale auto" in message and "--llr-bits" in message


def test_bytes_at_full_scale_or_all_alike_get_no_warning(caplog):
    read((symbols((200, 24)) * 32).astype(np.int8))
    read(np.where(symbols((200, 24)) < 0, -60, 60).astype(np.int8))
    assert not caplog.text
    read(np.where(symbols((200, 24)) < 0, -128, 127).astype(np.int8))
    assert caplog.messages == [SCALED]
