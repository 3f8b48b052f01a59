"""Writes the binary files beside it with the libraries that users write theirs with.

It needs numpy, pyarrow and openpyxl. The numbers are those of `towns` and `vectors` in formats_test.go.
"""

import datetime
import decimal
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
HEADER = ["id", "name", "lat", "lon", "demand", "open_cost"]
TOWNS = [
    ["007", "Köln", 50.9375, 6.96, 1200, 15000.5],
    ["07", 'The "Hub", east', 52.52, 13.405, 35.25, 1250000],
    ["7", "São Paulo", -23.55, -46.633, 7, 900],
    ["A1", "Quito", -0.18, -78.4678, 0, 0],
    ["B2", "Perth", -31.95, 115.86, 25000, 4000],
]
VECTORS = np.array([[0, 3, 100], [17, 2, 5], [9, 127, 1], [4, 4, 64]])


def write_parquet() -> None:
    towns = pa.table({name: [row[c] for row in TOWNS] for c, name in enumerate(HEADER)})
    for codec in ["none", "snappy", "gzip", "zstd", "brotli", "lz4"]:
        pq.write_table(towns, HERE / f"towns-{codec}.parquet", compression=codec, store_schema=False)
    pq.write_table(towns, HERE / "towns-groups.parquet", row_group_size=2, data_page_version="2.0", use_dictionary=False)
    typed = towns.set_column(3, "lon", pa.array([decimal.Decimal(str(row[3])) for row in TOWNS], pa.decimal128(12, 4)))
    typed = typed.append_column("since", pa.array([datetime.date(2020, 1, 2)] * 5))
    typed = typed.append_column("seen", pa.array([datetime.datetime(2021, 3, 4, 5, 6, 7)] * 4 + [None]))  # noqa: DTZ001
    typed = typed.append_column("active", pa.array([True, False, None, True, True]))
    typed = typed.append_column("tags", pa.array([["a"], [], None, ["b", "c"], ["d"]]))
    typed = typed.append_column("serial", pa.array([2**64 - 1] * 5, pa.uint64()))
    pq.write_table(typed, HERE / "towns-types.parquet", store_schema=False)

    lists = {
        "float32": pa.array(VECTORS.tolist(), pa.list_(pa.float32())),
        "float64": pa.array(VECTORS.tolist(), pa.large_list(pa.float64())),
        "int8": pa.array(VECTORS.tolist(), pa.list_(pa.int8())),
        "fixed16": pa.FixedSizeListArray.from_arrays(pa.array(VECTORS.ravel().astype("f2")), 3),
    }
    for name, column in lists.items():
        table = pa.table({"text": list("abcd"), "embedding": column})
        pq.write_table(table, HERE / f"vectors-{name}.parquet", row_group_size=3, store_schema=False)
    pq.write_table(pa.table({f"d{k}": VECTORS[:, k] for k in range(3)}), HERE / "vectors-columns.parquet", store_schema=False)
    pq.write_table(pa.table({"a": lists["float32"], "b": [[1.0]] * 4}), HERE / "two-lists.parquet", store_schema=False)
    pq.write_table(pa.table({"e": [[1.0, 2.0], [3.0], [4.0, 5.0, 6.0]]}), HERE / "ragged.parquet", store_schema=False)


def write_workbooks() -> None:
    book = openpyxl.Workbook()
    for row in [HEADER, *TOWNS]:
        book.active.append(row)
    book.save(HERE / "towns-plain.xlsx")

    book = openpyxl.Workbook()
    book.active.append(["Made for the spring meeting"])
    sheet = book.create_sheet("Plan")
    sheet["B1"] = "Network 2024"
    sheet.merge_cells("B1:E1")
    dated: list[list[object]] = [[*HEADER, "since"], *[[*town, datetime.date(2020, 1, 2)] for town in TOWNS]]
    for r, cells in enumerate(dated):
        for c, value in enumerate(cells):
            sheet.cell(r + 3, c + 2, value)
    sheet["B4"] = 7
    sheet["B4"].number_format = "000"
    sheet["G4"].number_format = '#,##0 "€"'
    book.save(HERE / "towns-styled.xlsx")

    book = openpyxl.Workbook()
    for line in [["x", "y", "demand"], [1, 2, "=A2*2"]]:
        book.active.append(line)
    book.save(HERE / "formula.xlsx")


def write_arrays() -> None:
    np.save(HERE / "vectors-plain.npy", VECTORS.astype("f4"))
    np.save(HERE / "vectors-fortran.npy", np.asfortranarray(VECTORS.astype(">f2")))
    np.savez_compressed(HERE / "vectors-one.npz", VECTORS)
    np.savetxt(HERE / "vectors-savetxt.txt", VECTORS, header="a b c")
    images = np.arange(12, dtype="u1").reshape(2, 2, 3)
    np.save(HERE / "images-fortran.npy", np.asfortranarray(images))


write_parquet()
write_workbooks()
write_arrays()
