"""The tables of an archive, written a batch at a time so that memory stays flat."""

import csv
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from synth.archive.cells import cell
from synth.archive.drafts import replacing
from synth.archive.manifest import PARETO, PARETO_CSV, TRIALS, DamageError
from synth.archive.rows import COLUMNS, Row

_TYPES = {int: pa.int64(), float: pa.float64(), bool: pa.bool_(), str: pa.string()}
_BATCH = 256


@contextmanager
def writing(
    folder: Path, columns: Mapping[str, type]
) -> Iterator[Callable[[Sequence[Row], Sequence[Row]], None]]:
    """A function that takes some trials' rows, and those among them that are on the front."""
    schema = _schema(columns)
    waiting: dict[str, list[Row]] = {TRIALS: [], PARETO: []}
    with ExitStack() as stack:
        drafts = {n: stack.enter_context(replacing(folder / n)) for n in (*waiting, PARETO_CSV)}
        files = {name: stack.enter_context(drafts[name].open("wb")) for name in waiting}
        writers = {n: stack.enter_context(pq.ParquetWriter(files[n], schema)) for n in waiting}
        text = stack.enter_context(drafts[PARETO_CSV].open("w", encoding="utf-8", newline=""))
        # With text in quotes, a spreadsheet that splits on ; cannot find a formula inside it.
        sheet = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        csv.writer(text, lineterminator="\n").writerow(columns)

        def flush(least: int) -> None:
            for name, rows in waiting.items():
                if len(rows) >= least:
                    table = table_of(columns, rows)
                    writers[name].write_table(table)
                    rows.clear()
                    for row in table.to_pylist() if name == PARETO else ():
                        sheet.writerow(cell(v) if isinstance(v, str) else v for v in row.values())

        def add(trials: Sequence[Row], front: Sequence[Row]) -> None:
            waiting[TRIALS] += trials
            waiting[PARETO] += front
            flush(_BATCH)

        yield add
        flush(1)


def write_table(path: Path, columns: Mapping[str, type], rows: Iterable[Row]) -> None:
    """Writes one Parquet file, a batch of rows at a time."""
    schema, left = _schema(columns), iter(rows)
    with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
        while batch := list(islice(left, 16 * _BATCH)):
            writer.write_table(table_of(columns, batch))


def _schema(columns: Mapping[str, type]) -> Any:
    return pa.schema([(name, _TYPES[kind]) for name, kind in columns.items()])


def table_of(columns: Mapping[str, type], rows: Sequence[Row]) -> Any:
    arrays = [_array([row.get(name) for row in rows], kind) for name, kind in columns.items()]
    return pa.Table.from_arrays(arrays, schema=_schema(columns))


def _array(values: Sequence[Any], kind: type) -> Any:
    """As `pa.array` gives it. That imports pandas, which takes longer than the whole report."""
    valid = np.packbits([value is not None for value in values], bitorder="little")
    data: list[Any]
    if kind is str:
        texts = [b"" if value is None else value.encode() for value in values]
        data = [np.array([0, *accumulate(map(len, texts))], np.int32), b"".join(texts)]
    elif kind is bool:
        data = [np.packbits(list(map(bool, values)), bitorder="little")]
    else:
        data = [array("q" if kind is int else "d", (0 if v is None else v for v in values))]
    return pa.Array.from_buffers(_TYPES[kind], len(values), list(map(pa.py_buffer, [valid, *data])))


def read_rows(path: Path) -> Iterator[Row]:
    """A table's rows, with None for what is missing."""
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file)
            found = {each.name: each.type for each in table.schema_arrow}
            for name, kind in COLUMNS.items():
                # pandas writes an empty column back with no type, and text as large_string.
                text = [pa.large_string()] * (kind is str)
                if found.get(name) not in (_TYPES[kind], pa.null(), *text):
                    raise ValueError(f"its column {name} is missing or of another type")
            for batch in table.iter_batches(_BATCH):
                yield from batch.to_pylist()
    except (OSError, ValueError, pa.ArrowException) as error:
        cause = getattr(error, "strerror", None) or error
        raise DamageError(f"{path.name} cannot be read ({cause}); restore it.") from None


def csv_agrees(folder: Path) -> bool:
    """Whether the CSV holds what the front's Parquet table does."""
    expected = [list(map(cell, row.values())) for row in read_rows(folder / PARETO)]
    try:
        with (folder / PARETO_CSV).open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))[1:] == expected
    except (OSError, ValueError, csv.Error):
        return False
