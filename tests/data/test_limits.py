"""Small files that claim, or unpack to, huge tables. They are read by a process that has little memory to spare."""

import io
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import io as matlab
from scipy import sparse

from lcviz.data import limits
from lcviz.data.errors import TableError
from lcviz.data.reading import read_file
from tests.data.files import read, workbook, written

CAPPED_READER = """
import pathlib, resource, sys
import pyarrow.parquet, scipy.io
from lcviz.data.errors import TableError
from lcviz.data.options import ReadOptions
from lcviz.data.reading.formats.binary import binary_reader, read_or_explain

pyarrow.set_memory_pool(pyarrow.system_memory_pool())
in_use = int(pathlib.Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (in_use + 200 * 2**20,) * 2)
for path in map(pathlib.Path, sys.argv[1:]):
    try:
        read_or_explain(binary_reader(path.read_bytes(), path.name), path.read_bytes(), path.name, ReadOptions())
    except TableError as error:
        print(path.name, error)
"""
NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def workbook_with(rows, start=""):
    intact, file = zipfile.ZipFile(io.BytesIO(workbook(Sheet=[[1]]))), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in intact.namelist():
            sheet = f"{start}<worksheet {NAMESPACE}><sheetData>{rows}</sheetData></worksheet>"
            archive.writestr(member, sheet if member.endswith("sheet1.xml") else intact.read(member))
    return file.getvalue()


def npy_claiming(shape, kind="<f8"):
    header = {"descr": kind, "fortran_order": False, "shape": shape}
    return written(lambda file: np.lib.format.write_array_header_1_0(file, header))


def npz_of(member):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("X.npy", member)

    return written(write)


def parquet_of(column):
    return written(lambda file: parquet.write_table(pa.table({"x": column}), file, store_schema=False))


def bombs():
    far_cell = '<c r="XFD1048576"><v>1</v></c>'
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
    one_long_text = pa.DictionaryArray.from_arrays(np.zeros(5000, np.int32), ["x" * 500_000])
    mat = written(lambda file: matlab.savemat(file, {"X": np.zeros((77, 3))}))
    return {
        "packed.xlsx": (workbook_with("<row><c><v>0</v></c></row>" * 1_000_000), "unpacks to"),
        "corner.xlsx": (workbook_with('<row r="1"><c r="A1"><v>1</v></c><c r="XFD1"><v>1</v></c></row>'), "columns"),
        "entities.xlsx": (workbook_with("&e9;", f'<!DOCTYPE x [<!ENTITY e0 "0000">{entities}]>'), "no rows"),
        "far.xlsx": (workbook_with(f'<row><c><v>1</v></c></row><row r="1048576">{far_cell}</row>'), "too many cells"),
        "rows.npy": (npy_claiming((10**9, 2)), "2,000,000 rows"),
        "cells.npz": (npz_of(npy_claiming((10**6, 4000))), "cells"),
        "text.npz": (npz_of(npy_claiming((1000,), "<U100000000")), "unpacks to"),
        "dense.mat": (mat.replace(struct.pack("<ii", 77, 3), struct.pack("<ii", 10**6, 4000)), "cells"),
        "sparse.mat": (written(lambda file: matlab.savemat(file, {"X": sparse.csc_array((10**6, 4000))})), "cells"),
        "rows.parquet": (parquet_of(np.zeros(limits.MOST_ROWS + 1, np.int8)), "2,000,000 rows"),
        "text.parquet": (parquet_of(one_long_text), "unpacks to"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="The memory cap is Linux's.")
def test_bombs_are_refused_before_the_memory_is_spent(tmp_path):
    files = bombs()
    for name, (content, _) in files.items():
        assert len(content) < limits.MEGABYTE
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED_READER, *(str(tmp_path / name) for name in files)]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    errors = dict(line.split(" ", 1) for line in output.splitlines())
    for name, (_, cause) in files.items():
        assert cause in errors[name], name


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    with pytest.raises(TableError, match="limit of 200 MB"):
        read_file(tmp_path / "huge.csv")


def test_text_has_the_same_limits(monkeypatch):
    assert len(read(("1.5," * 2000 + "\n") * 3).columns) == 2000
    with pytest.raises(TableError, match="5,000 columns"):
        read("1.5," * 5001)
    with pytest.raises(TableError, match="A line is over the limit"):
        read("1" * 5_000_000)
    monkeypatch.setattr(limits, "MOST_ROWS", 1000)
    assert len(read("1.5\n" * 1000).frame) == 1000
    with pytest.raises(TableError, match="1,000 rows"):
        read("1.5\n" * 1001)
