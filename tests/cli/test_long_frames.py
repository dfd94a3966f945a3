"""Frames up to the longest, and past it."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "code", ["crc:12144,12112,name=CRC-32", "crc:16384,16352,name=CRC-32 --variable-length"]
)
@pytest.mark.sampled(2)
def test_a_full_ethernet_frame_is_unchanged_and_its_wrong_bit_is_mended(run, code):
    sent = bytes.fromhex(Path("eth_1518.hex").read_text()).hex()
    damaged = f"{sent[:2000]}{int(sent[2000], 16) ^ 4:x}{sent[2001:]}"
    Path("frames").write_text(f"{sent}\n{damaged}\n")
    result = run(f"decode {code} frames --hard --hex --lsb-first")
    assert (result.out.split(), result.err) == ([sent, sent], "")


def test_a_longer_one_is_refused(run):
    result = run("decode crc:16392,16360,name=CRC-32 eth_1518.hex --hard --hex")
    assert result.status == 2 and "from 4 to 16384, not 16392" in result.err
