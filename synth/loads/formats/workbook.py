"""Excel workbooks (.xlsx), read as tables."""

import io
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from synth.errors import InputError
from synth.loads.formats.unpacking import LimitedZip
from synth.loads.load import Sweep
from synth.loads.reading import Reading
from synth.loads.tables.assemble import NoTableError, read_table

_MOST_COLUMNS, _MOST_ROWS = 256, 1_048_576
# One stray cell far down a sheet puts a million blank rows above it, which take time to pass.
_MOST_BLANKS = 5000
# One stray cell far to the right likewise puts thousands of blank cells before it.
_MOST_CELLS = 200_000_000
_Read = TypeVar("_Read")


def is_workbook(data: bytes) -> bool:
    """Whether it is a zip file, or an Office file of the older kind."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, name: str, reading: Reading) -> Sweep:
    """The one sheet that holds a sweep, or the one that is named."""
    return read_sheets(data, name, lambda sheets: _only_sweep(sheets, name, reading))


def read_sheets(data: bytes, name: str, read: Callable[[dict[str, Any]], _Read]) -> _Read:
    """Returns what `read` makes of the workbook's sheets, which it gets by their titles."""
    from openpyxl.reader.excel import ExcelReader

    try:
        with LimitedZip(data, name) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.archive.close()
            reader.archive = archive
            reader.read()
            sheets = {sheet.title: sheet for sheet in reader.wb.worksheets}
            return read(sheets)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        if isinstance(error.__cause__, InputError):  # or wraps it, if it is a ValueError
            raise error.__cause__ from None
        raise InputError(
            f"{name} is damaged, or not an .xlsx workbook ({type(error).__name__}); save it as "
            ".xlsx or CSV."
        ) from None


def _only_sweep(sheets: dict[str, Any], name: str, reading: Reading) -> Sweep:
    if reading.sheet is not None:
        if not (named := {t: s for t, s in sheets.items() if t.lower() == reading.sheet.lower()}):
            raise InputError(
                f"{name} has no sheet '{reading.sheet}'; give one of {', '.join(sheets)}."
            )
        sheets = named
    found: dict[str, Sweep | InputError] = {}
    empty = []
    cut: list[str] = []
    for title, sheet in sheets.items():
        try:
            rows = rows_of(sheet) if len(sheets) == 1 else _top_rows(sheet, cut)
            found[title] = read_table(rows, name, reading)
        except NoTableError as error:
            empty.append(error)
        except InputError as error:
            found[title] = error
    if len(found) > 1:
        raise InputError(
            f"{name} has tables in the sheets {', '.join(found)}; pick one with --sheet."
        )
    if found and (title := next(iter(found))) in cut:
        return read_table(rows_of(sheets[title]), name, reading)
    if cut and not found:
        raise InputError(f"{name} has no table near the top of any sheet; pick one with --sheet.")
    outcome = next(iter(found.values())) if found else empty[0]
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _top_rows(sheet: Any, cut: list[str]) -> Iterator[list[Any]]:
    """Enough to tell whether it holds a table. If there are more, its title is added to `cut`."""
    blanks = 0
    for cells in rows_of(sheet):
        blanks += not cells
        if blanks > _MOST_BLANKS:
            cut.append(sheet.title)
            return
        yield cells


def rows_of(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    # Any number of cells may share one long text, which must not be copied for each.
    text_of, spanned = cache(lambda text: text.strip()[:2000]), 0
    for row in islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        if not row:
            yield []
            continue
        if (spanned := spanned + len(row)) > _MOST_CELLS:
            raise InputError(
                f"the sheet '{sheet.title}' spans over {_MOST_CELLS:,} cells; delete the columns "
                "to the right of its table, or save the sweep alone, as CSV."
            )
        cells = [
            cell if type(cell) in (int, float) else "" if cell is None else text_of(str(cell))
            for cell in row[:_MOST_COLUMNS]
        ]
        while cells and cells[-1] == "":
            cells.pop()
        yield cells
