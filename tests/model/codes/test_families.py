"""Each family against something that does not come from this project."""

import binascii
import hashlib
from collections import Counter

import galois
import numpy as np
import pytest

from orbgrand.model import Config, InputError, gf2, load_code
from orbgrand.model.codes.catalogue import FAMILIES
from orbgrand.model.codes.fields import USUAL_FIELDS, is_primitive, primitive_polynomials
from support import EBCH, text, warnings_of

EXAMPLES = [f"{name}:{each}" for name, family in FAMILIES.items() for each in family.examples]


def weights(code):
    words = np.zeros(1, dtype=np.uint64)
    for row in code.generator:
        words = np.concatenate([words, words ^ np.uint64(gf2.pack(row))])
    return Counter(np.bitwise_count(words).tolist())


def same_code(a, b):
    return (a.n, a.k) == (b.n, b.k) and not a.syndrome(b.generator).any()


@pytest.mark.parametrize("spec", EXAMPLES)
def test_every_example_encodes_and_recovers_messages(spec):
    code = load_code(spec)
    messages = np.random.default_rng(0).integers(0, 2, (20, code.k))
    words = code.encode(messages)
    assert not code.syndrome(words).any() and (code.message(words) == messages).all()


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        ("hamming:7,4", {3: 7, 4: 7, 7: 1}),
        ("hamming:15,11", {3: 35, 4: 105, 5: 168}),
        ("ehamming:16,11", {4: 140, 6: 448, 8: 870}),
        ("golay:23,12", {7: 253, 8: 506, 11: 1288}),
        ("golay:24,12", {8: 759, 12: 2576, 16: 759}),
        ("rm:1,6", {32: 126, 64: 1}),
        ("rm:32,16", {8: 620, 12: 13888, 16: 36518}),
        ("ebch:32,16", {8: 620, 12: 13888, 16: 36518}),
        ("bch:31,21", {5: 186, 6: 806}),
        ("pac:32,16,poly=1", {8: 620}),
        ("polar:8,4", {4: 14, 8: 1}),
    ],
)
def test_known_weight_counts(spec, counts):
    found = weights(load_code(spec))
    assert min(found.keys() - {0}) == min(counts) and {w: found[w] for w in counts} == counts


def test_shortening_keeps_the_words_that_are_zero_on_the_dropped_positions():
    # The octads that miss one, two and three given points of the Steiner system S(5, 8, 24).
    codes = [load_code(f"golay:24,12,shorten={count}") for count in (1, 2, 3)]
    assert [(c.n, c.k, weights(c)[8]) for c in codes] == [
        (23, 11, 506),
        (22, 10, 330),
        (21, 9, 210),
    ]


@pytest.mark.parametrize(
    ("bits", "option", "check"),
    [
        (8, ",poly=0x07", 0xF4),  # CRC-8/SMBUS
        (16, ",0x11021", 0x31C3),  # CRC-16/XMODEM
        (16, ",koopman=0x8810", binascii.crc_hqx(b"123456789", 0)),
        (16, "", 0x31C3),
        (24, ",poly=0x864CFB", 0xCDE703),  # CRC-24/LTE-A
        (64, ",poly=0x42F0E1EBA9EA3693", 0x6C40DF5F0B497347),  # CRC-64/ECMA-182
    ],
)
def test_published_crc_check_values(bits, option, check):
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    word = load_code(f"crc:{72 + bits},72{option}").encode(message)
    assert text(word) == text(message) + f"{check:0{bits}b}"


@pytest.mark.parametrize(("n", "k", "field"), [(15, 11, 0x19), (31, 16, 0x3D), (127, 92, 0x83)])
def test_another_field_gives_the_multiples_of_its_minimal_polynomials(n, k, field):
    word = load_code(f"bch:{n},{k},order=high,field={field:#x}").generator[-1]
    polynomial, modulus = galois.Poly(word), galois.Poly([*map(int, f"{field:b}")])
    # Its value at α^j is that of the polynomial in x^j, modulo the field's.
    for j in range(1, 2 * ((n - k) // modulus.degree) + 1):
        assert galois.Poly.Degrees(polynomial.nonzero_degrees * j) % modulus == 0
    extended = load_code(f"ebch:{n + 1},{k},order=high,parity=last,field={field:#x}")
    assert (extended.generator[-1, :-1] == word).all()


def test_the_fields_are_primitive_and_none_is_missed():
    assert all(is_primitive(each) and each >> m == 1 for m, each in USUAL_FIELDS.items())
    assert [len(primitive_polynomials(m)) for m in range(2, 10)] == [1, 2, 2, 6, 6, 18, 16, 48]
    assert text(load_code("hamming:7,4,order=high,field=0xd").generator[-1]) == "0001101"


@pytest.mark.parametrize(
    ("options", "order", "check"),
    [
        ("88,72,name=CRC-16/CCITT-FALSE", "big", "b129"),
        ("88,72,name=MODBUS", "little", "4b37"),
        ("96,72,poly=0x864cfb", "big", "03e7cd"),
        ("104,72,name=CRC-32", "little", "cbf43926"),
    ],
)
def test_a_swapped_crc_has_its_bytes_reversed(options, order, check):
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8), bitorder=order)
    word = load_code(f"crc:{options},swap=1").encode(message)
    assert np.packbits(word, bitorder=order).tobytes() == b"123456789" + bytes.fromhex(check)


def polar_inputs(words):
    """Undoes the polar transform, which is its own inverse."""
    transform = np.ones((1, 1), dtype=int)
    while len(transform) < words.shape[-1]:
        transform = np.kron(transform, [[1, 0], [1, 1]])
    return words @ transform % 2


def test_the_crc_aided_polar_code_follows_the_5g_standard():
    code = load_code("capolar:128,105")
    message = np.random.default_rng(1).integers(0, 2, (60, 105))
    inputs = polar_inputs(code.encode(message))
    # The twelve least reliable sub-channels below 128 in TS 38.212.
    frozen = [0, 1, 2, 4, 8, 16, 32, 3, 5, 64, 9, 6]
    carried = np.delete(inputs, frozen, axis=1)
    assert not inputs[:, frozen].any() and (carried[:, :105] == message).all()
    crc11 = galois.Poly.Degrees([11, 10, 9, 5, 0])
    assert all(galois.Poly(row) % crc11 == 0 for row in carried[:5])
    assert same_code(code, load_code("polar:128,105,crc=11"))


def test_pac_convolves_its_profile():
    code, profile = load_code("pac:8,4,poly=1101,profile=0x17"), [3, 5, 6, 7]
    for bit, channel in enumerate(profile):
        expected = np.convolve(np.eye(8, dtype=int)[channel], [1, 1, 0, 1])[:8]
        assert (polar_inputs(code.generator[bit]) == expected).all()
    assert same_code(load_code("pac:64,44"), load_code("pac:64,44,poly=0o133,profile=rm"))
    assert same_code(load_code("pac:64,44,poly=1,profile=5g"), load_code("polar:64,44"))


def test_a_random_code_depends_on_its_name_alone():
    code = load_code("random:16,8,seed=1")
    digests = [hashlib.shake_256(f"random 16 8 1 {i}".encode()).digest(1)[0] for i in range(8)]
    assert code.rows == tuple(digest | 256 << i for i, digest in enumerate(digests))
    assert code.rows != load_code("random:16,8,seed=2").rows


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("ebch:128,105", "nearest: ebch:128,99 and ebch:128,106"),
        ("bch:128,106", "bch:127,106"),
        ("hamming:16,11", "hamming:15,11"),
        ("golay:22,12", "golay:23,12 and golay:24,12"),
        ("rm:32,20", "rm:32,16 and rm:32,26"),
        ("polar:100,80", "polar:128,80"),
        ("pac:250,200", "pac:256,200"),
        ("random:16385,16375", "from 4 to 16384"),
        ("bch:32767,32752", "from 4 to 16384, not 32767"),
        ("polar:99999999999,99999999990", "from 4 to 16384"),
        ("crc:100,100", "choose k from 36 to 99"),
        ("crc:64,48,poly=0x8810", "write koopman=0x8810"),
        ("crc:64,48,poly=1021", "hexadecimal"),
        ("crc:64,56,koopman=0x8810", "degree 16, but there are 8"),
        ("crc:64,57", "no default CRC of 7 bits"),
        ("capolar:32,28", "from 1 to 4, not 11"),
        ("pac:8,4,profile=0x0f0f", "4 ones among 8 bits"),
        ("golay:24,12,shorten=12", "from 0 to 11"),
        ("bch:15,7,field=0x1f", "not a primitive polynomial; the nearest: 0x13, 0x19"),
        ("bch:15,7,field=0x12", "not a primitive polynomial"),
        ("ehamming:128,120,field=0x03", "must have degree 7 .* as field=0x89"),
        ("bch:127,92,field=83", "hexadecimal"),
        ("bch:91,56,field=0x83", "write bch:127,92,field=0x83,shorten=36"),
        ("crc:64,53,swap=1", "11 check bits are not whole bytes"),
        ("crc:64,48,swap=2", "from 0 to 1"),
        ("ebch:128", "needs n and k"),
        ("ebch:128,106,seed=1", "cannot take 'seed=1'"),
        ("ebhc:128,106", "such as ebch"),
    ],
)
def test_impossible_parameters(spec, message):
    with pytest.raises(InputError, match=message):
        load_code(spec)


@pytest.mark.parametrize(
    "spec",
    [*(f"{name}:256,131" for name in FAMILIES), "nr:864,32", "rm:2,8", "crc:100,35,parity=last"],
)
def test_too_many_checks_are_not_mended_by_another_k(spec):
    with pytest.raises(InputError, match=r"^this code has more checks than a guessing decoder"):
        load_code(spec)


@pytest.mark.parametrize(
    ("alias", "check"),
    [
        ("CRC-16", 0xBB3D),
        ("CRC-16/BLUETOOTH", 0x2189),
        ("X-CRC-12", 0xF5B),
        ("CRC-32/NVME", 0xE3069283),
    ],
)
def test_the_aliases_that_crccheck_lacks(alias, check):
    width, order = (
        check.bit_length() + -check.bit_length() % 4,
        "big" if "12" in alias else "little",
    )
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8), bitorder=order)
    sent = text(load_code(f"crc:{72 + width},72,name={alias}").encode(message)[72:])
    assert int(sent[:: 1 if order == "big" else -1], 2) == check


def test_hopeless_searches_get_a_warning():
    assert not warnings_of(Config(EBCH)) and not warnings_of(Config(EBCH, metric="logistic"))
    [shallow] = warnings_of(Config(load_code("ebch:128,64"), metric="logistic"))
    [endless] = warnings_of(Config(load_code("ebch:128,64"), max_weight=600))
    assert "2^17 of this code's 2^64" in shallow and "clocks" in endless
