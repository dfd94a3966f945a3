"""A release's manifests, with the words that it gave. To record them, run this on its commit:

python tests/support/built.py > tests/release/COMMIT.built.json
"""

import contextlib
import hashlib
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from orbgrand.cli.main import main

FILES = {
    "h.txt": "1110100\n0111010\n1101001\n",
    "g.txt": "11110000\n11001100\n10101010\n11111111\n",
}
# A release leaves out those that it refuses.
DESIGNS = (
    "ebch:16,11",
    "crc:40,24,poly=0x1021",
    "bch:31,21 --engine solve --max-weight 30 --llrs-per-beat 2 --llr-bits 5 --asic",
    "ebch:16,7 --constraint-rows 0,2 --budget 50 --checkers 2 --frame-buffers 8",
    "h.txt --budget 5",
    "g.txt --generator",
    "h.txt --message-positions 6,5,4,3 --metric llr --margin 2",
    "ebch:16,11 --soft-output --max-weight 12 --list-size 3 --llrs-per-beat 4",
    "polar:16,11 --engine solve --budget 60 --llrs-per-beat 32 --cores 2 --emit message",
    "bch:31,11 --metric ml",
    "crc:40,24,name=X-25 --metric ml --programmable",
    "crc:40,32,poly=0x07 --scramble 0x5a --false-accept 0.1",
    "bch:15,7 --message-positions last --metric ml --guess-size 1 --min-gap 3",
    "ebch:16,11 --metric chase --suspects 3 --soft-output --tag-bits 5",
    "ebch:8,4 --metric chase --product --column-code spc:4,3 --iterations 2",
    "ebch:8,4 --metric chase --product --column-code h.txt",
    "crc:40,24,name=X-25 --metric ml --variable-length --llrs-per-beat 2 --count-flips",
    "ebch:16,7 --metric ml --max-latency 200 --max-flips 2",
)


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(line.split())
    return output.getvalue()


def write_frames(manifest):
    """Noisy and loud frames around the zero word, which no library's version can change."""
    n = manifest.get("block", manifest)["n"]
    noise = np.frombuffer(hashlib.shake_256(b"frames").digest(2 * 40 * n), np.int8)
    levels = np.geomspace(6, 110, 40)[:, None]
    llrs = np.rint(levels * (1 + noise.reshape(2, 40, n).sum(axis=0) / 150)).clip(-127, 127)
    np.savetxt("frames.txt", llrs, "%d")


def digests(design):
    """Of what ``decode`` prints for those frames."""
    texts = (printed(f"decode {design} frames.txt {flag}") for flag in ("--status", "--message"))
    return [text and hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts]


def record(design):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        if not printed(f"generate {design} --name core -o ."):
            return None
        manifest = json.loads(Path("core.json").read_text())
        write_frames(manifest)
        return {
            "manifest": manifest,
            "words": digests(design.replace("--max-latency 200", "").replace("--asic", "")),
        }


if __name__ == "__main__":
    records = {design: found for design in DESIGNS if (found := record(design))}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in records.items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
