"""Advice that is followed as printed is accepted and helps, and frames that fit get none."""

import re
from pathlib import Path

import numpy as np
import pytest

from orbgrand.model import ProductCode, load_code
from orbgrand.model.codes.lengths import at_length
from support import text

VALUED = r"(--scramble|--column-code|--metric|--guess-size|--max-flips|--false-accept) (?:as )?"


def followed(line, advice):
    """A command line of ``decode``, changed as a message says."""
    words = line.split()
    if code := re.search(r"give the code as (\S+?)[,;]?\s", f"{advice} "):
        words[1] = code[1]
    for flag, value in re.findall(VALUED + r"(\S+?)[,;]?\s", f"{advice} "):
        at = words.index(flag) if flag in words else len(words)
        words[at : at + 2] = flag, value
    for verb, flag in re.findall(r"(pass|leave out) (--flip-sign|--lsb-first)", advice):
        words = [each for each in words if each != flag] + [flag] * (verb == "pass")
    assert words != line.split(), advice
    return " ".join(words)


def hint(result):
    [advice] = re.findall("they fit if you (.*)", result.err)
    return advice


def assert_gives(result, file):
    assert (result.status, result.out, result.err) == (0, Path(file).read_text(), "")


@pytest.mark.parametrize(
    ("code", "file", "flags", "option"),
    [
        ("crc:200,183,name=crc-17/can-fd", "canfd17.bits", "", "init=0x10000"),
        ("crc:512,488,name=crc-24", "rtcm_mixed.hex", "--hex", "init=0x0"),
    ],
)
@pytest.mark.sampled(2)
@pytest.mark.long
def test_frames_of_any_lengths_give_the_init_and_keep_n_and_k(run, code, file, flags, option):
    line = f"decode {code} {file} --hard --variable-length {flags}"
    advice = hint(run(line))
    assert advice == f"give the code as {code},{option}"
    assert_gives(run(followed(line, advice)), file)


@pytest.mark.parametrize("copies", [1, 4])
@pytest.mark.parametrize("form", ["hard", "soft", "cut"])
def test_another_init_s_frames_are_not_repaired(run, copies, form):
    frames = Path("canfd17.bits").read_text().split() * copies
    rng = np.random.default_rng(0)
    soft = [" ".join(f"{'+-'[int(b)]}{rng.integers(12, 25)}" for b in each) for each in frames]
    Path("frames").write_text(
        "\n".join(soft if form == "soft" else frames + ["2"] * (form == "cut"))
    )
    line = "decode crc:200,183,name=CRC-17/CAN-FD frames --variable-length --status"
    result = run(line + " --hard" * (form != "soft"))
    assert (result.out.split()[::3], set(result.out.split()[1::3])) == (frames, {"abandoned"})
    assert hint(result).endswith("init=0x10000") and bool(result.status) == (form == "cut")
    if form == "hard":
        assert set(run(f"{line} --hard --false-accept 0.01").out.split()[1::3]) == {"found"}


def test_packed_bytes_in_the_other_order_are_noticed(run):
    line = "decode crc:200,176,poly=0x864cfb rtcm_packed.bin --hard --raw packed"
    assert hint(run(f"{line} --lsb-first")) == "leave out --lsb-first" and run(line).err == ""


def test_rtcm_s_crc_has_its_name(run):
    line = "decode crc:512,488,name=CRC-24Q rtcm_mixed.hex --hard --hex --variable-length"
    assert_gives(run(line), "rtcm_mixed.hex")


def test_ties_at_four_flips_are_abandoned(run):
    result = run("decode tetra_G.txt tetra_ties.bits --generator --hard --status")
    assert (result.out.split()[1::3], result.err) == (["abandoned"] * 4, "")


@pytest.mark.parametrize("limit", ["--max-flips 2", "--min-gap 1"])
@pytest.mark.sampled(2)
@pytest.mark.long
def test_a_frame_s_reach_is_its_own_length_s(run, limit):
    line = "decode crc:8192,8160,name=CRC-32 eth_two_errors.hex --hard --hex --lsb-first"
    assert_gives(run(f"{line} --variable-length {limit}"), "eth_two_errors.sent")


def test_an_erased_sector_is_no_evidence(run, monkeypatch):
    monkeypatch.delattr("orbgrand.inputs.diagnoses.mismatch._Suspects")  # Which would take long.
    line = "decode bch:8191,8139,order=high,shorten=3967 {} --hard --hex --status"
    result = run(line.format("nand_erased.hex"))
    assert (result.out.split()[1], result.err) == ("abandoned", "")
    Path("worn").write_text("f7" + Path("nand_erased.hex").read_text()[2:])
    assert "--flip-sign" not in run(line.format("worn")).err


def test_one_frame_that_is_repeated_gives_no_init(run):
    Path("frames").write_text("0123456789abcdef\n" * 12)
    assert run("decode crc:64,48 frames --hard --hex --status").err == ""


def test_a_product_is_offered_no_other_metric(run):
    rows = "hamming:15,11,order=high"
    flags = f"--product --column-code {rows},shorten=2 --metric chase --hard"
    result = run(f"decode {rows} bptc_5_errors.bits {flags}")
    assert result.out == Path("bptc_5_errors.sent").read_text() and "--" not in result.err


def test_a_reflected_crc_s_frames_in_the_wire_s_order_get_no_warning(run):
    line = "decode crc:184,168,name=X-25 ais_wire_order.hex --hard --hex"
    assert hint(run(f"{line} --lsb-first")) == "leave out --lsb-first"
    assert_gives(run(line), "ais_wire_order.hex")


def test_the_scrambler_s_hint_has_a_value_that_leaves_the_message_alone(run):
    flags = "--hard --hex --lsb-first --message --message-positions 1,3,5,7"
    advice = hint(run(line := f"decode teletext8_H.txt teletext8.hex {flags}"))
    assert "--scramble 0xa8," in advice
    assert_gives(run(followed(line, advice)), "teletext8.message")


def crc(rng, options=""):
    name = rng.choice(["poly=0x1021", "poly=0x8005", "name=xmodem", "name=crc-16/genibus"])
    k = 8 * rng.integers(12, 20)
    return f"crc:{k + 16},{k},{name}{options}"


def bch(rng, options=""):
    return f"{rng.choice(['ebch:64,45', 'ebch:64,51'])},order=high,shorten=8{options}"


def value(rng):
    return hex(rng.integers(1, 1 << 16))


# What is given and what was sent, each as a code's options and then flags; and whether it has
# other lengths.
MISTAKES = {
    "bit order": (crc, "", " --lsb-first", True),
    "bit order undone": (crc, " --lsb-first", "", True),
    "sign": (crc, "", " --flip-sign", True),
    "init": (crc, "", ",init={}", True),
    "xorout": (crc, "", ",xorout={}", True),
    "init and xorout": (crc, "", ",init={},xorout={}", True),
    "swap": (crc, "", ",swap=1", True),
    "swap and init": (crc, "", ",swap=1,init={}", True),
    "parity": (bch, ",parity=last", ",parity=first", False),
    "scrambler": (bch, "", " --scramble {}", False),
    "other scrambler": (bch, " --scramble 0x5a5", " --scramble {}", False),
    "field": (bch, ",parity=last", ",parity=last,field=0x67", True),
}
CASES = [
    (name, form, mixed)
    for name, (*_, varies) in MISTAKES.items()
    for form in ["hard", "soft"][: 2 - name.startswith("bit order")]
    for mixed in [False, True][: 1 + varies]
]


def write(rng, words, form, flags):
    """Frames of which every fourth has an error. Returns the flags that read them."""
    lines = []
    for index, word in enumerate(words):
        errors = (np.arange(len(word)) == rng.integers(len(word))) & (index % 4 == 3)
        bits = word ^ errors ^ ("--flip-sign" in flags)
        llrs = (1 - 2 * bits.astype(int)) * np.where(
            errors, 1, rng.normal(18, 4, len(word)).clip(3)
        )
        data = np.packbits(bits, bitorder="little" if "--lsb-first" in flags else "big")
        lines.append(
            data.tobytes().hex() if form == "hard" else " ".join(map(str, llrs.astype(int)))
        )
    Path("frames").write_text("\n".join(lines))
    return "frames --hard --hex" if form == "hard" else "frames"


def assert_mended(run, given, right):
    good, wrong = run(f"{right} --status"), run(f"{given} --status")
    assert good.status == 0 and "they fit" not in good.err and "noise under" not in good.err
    mended = run(
        followed(f"{given} --status", " ".join(re.findall("they fit if you (.*)", wrong.err)))
    )
    assert (mended.status, mended.out, mended.err) == (0, good.out, good.err), wrong.err


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "form", "mixed"), CASES)
@pytest.mark.sampled(20)
def test_a_hint_mends_a_wrong_layout(run, name, form, mixed, seed):
    rng = np.random.default_rng([seed, CASES.index((name, form, mixed))])
    family, given, sent, _ = MISTAKES[name]
    base = family(rng)
    spec, *flags = (base + sent.format(value(rng), value(rng))).split()
    code = load_code(spec, scramble=flags[1] if "--scramble" in flags else None)
    lengths = code.n - 8 * rng.integers(min(10, code.k // 8), size=12) * mixed
    codes = [at_length(code, int(n)) if mixed else code for n in lengths]
    words = [each.encode(rng.integers(0, 2, each.k)) for each in codes]
    rest = write(rng, words, form, flags) + " --min-gap 1" + " --variable-length" * mixed
    lines = (base + given).split(), [spec, *flags]
    assert_mended(run, *(" ".join(["decode", own, rest, *more]) for own, *more in lines))


@pytest.mark.parametrize("form", ["hard", "soft"])
@pytest.mark.parametrize(
    ("rows", "columns", "flags"),
    [
        (",order=high", "", ""),
        ("", ",order=high", ""),
        (",field=0x3d", ",order=high", ""),
        ("", "", "--flip-sign"),
        ("", "", "--lsb-first"),
    ],
)
def test_a_hint_mends_a_product(run, form, rows, columns, flags):
    if (form, flags) == ("soft", "--lsb-first"):
        flags = "--flip-sign"
    rng, specs = np.random.default_rng(0), ["hamming:31,26,shorten=7", "hamming:15,11,shorten=2"]
    sent = [specs[0] + rows, specs[1] + columns]
    code = ProductCode(*map(load_code, sent))
    rest = write(rng, code.encode(rng.integers(0, 2, (4, code.k))), form, flags)
    line = "decode {} " + rest + " --product --column-code {} --metric chase "
    assert_mended(run, line.format(*specs), line.format(*sent) + flags)


@pytest.mark.parametrize("flags", ["--product", "--variable-length"])
def test_a_scrambler_is_not_offered_where_it_is_refused(run, flags):
    code = load_code("hamming:31,26,order=high", scramble=0x15)
    words = code.encode(np.random.default_rng(0).integers(0, 2, (31, 26)))
    Path("frames").write_text(("" if flags == "--product" else "\n").join(map(text, words)))
    result = run(f"decode {code.name} frames --hard {flags}")
    assert result.status == 0 and "--scramble" not in result.err


@pytest.mark.parametrize(
    ("flags", "offered"),
    [
        ("--metric logistic", "--metric ml"),
        ("--metric llr", "--metric ml"),
        ("--metric chase", "--metric ml"),
        ("--guess-size 1", "--guess-size 3"),
        ("--guess-size 1 --max-flips 3", "--guess-size 3"),
        ("--metric chase --max-flips 2", ""),
        ("--guess-size 1 --max-flips 2", ""),
        ("--guess-size 1 --min-gap 99", ""),
        ("--budget 100", ""),
        ("--metric chase --soft-output", ""),
    ],
)
def test_the_last_warning_s_remedies_are_accepted_and_help(run, flags, offered):
    code, rng = load_code("ebch:32,16"), np.random.default_rng(0)
    words = code.encode(rng.integers(0, 2, (12, 16)))
    errors = rng.permuted(np.tile(np.arange(32) < 3, (12, 1)), axis=1)
    np.save("frames.npy", 9 - 18 * (words ^ errors).astype(int))

    def outcome(line):
        result = run(line)
        assert result.status == 0, result.err
        lines = [each.split() for each in result.out.splitlines()]
        right = [each[0] == text(word) for each, word in zip(lines, words, strict=True)]
        return result.err, sum(right), sum(each[1] == "found" for each in lines) - sum(right)

    err, right, wrong = outcome(line := f"decode ebch:32,16 frames.npy --status {flags}")
    assert re.findall("misses, pass (.*)", err) == [offered] * bool(offered) and right < 12
    if offered:
        assert outcome(followed(line, offered)) == ("", 12, 0)
    if cap := re.search(r"--max-flips \d+", err):
        assert wrong and outcome(followed(line, cap[0]))[1:] == (right, 0)
