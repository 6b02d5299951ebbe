"""Touchstone 1 and 2 files, after the IBIS Open Forum's specification.

scikit-rf's reader is not used: it wants options in one order, mis-scales version 1 admittances,
drops unordered two-port rows without a word and cannot name a bad line.
"""

import math
import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.loads.formats.noise import NOISE_WIDTH, optimum_source
from synth.loads.formats.pairs import complex_of, doubts_of_form
from synth.loads.limits import check_ports, check_values
from synth.loads.load import Sweep, from_reflection, set_traits
from synth.loads.multiport import SweptPorts
from synth.loads.rows import check_finite, numbers, split_row, wrong_width
from synth.quantities.units import FREQUENCY, REFERENCE

_EXTENSION = re.compile(r"\.[syz](\d{1,3})p$", re.IGNORECASE)
_START = re.compile(
    r"^[ \t]*(\[version\]|#[ \t]*(([kmg]?hz|[syzgh]|ri|ma|db|r)\s|$))", re.IGNORECASE | re.MULTILINE
)
_OPTIONS = re.compile(
    r"^[ \t]*#([ \t]*([kmg]?hz|[syzgh]|ri|ma|db|r[ \t]*[\d.]+)\b){1,6}[ \t]*(!.*)?$",
    re.IGNORECASE | re.MULTILINE,
)
_FIRST_ROW = re.compile(r"^[ \t]*[0-9]", re.MULTILINE)
# How Keysight and Rohde & Schwarz name, in a comment, the trace that they saved.
_TRACE = re.compile(
    r"(?:\bmeasurements?: *|\b(?:re|db|mag):(?:\S{0,40}_)?)s(\d)(\d)\b", re.IGNORECASE
)


def is_touchstone(text: str, name: str) -> bool:
    """Whether the name or the text says that this is Touchstone."""
    return bool(_EXTENSION.search(name) or name.lower().endswith(".ts") or _START.search(text))


def has_options(text: str) -> bool:
    """Whether a line is nothing but Touchstone's options, so that the file is surely that."""
    return _OPTIONS.search(text) is not None


def read_touchstone(text: str, name: str, port: int | None) -> Sweep:
    """The impedance at `port` (default 1), with any other ports ended in their references."""
    file = _parsed(text, name)
    sweep = file.sweep(port)
    if file.noise:
        unit = FREQUENCY.units[(file.options or {}).get("unit", "ghz")]
        optimum = partial(optimum_source, file.noise, name, unit, file.resistances[0])
        set_traits(sweep, optimum_source=optimum)
    return sweep


def read_two_port(text: str, name: str) -> tuple[Floats, Complexes, Complexes, tuple[str, ...]]:
    """Hz, the S matrices, each port's reference in ohms, and warnings."""
    check_values(text, name)
    file = _parsed(text, name)
    frequency, matrix = file.matrices()
    if matrix.shape[1] != 2:
        raise file.fault(f"it has {matrix.shape[1]} port(s)", "give a two-port, as .s2p")
    file.check_used(matrix)
    reference = file.reference(len(matrix), 2)
    s = file.scattering(matrix, reference)
    for k in (0, 1):
        if (s[:, k, k] == 1).all():  # 0 dB at 0 degrees
            raise file.fault(f"port {k + 1} was not measured", "measure all four S parameters")
    return frequency, s, reference, file.doubts(0, 0) or file.doubts(1, 0) or file.doubts(1, 1)


def _parsed(text: str, name: str) -> "_File":
    file = _File(name)
    head = _FIRST_ROW.search(text)
    lines, first = text.split("\n"), text.count("\n", 0, head.start() if head else 0)
    for number, line in enumerate(lines, 1):
        if number == first + 1 and file.took_plain(number, lines[first:]):
            break
        file.take(number, line)
    return file


@dataclass
class _File:
    """A file's statements, gathered line by line."""

    name: str
    options: dict[str, str] | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    resistances: list[float] = field(default_factory=lambda: [50.0])
    references: list[float] = field(default_factory=list)
    port_impedances: list[list[float]] = field(default_factory=list)
    power_waves: bool = False
    rows: list[list[float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    # Each row of noise data with its line, as text, so that a bad one spoils nothing else.
    noise: list[tuple[int, list[str]]] = field(default_factory=list)
    section: str = "network data"
    impedance_line: int = -1
    traces: set[tuple[str, str]] = field(default_factory=set)
    # Each value's two numbers as written, by frequency, row and column.
    written: list[Floats] = field(default_factory=list)

    def fault(self, cause: str, cure: str = "export the file again") -> InputError:
        return InputError(f"{self.name}: {cause}; {cure}.")

    def take(self, number: int, line: str) -> None:
        statement, _, comment = line.partition("!")
        fields = split_row(statement)
        if not fields:
            self._comment(number, comment)
        elif fields[0][0] == "#":
            self._option_line(number, statement.strip()[1:])
        elif fields[0][0] == "[":
            self._keyword(number, statement)
        elif self.section == "reference" and len(self.references) < self._count("number of ports"):
            self.references += numbers(fields, self.name, number)
        elif self.section == "noise data":
            self.noise.append((number, fields))
        elif self.section not in ("begin information", "end"):
            self.rows.append(numbers(fields, self.name, number, finite=False))
            self.lines.append(number)

    def took_plain(self, number: int, lines: list[str]) -> bool:
        """Takes the file's last lines at once, if all are rows of as many numbers."""
        while lines and not lines[-1].strip():
            lines.pop()
        if self.section != "network data" or not lines:
            return False
        try:
            rows = np.loadtxt(lines, comments=None, ndmin=2)
        except ValueError:
            return False
        if is_plain := len(rows) == len(lines):
            self.rows += rows.tolist()
            self.lines += range(number, number + len(rows))
        return is_plain

    def _comment(self, number: int, comment: str) -> None:
        """HFSS gives each row's reference impedances in a comment, which may wrap."""
        if number == self.impedance_line + 1 and comment:
            comment, wrapped = f"port impedance {comment}", True
        else:
            wrapped = False
        if comment.lstrip()[:14].lower() == "port impedance":
            fields = comment.lstrip()[14:].split()
            if fields and all(re.fullmatch(r"[-+.,\deE]+", text) for text in fields):
                if not wrapped:
                    self.port_impedances.append([])
                self.port_impedances[-1] += numbers(fields, self.name, number)
                self.impedance_line = number
        self.power_waves |= "uses the power definition" in comment
        if not self.rows:
            self.traces.update(_TRACE.findall(comment))

    def _option_line(self, number: int, text: str) -> None:
        options: dict[str, str] = {}
        resistances: list[float] = []
        for word in re.sub(r"\br(?=[\d=])=?", "r ", text.lower()).split():
            if word in FREQUENCY.units:
                key = "unit"
            elif word in ("s", "y", "z"):
                key = "parameter"
            elif word in ("ri", "ma", "db"):
                key = "format"
            elif word == "r" or (word in ("ohm", "ohms") and resistances):
                key = word
            elif "r" in options and word[0] in "0123456789.+-":
                resistances += numbers([word], self.name, number)
                continue
            else:
                key = ""
            if not key or key in options:
                raise self.fault(
                    f"line {number} has the unknown or conflicting option {word[:30]!r}",
                    "export S, Z or Y data, with a line like '# MHz S RI R 50'",
                )
            options[key] = word
        if "r" in options and not resistances:
            raise self.fault(f"line {number} has no number after R", "write it as 'R 50'")
        resistances = resistances or [50.0]
        if self.options is not None and (options, resistances) != (self.options, self.resistances):
            raise self.fault(f"line {number} changes the options", "keep one sweep in a file")
        self.options, self.resistances = options, resistances

    def _keyword(self, number: int, statement: str) -> None:
        key, _, value = statement.strip()[1:].lower().partition("]")
        self.section = " ".join(key.split())
        self.keywords[self.section] = value.strip()
        if self.section == "reference":
            self.references = numbers(value.split(), self.name, number)
        elif self.section == "mixed-mode order":
            raise self.fault("it holds mixed-mode data", "export the antenna's one port alone")

    def _count(self, keyword: str) -> int:
        """The number after a keyword, or 0 if the keyword is absent."""
        text = self.keywords.get(keyword, "0")
        if not re.fullmatch(r"[0-9]{1,9}", text):
            raise self.fault(f"[{keyword}] is not followed by a whole number")
        return int(text)

    def _ports(self) -> int:
        if stated := self._count("number of ports"):
            return stated
        # The first record's size outranks the extension: files get renamed.
        size = len(self.rows[0])
        for row in self.rows[1:]:
            if len(row) % 2:
                break
            size += len(row)
        ports = math.isqrt(size // 2)
        if ports and size == 1 + 2 * ports**2:
            return ports
        extension = _EXTENSION.search(self.name)
        return max(int(extension[1]), 1) if extension else 1

    def _records(self, ports: int, entries: int) -> list[list[float]]:
        """One row a frequency. Rows of more than one port may wrap over lines."""
        width = 1 + 2 * entries
        if set(map(len, self.rows)) == {width}:
            return self.rows
        records: list[list[float]] = []
        current: list[float] = []
        begun = 0
        for index, (line, row) in enumerate(zip(self.lines, self.rows, strict=True)):
            if not current:
                begun = line
                if ports == 2 and records and self._is_noise(index, records[-1][0]):
                    rest = zip(self.lines[index:], self.rows[index:], strict=True)
                    self.noise = [(own, list(map(repr, values))) for own, values in rest]
                    break
            elif ports == 1 or (len(row) % 2 and "version" not in self.keywords):
                break
            current += row
            if len(current) > width:
                break
            if len(current) == width:
                records.append(current)
                current = []
        if current:
            raise wrong_width(self.name, begun, len(current), width)
        return records

    def _is_noise(self, index: int, last_frequency: float) -> bool:
        """Version 1 two-ports may end in noise data, which starts again at a lower frequency."""
        return (
            len(self.rows[index]) == NOISE_WIDTH
            and self.rows[index][0] <= last_frequency
            and all(len(self.rows[k]) == NOISE_WIDTH for k in range(index, len(self.rows)))
        )

    def reference(self, count: int, ports: int) -> Complexes:
        """Ohms, by frequency and port."""
        if self.port_impedances:
            sizes = {len(values) for values in self.port_impedances}
            if len(self.port_impedances) != count or sizes not in ({2 * ports}, {2 * ports**2}):
                raise self.fault("its 'Port Impedance' comments do not pair with its rows")
            values = np.array(self.port_impedances).view(np.complex128)
            return values if sizes == {2 * ports} else values[:, :: ports + 1]
        stated = self.references or self.resistances
        if len(stated) not in (1, ports) or min(stated) <= 0:
            raise self.fault("its reference impedance is unusable", "give ohms above 0, as 'R 50'")
        return np.broadcast_to(np.array(stated, dtype=np.complex128), (count, ports))

    def matrices(self) -> tuple[Floats, Complexes]:
        """Hz, and a matrix for each, filled row by row."""
        if not self.rows:
            raise self.fault("it has no data", "measure or export the sweep again")
        if self.options is None:
            raise self.fault(
                "it has no option line, so its units are unknown",
                "put one like '# MHz S RI R 50' above the data, or name each column with --columns",
            )
        ports, layout = self._ports(), self.keywords.get("matrix format", "full")
        entries = ports**2 if layout == "full" else ports * (ports + 1) // 2
        records = np.array(self._records(ports, entries))
        if (stated := self._count("number of frequencies")) and stated != len(records):
            raise self.fault(f"it promises {stated} frequencies and holds {len(records)}")
        first, second = self.written = [_matrices(records[:, k::2], ports, layout) for k in (1, 2)]
        self.check_used(records[:, 0])
        frequency = records[:, 0] * FREQUENCY.units[self.options.get("unit", "ghz")]
        with np.errstate(all="ignore"):
            return frequency, complex_of(first, second, self.options.get("format", "ma"))

    def check_used(self, values: Floats | Complexes) -> None:
        """Refuses values, by frequency, that are not finite. Those not used may be anything."""
        is_sound = np.isfinite(values).reshape(len(values), -1).all(axis=1)
        if is_sound.all():
            return
        ports, layout = self._ports(), self.keywords.get("matrix format", "full")
        width, bad = 1 + ports * (2 * ports if layout == "full" else ports + 1), is_sound.argmin()
        ends = np.cumsum([len(row) for row in self.rows])
        for k in range(*np.searchsorted(ends, [bad * width, (bad + 1) * width], "right")):
            check_finite(self.rows[k], self.name, self.lines[k])

    def doubts(self, row: int, column: int) -> tuple[str, ...]:
        """A warning, if that entry of the matrices does not fit the stated format."""
        options, (first, second) = self.options or {}, self.written
        return doubts_of_form(
            self.name,
            first[:, row, column],
            second[:, row, column],
            options.get("format", "ma"),
            is_reflection=row == column and options.get("parameter", "s") == "s",
        )

    def sweep(self, port: int | None) -> Sweep:
        frequency, matrix = self.matrices()
        ports, k = matrix.shape[1], (port or 1) - 1
        if k >= ports:
            raise self.fault(f"it has no port {port}", f"give --port as at most {ports}")
        warnings: tuple[str, ...] = ()
        if port is None and ports > 1:
            warnings = (f"{self.name} has {ports} ports; port 1 is used. --port picks another.",)
        if ports == 1 and self.traces and all(one != other for one, other in self.traces):
            raise self.fault(
                f"it says that it holds S{''.join(min(self.traces))}, a transmission sweep",
                "save the S11 trace",
            )
        reference = self.reference(*matrix.shape[:2])
        own, parameter = reference[:, k], (self.options or {}).get("parameter", "s")
        self.check_used(matrix[:, k, k] if parameter == "s" else matrix)
        warnings += self.doubts(k, k)
        if ports == 1 and parameter != "s":
            value = self._normalised(matrix, reference)[:, 0, 0]
            ohms = own * (value if parameter == "z" else 1 / np.where(value == 0, 1e-12j, value))
            return Sweep(self.name, frequency, ohms, warnings)
        s = self.scattering(matrix, reference)
        reflection = s[:, k, k]
        in_db = (self.options or {}).get("format") == "db"
        if is_filler(reflection, ports) and (ports > 1 or in_db):
            raise self.fault(
                f"port {k + 1} is all zeros, so it was not measured",
                "give another --port" if ports > 1 else "measure it again",
            )
        if self.power_waves and parameter == "s":
            ohms = own.real * from_reflection(reflection, 1) - 1j * own.imag
        else:
            ohms = from_reflection(reflection, own)
        sweep = Sweep(self.name, frequency, ohms, warnings)
        definition = "power" if self.power_waves and parameter == "s" else "traveling"
        if ports > 1 or (reference != REFERENCE).any():
            every = SweptPorts(self.name, frequency, s, reference, definition)
            set_traits(sweep, ports=ports, port=k + 1, multiport=every)
        return sweep

    def _normalised(self, matrix: Complexes, reference: Complexes) -> Complexes:
        """Version 2 holds ohms or siemens, where version 1 is normalised already."""
        if self.keywords.get("version", "1").startswith("1"):
            return matrix
        scale = np.sqrt(reference[:, :, None] * reference[:, None, :])
        return np.asarray(
            matrix / scale if (self.options or {})["parameter"] == "z" else matrix * scale
        )

    def scattering(self, matrix: Complexes, reference: Complexes) -> Complexes:
        if matrix.shape[1] == 2 and self.keywords.get("two-port data order") != "12_21":
            matrix = matrix.swapaxes(1, 2)
        if (parameter := (self.options or {}).get("parameter", "s")) == "s":
            return matrix
        check_ports(matrix.shape[1], self.name)
        from skrf.network import y2s, z2s

        try:
            return np.asarray(
                (z2s if parameter == "z" else y2s)(self._normalised(matrix, reference), 1)
            )
        except (np.linalg.LinAlgError, ValueError):
            raise self.fault("its matrices are singular", "export S parameters") from None


def is_filler(reflection: Complexes, ports: int) -> bool:
    """Whether it is what analysers write for a port that they did not measure.

    That is zeros, which in dB mean a reflection of 1, or else some such level as -200 dB.
    """
    return bool((reflection == 1).all() or (ports > 1 and abs(reflection).max() < 1e-9))


def _matrices(values: Floats, ports: int, layout: str) -> Floats:
    """Square matrices."""
    if layout == "full":
        return values.reshape(-1, ports, ports)
    rows, columns = np.tril_indices(ports) if layout == "lower" else np.triu_indices(ports)
    matrix = np.empty((len(values), ports, ports))
    matrix[:, rows, columns] = matrix[:, columns, rows] = values
    return matrix
