"""The ADS-B example, on a signal made here."""

import runpy
import sys

import numpy as np
import pytest

from support import ROOT

EXAMPLE = runpy.run_path(ROOT / "examples" / "adsb.py")


def recording(rng, count):
    """Messages at any level, carrier phase and offset from the samples, as ``rtl_sdr`` writes."""
    sent, bursts = [], []
    for _ in range(count):
        bits = EXAMPLE["CODE"].encode([1, 0, 0, 0, 1, *rng.integers(0, 2, 83)])
        chips = np.zeros(rng.integers(300, 500))
        chips[[20, 22, 27, 29]], chips[36:260] = 1, np.c_[bits, 1 - bits].ravel()
        late, carrier = rng.random(), rng.uniform(40, 110) * np.exp(2j * np.pi * rng.random())
        bursts.append(np.convolve(chips, [1 - late, late]) * carrier)
        sent.append(f"*{np.packbits(bits).tobytes().hex()};")
    iq = np.concatenate(bursts).view(float)
    return sent, np.rint(127.5 + iq + 2 * rng.standard_normal(len(iq))).astype(np.uint8).tobytes()


@pytest.fixture
def receive(tmp_path, capsys, monkeypatch):
    def run(data, *options):
        (tmp_path / "iq").write_bytes(data)
        monkeypatch.setattr(sys, "argv", ["adsb.py", str(tmp_path / "iq"), *options])
        EXAMPLE["main"]()
        return capsys.readouterr().out.split()

    return run


def test_every_message_is_printed_once_also_across_chunks(receive, monkeypatch):
    sent, data = recording(np.random.default_rng(0), 40)
    monkeypatch.setitem(EXAMPLE["main"].__globals__, "CHUNK", 1000)
    assert receive(data + b"\x80") == sent and receive(data[:99]) == []


def test_in_noise_it_beats_a_fix_of_two_bits_and_invents_nothing(receive):
    sent, data = recording(np.random.default_rng(1), 100)
    soft, hard = receive(data, "--noise", "14"), receive(data, "--noise", "14", "--two-bits")
    assert set(soft) <= set(sent) and len(sent) > len(soft) > len(hard) > 10
