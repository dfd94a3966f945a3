"""Matrix files in the forms that users have them."""

import io
import pickle
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.model import Code, InputError, load_code
from support import ROOT, damaged, saved

# Position 4 is in no check. The rows are long enough for NumPy to wrap them.
H = np.tile([[1, 1, 0, 1, 0, 0, 1, 0], [0, 1, 1, 0, 0, 1, 1, 1], [1, 0, 1, 1, 0, 1, 0, 0]], 5)
CODE = Code.from_parity_check(H)
POSITIONS = (*range(2, 7), *range(8, 40))


def table(cell=" ", row="\n", matrix=H):
    return row.join(cell.join(map(str, each)) for each in matrix)


def alist(*, padded=True, cell=" "):
    lists = [[list(np.flatnonzero(row) + 1) for row in side] for side in (H.T, H)]
    most = [max(map(len, side)) for side in lists]
    lines = [H.shape[::-1], most, *([len(each) for each in side] for side in lists)]
    for side, width in zip(lists, most, strict=True):
        lines += [each + [0] * (width - len(each)) * padded for each in side]
    return table(cell, matrix=lines) + "\n"


def mat(variables, **options):
    return saved(scipy.io.savemat, variables, **options)


def load(data, name="h.txt", **options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data.encode() if isinstance(data, str) else data)
        return load_code(Path(folder, name), **options)


FORMS = {
    **{f"cells {cell!r}": table(cell) for cell in (" ", "\t", ",", ";", "", ", ", " ; ")},
    "alist": alist(),
    "alist with positions": alist() + f"# Positions\n37\n{table(matrix=[POSITIONS])}",
    "alist unpadded": alist(padded=False),
    "alist untidy": alist(cell="\t").replace("\n", "  \r\n"),
    "savetxt": saved(np.savetxt, H, header="H"),
    "decimal commas": table(";", matrix=[[f"{bit},0" for bit in row] for row in H]),
    "quoted": table(",", matrix=[[f'"{bit}"' for bit in row] for row in H]),
    "matlab": f"H = [{table(' ', '; ')}];",
    "matlab lines": f"n = 40;\nH = logical([ ... % checks\n{table(' ', ';' + chr(10))}\n]);\n",
    "matlab bare": table(" ", "; "),
    "python": f"H = {H.tolist()}",
    "python tuples": repr(tuple(map(tuple, H.tolist()))),
    "python strings": repr(table("").split()),
    "numpy repr": repr(H.astype(np.uint8)),
    "numpy floats": str(H.astype(float)),
    "numpy bools": f"H = np.{H.astype(bool)!r}",
    "octave": f"# name: k\n37\n\n# name: H\n# type: matrix\n{table()}",
    "remarks": f"Checks of the (40, 37) code\n\n# one\n{table(row=' // two' + chr(10) * 2)}\n,,,\n",
    "sizes": f"3 40\n{table()}",
    "fenced": f"```text\n{table()}\n```",
    "old mac": table(row="\r"),
    **{
        name: f"Prüfmatrix\n{table()}".encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "npy": saved(np.save, np.asfortranarray(H, dtype=bool)),
    "npz": saved(np.savez_compressed, H=H, n=40, note="text", rates=[0.5] * 9),
    "npz sparse": saved(scipy.sparse.save_npz, scipy.sparse.csr_matrix(H)),
    "mat": mat({"H": H.astype(float), "n": 40}, do_compression=True),
    "mat version 4": mat({"H": H.astype(float)}, format="4"),
    "mat and G": mat({"H": H, "G": CODE.generator}),
    "matrix market": saved(scipy.io.mmwrite, scipy.sparse.coo_matrix(H)),
    "matrix market from windows": saved(scipy.io.mmwrite, H).decode().encode("utf-16"),
    "gap": table().replace("0", "."),
    "octave columns": f" Columns 1 through 38:\n{table(matrix=H[:, :38])}\n"
    f"Columns 39 and 40:\n{table(matrix=H[:, 38:])}",
    "numbered columns": table(",", matrix=[range(40), *H]),
    "labelled": table(",", matrix=[['""', *(f"V{i}" for i in range(40))], *np.c_[1:4, H]]),
    "dated": f"2024-01-05 12:30:00 run 17\n-----\n{table()}",
    "mat struct": mat({"code": {"name": "mine", "inner": {"H": scipy.sparse.csc_matrix(H * 1.0)}}}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_checks(form):
    assert load(FORMS[form], "h.alist.txt").rows == CODE.rows


def test_redundant_and_zero_rows_do_not_count():
    code = load(table(matrix=[*H, H[0] ^ H[1], *[H[0] * 0] * 50]))
    assert (code.n, code.k, code.checks) == (40, 37, CODE.rows)


def test_trailing_commas_may_be_a_blank_column(caplog):
    assert load(table(",", ",\n") + ",").rows == CODE.rows and "n = 40" in caplog.text


def test_a_generator_matrix_keeps_its_encoder():
    generator = CODE.generator[::-1]
    code = load(table(matrix=generator), generator=True)
    assert (code.generator == generator).all() and not CODE.syndrome(code.generator).any()


AFF3CT = (ROOT / "tests" / "inputs" / "positions_G.alist").read_text()


def test_an_alist_may_end_with_the_message_s_positions():
    code = load(AFF3CT, generator=True)
    assert code.message_positions == (3, 4, 5, 6)
    assert code.encode([1, 0, 0, 0]).tolist() == [1, 1, 0, 1, 0, 0, 0]
    assert load(FORMS["alist with positions"]).message_positions == POSITIONS
    with pytest.raises(InputError, match=r"4 message positions, but k = 3: pass --generator"):
        load(AFF3CT)


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("4\n4 3 5 6", "does not send the message at the positions"),
        ("4\n2 4 5 6", "cannot sit at those positions"),
        ("4\n4 5 6 7", "line 23: the message positions must differ, and be from 0 to 6"),
        ("4\n3 4 5", "cut short"),
        ("4\n2 3 4 5 6", "promises 4 message positions"),
        ("2\n3 4", "2 message positions, but k = 4: correct them"),
        ("4\n3 4 5 6\n1", "line 24: there is more after the message positions"),
        ("3 4 5 6", "line 22: there is more after the last row's list"),
    ],
)
def test_positions_that_do_not_fit_their_g(ending, message):
    with pytest.raises(InputError, match=message):
        load(AFF3CT.rpartition("4\n3 4 5 6")[0] + ending, generator=True)


def with_line(text, number, change):
    lines = text.split("\n")
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines)


DISAGREEING = with_line(alist(), 5, lambda line: line.replace("3", "2"))


@pytest.mark.parametrize(
    ("data", "message", "options"),
    [
        (table(matrix=H.T), "looks transposed: pass --transpose", {"transpose": True}),
        (
            saved(np.savez, H=H, G=CODE.generator[1:]),
            "--variable with one of 'H', 'G'",
            {"variable": "H"},
        ),
        (mat({"a": {"H": H}, "b": H[::-1]}), "one of 'a.H', 'b'", {"variable": "H"}),
        (f"H = {H.tolist()}\nH2 = {H[:2].tolist()}", "one of 'H', 'H2'", {"variable": "H"}),
        (saved(np.savez, G=H), "called G: pass --generator", {"variable": "G"}),
        (
            DISAGREEING,
            "line 46: .* on line 5, disagree; pass --alist-lists",
            {"alist_lists": "rows"},
        ),
        (
            alist().rsplit("\n", 3)[0],
            "cut short.*--alist-lists columns",
            {"alist_lists": "columns"},
        ),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_doubt_is_an_error_that_a_flag_settles(data, message, options):
    with pytest.raises(InputError, match=message):
        load(data)
    assert load(data, **options).rows == CODE.rows


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def npy_header(shape):
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, fields)


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", data)
    return file.getvalue()


BAD = {
    "line 2: this row has 39 entries": with_line(table(), 2, lambda line: line[2:]),
    "line 3: this row has 30 entries": table("")[:-10],
    "line 1: 'x' is not a number": "x" + table()[1:],
    "line 1: 'x10100101": "x" + table("")[1:],
    "line 2: 2 is not 0 or 1": with_line(table(), 2, lambda line: line.replace("1", "2")),
    "line 1: 'O' is not a number$": with_line(table(), 1, lambda line: line.replace("0", "O")),
    "line 1: 'T' is not": with_line(
        table(), 1, lambda line: line.replace("0", "F").replace("1", "T")
    ),
    "line 1: 'NA' is not": with_line(table(","), 1, lambda line: line.replace("1", "NA")),
    "line 5: this block of columns": f"Columns 1 through 40\n{table()}\nColumn 42\n1\n0\n1",
    "line 4: a quasi-cyclic code's puncturing": "4 2 5\n0 1 2 -1\n0 2 4 1\n1 1 0 1",
    "line 1: #N/A is a spreadsheet's": "#N/A" + table(",")[1:],
    "line 1: a value is missing": table(",").replace(",0,", ",,"),
    "line 1: the file ends inside a bracket": str(H.tolist())[:-1],
    "printed with parts left out": str(np.tile(H, 10)),
    "line 3: the heading says 3 and 40, but 2 rows": "3 40\n" + table(matrix=H[:2]),
    "line 1: the header names GF.64.*non-binary": with_line(alist(), 1, lambda line: line + " 64"),
    "line 5: column 1 has 4 entries.*non-binary": with_line(alist(), 5, lambda _: "1 7 3 9"),
    "line 5: column 1 repeats a row, or names one past 3": with_line(alist(), 5, lambda _: "1 4"),
    "row 1, column 1 of 'array' is 3": saved(np.save, 3 * H),
    "pickled objects": saved(np.save, np.array([Trap()])),
    "pickled objects, which": saved(np.savez, H=np.array([Trap()])),
    "not text": pickle.dumps(Trap()),
    "no array of numbers": "# nothing\n",
    "cut short of its array": saved(np.save, H)[:-1],
    "damaged": mat({"H": H})[:-9],
    "'-v7'": b"MATLAB 7.3".ljust(124) + b"\0\2IM" + bytes(400),
    "more checks than a guessing decoder can use.*family$": table(
        matrix=np.eye(70, 140, dtype=int)
    ),
    "pass --generator": table(matrix=np.eye(80, 90, dtype=int)),
    "line 1: the matrix is at least 9999999 by 99999999": "99999999 9999999\n3 6\n1 1\n",
    "at least 1 by 16385": "01" * 8192 + "1",
    "from 4 to 16384, not 3": "011",
    "at least 16385 by 8": "10110010\n" * 17000,
    "at most 4 MB": "0 1 " * 1_100_000,
    "past the limit of 32 MB": npy_header((10**6, 10**6)),
    r"shape \(1024, 8192\) is past": zipped(npy_header((1024, 8192))),
    "arrays are past the limit": mat({"H": scipy.sparse.csc_matrix((10**8, 100))}),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_files_are_refused_in_little_memory(message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load(BAD[message])
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()


def gives_a_code_or_a_clear_error(data):
    try:
        code = load(data)
    except InputError as error:
        assert "h.txt" in str(error) and "\n" not in str(error)
    else:
        assert 0 < code.k < code.n


@settings(max_examples=1000)
@given(
    st.binary()
    | st.text("01 2,;\n[]().e-#=H")
    | damaged([data for form, data in FORMS.items() if not form.startswith(("mat", "npz s"))])
)
def test_any_bytes(data):
    gives_a_code_or_a_clear_error(data)


@settings(max_examples=20)
@given(damaged([FORMS["mat"], FORMS["mat struct"], FORMS["npz sparse"]]))
def test_any_damage_to_what_scipy_reads(data):
    gives_a_code_or_a_clear_error(data)
