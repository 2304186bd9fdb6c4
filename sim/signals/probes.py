"""The captures of logic analysers inside an FPGA: a row for each clock, and a column for each probe.

Vivado's ILA writes "Sample in Buffer,Sample in Window,TRIGGER,x[15:0]", and below it, unless it is old,
"Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX". Quartus's Signal Tap and Gowin's GAO write "time unit: ns, x[15..0]"
and no radix. Each bus is a channel of raw codes, and a valid signal picks the rows that are samples.
"""

import itertools
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...design.errors import InputError
from ...design.files.cells import Line, cells_of
from ...design.files.text import quoted, read_lines
from .axes import rising_columns
from .columns import warn_of_unnamed_axes
from .headings import read_heading
from .radix import BASES, Digits, word
from .source import Signal
from .spool import Spool

log = logging.getLogger(__name__)

WIDEST_BUS = 63
"""In bits: the most whose unsigned values a 64-bit integer holds."""
ROWS_A_CHUNK = 1024

_QUOTES = '",;'
_WINDOW = "sample in window"
_BOOKKEEPING = ("sample in buffer", _WINDOW, "trigger")
_TIME_UNIT = "time unit"
_RADIX_ROW = re.compile(r'(^|[,;\t])[\s"]*radix\s*[-\u2013:=]', re.I)
_RANGE = re.compile(r"\[(\d{1,4})(?::|\.\.)(\d{1,4})\]")
_VALID = re.compile(r"(?<!in)(valid|vld)(?!_?n\b)", re.I)
_CLOCK = re.compile(r"clk|clock", re.I)
_UNKNOWN = re.compile(r"(?!0x)[\da-f]*[xzu][\da-fxzu]*h?", re.I)


@dataclass(frozen=True, kw_only=True)
class Capture:
    """The header of a capture."""

    path: Path
    start: int
    """How many lines stand above the rows."""
    separator: str
    names: Sequence[str]
    radixes: Sequence[str] | None

    def rows(self) -> Iterator[Line]:
        """The cells of each row, with its line number."""
        numbered = enumerate(read_lines(self.path, limit=None), 1)
        for index, line in itertools.islice(numbered, self.start, None):
            cells = cells_of(line, self.separator, _QUOTES)
            if not cells or cells[0].startswith(("#", "//")):
                continue
            if len(cells) != len(self.names):
                raise InputError(
                    f"{self.path}, line {index} has {len(cells)} value(s), but the header names "
                    f"{len(self.names)}; is the file cut off? Export it again, or delete that line"
                )
            yield index, cells


@dataclass(frozen=True, kw_only=True)
class Bus:
    column: int
    name: str
    bits: int
    radix: str
    is_signed: bool = True

    def code(self, cell: str, where: str) -> int:
        value = word(cell, self.radix)
        half = 1 << self.bits - 1
        if value is None or not -half <= value < 2 * half:
            raise InputError(
                f"{where}: {quoted(cell)} is no {self.radix} value of {self.name}; "
                "export the capture again, with that probe as a number"
            )
        return value - 2 * half if self.is_signed and value >= half else value


def find_capture(path: Path, head: Sequence[str]) -> Capture | None:
    """The header of a capture among a file's first lines, or None if it is no capture."""
    filled = [(index, line) for index, line in enumerate(head) if line.strip(' \t,;"')]
    for (index, line), (below_index, below) in itertools.pairwise([*filled, (len(head), "")]):
        if line.startswith(("#", "//", "%")):
            continue
        is_analysers = _BOOKKEEPING[0] in line.lower() or line.lstrip(' "').startswith(f"{_TIME_UNIT}:")
        has_buses = _RANGE.search(line) and "=" not in line
        radix_row = _RADIX_ROW.search(below) or (has_buses and BASES.keys() & _radixes_in(below))
        if not (radix_row or is_analysers or has_buses):
            continue
        separator = next((each for each in "\t;," if each in line), " ")
        names = cells_of(line, separator, _QUOTES)
        if radix_row:
            radixes = _radixes(path, below, len(names))
            return Capture(
                path=path, start=below_index + 1, separator=separator, names=names, radixes=radixes
            )
        # Signal Tap lists its buses above the header, and a table of floats may name one too.
        cells = cells_of(below, separator, _QUOTES)
        has_words = len(cells) == len(names) and all(
            word(cell, "HEX") is not None or word(cell, "SIGNED") is not None or _UNKNOWN.fullmatch(cell)
            for name, cell in zip(names, cells, strict=True)
            if _RANGE.search(name)
        )
        if (is_analysers and len(names) > 1) or (has_buses and has_words):
            return Capture(path=path, start=index + 1, separator=separator, names=names, radixes=None)
    return None


def _radixes_in(row: str) -> list[str]:
    return [each for each in re.findall(r"\w+", row.upper()) if each != "RADIX"]


def _radixes(path: Path, row: str, count: int) -> list[str]:
    """The radix of each column. A single one stands for all."""
    radixes = _radixes_in(row)
    if len(radixes) not in (1, count):
        raise InputError(
            f"{path} names {count} column(s), but {len(radixes)} radixes; give one for each, or one for all"
        )
    return radixes * count if len(radixes) == 1 else radixes


def read_capture(capture: Capture, spool: Spool, port_bits: int | None) -> Signal:
    """The buses as channels, for a signed port of `port_bits` bits."""
    path, names = capture.path, capture.names
    digits, toggling = _survey(capture)
    probes = [column for column, name in enumerate(names) if not _is_bookkeeping(column, name)]
    single = [column for column in probes if _is_one_bit(names[column], digits[column])]
    found = (_bus(capture, column, digits[column], port_bits) for column in probes if column not in single)
    buses = [bus for bus in found if bus]
    if not buses:
        raise InputError(f"{path} has no bus of numbers, such as x[15:0]; group the sample's bits into one")
    if len(buses) > 1:
        level = logging.WARNING if len({bus.bits for bus in buses}) > 1 else logging.INFO
        log.log(level, "%s: each of %s is taken as a channel", path, ", ".join(bus.name for bus in buses))

    gates = _handshakes(names, buses, single)
    if names[0].lower().startswith(_TIME_UNIT):
        # These analysers draw their own clock, with two rows for each cycle.
        clocks = [column for column in single if column in toggling and _CLOCK.search(names[column])]
        gates = [[*gate, *clocks[:1]] for gate in gates]
    _say_what_is_left_out(capture, single, gates)
    spool.begin(len(buses), np.int64)
    _spool_codes(capture, buses, gates, spool)
    signal = replace(spool.signal(), raw=True)
    if signal.columns > 1 and signal.length:
        warn_of_unnamed_axes(signal, [read_heading(bus.name) for bus in buses], rising_columns(signal))
    return signal


def _survey(capture: Capture) -> tuple[list[Digits], set[int]]:
    """The look of each column's cells, and the columns that change in every row."""
    digits = [Digits() for _ in capture.names]
    toggling = set(range(len(digits)))
    windows = 0
    rows = capture.rows()
    while chunk := list(itertools.islice(rows, ROWS_A_CHUNK)):
        for column, cells in enumerate(zip(*(cells for _, cells in chunk), strict=True)):
            digits[column].add(cell for cell in set(cells) if not _UNKNOWN.fullmatch(cell))
            if column in toggling and any(a == b and a in "01" for a, b in itertools.pairwise(cells)):
                toggling.remove(column)
            if capture.names[column].lower() == _WINDOW:
                windows += cells.count("0")
    if windows > 1:
        log.warning("%s has %d windows; they are filtered as if no time lay between", capture.path, windows)
    return digits, toggling


def _is_bookkeeping(column: int, name: str) -> bool:
    if _RANGE.search(name):
        return False
    return name.lower() in _BOOKKEEPING or read_heading(name).is_surely_an_axis(column)


def _stated_bits(name: str) -> int | None:
    ranges = _RANGE.findall(name)
    return abs(int(ranges[-1][0]) - int(ranges[-1][1])) + 1 if ranges else None


def _is_one_bit(name: str, digits: Digits) -> bool:
    bits = _stated_bits(name)
    return bits == 1 or (bits is None and digits.are_one_bit)


def _bus(capture: Capture, column: int, digits: Digits, port_bits: int | None) -> Bus | None:
    """How a probe of several bits is read. None if it holds text."""
    path, name = capture.path, capture.names[column]
    bits = _stated_bits(name)
    radix = capture.radixes[column] if capture.radixes else digits.radix(bits or WIDEST_BUS)
    if radix == "ASCII":
        log.warning("%s: %s is text, and is left out", path, name)
        return None
    if radix not in BASES:
        fault = f"the radix {radix}" if radix else "no stated radix, and its values do not show one"
        raise InputError(
            f"{path}: {name} has {fault}; below the header, put one row such as 'Radix - HEX', "
            f"with one of {', '.join(BASES)} for each column or for all"
        )
    if bits is None and BASES[radix] != 10:
        raise InputError(f"{path}: the sign of {name} depends on its width; name it like {name}[15:0]")
    if bits and bits > WIDEST_BUS:
        raise InputError(
            f"{path}: {name} has {bits} bits, too many for a sample; probe each sample by itself"
        )
    if not capture.radixes:
        log.warning("%s states no radix; by its values, %s is read as %s", path, name, radix)
    # As on a wire: an unsigned bus that is narrower than the port is filled with zeros.
    is_narrow = bits is None or port_bits is None or bits < port_bits
    is_signed = radix != "UNSIGNED" or not is_narrow
    return Bus(column=column, name=name, bits=bits or WIDEST_BUS, radix=radix, is_signed=is_signed)


def _handshakes(names: Sequence[str], buses: Sequence[Bus], single: Sequence[int]) -> list[list[int]]:
    """For each valid signal that belongs to a bus: its column, and that of its ready signal if it has one."""
    valids = [column for column in single if _VALID.search(names[column].rpartition("/")[2])]
    nearest: set[int] = set()
    for bus in buses if valids else ():
        shared = {column: _shared_start(bus.name, names[column]) for column in valids}
        nearest.update(column for column in valids if shared[column] == max(shared.values()))
    stems = [_RANGE.sub("", name).lower() for name in names]
    gates = []
    for valid in sorted(nearest):
        readies = {_VALID.sub(each, stems[valid]) for each in ("ready", "rdy")}
        gates.append([valid, *(column for column in single if stems[column] in readies)])
    return gates or [[]]


def _shared_start(name: str, other: str) -> int:
    """How many characters two names have in common from their start."""
    return sum(name[:length] == other[:length] for length in range(1, len(name) + 1))


def _say_what_is_left_out(capture: Capture, single: Sequence[int], gates: Sequence[Sequence[int]]) -> None:
    names = capture.names
    buses = {_RANGE.split(name)[0] for name in names if _RANGE.search(name)}
    unused = [
        names[column]
        for column in single
        if not any(column in gate for gate in gates) and names[column].rpartition("[")[0] not in buses
    ]
    if unused:
        log.warning(
            "%s: the one-bit probe(s) %s are left out; if one marks the samples, name it valid",
            capture.path,
            quoted(", ".join(unused), 200),
        )


def _spool_codes(
    capture: Capture, buses: Sequence[Bus], gates: Sequence[Sequence[int]], spool: Spool
) -> None:
    with_top_bit: set[Bus] = set()
    samples = _samples(capture, buses, gates)
    while chunk := list(itertools.islice(samples, ROWS_A_CHUNK)):
        codes = np.array(chunk, np.int64)
        spool.add(codes)
        for bus, values in zip(buses, codes.T, strict=True):
            if bus.radix == "UNSIGNED" and (values >> bus.bits - 1).any():
                with_top_bit.add(bus)
    for bus in (bus for bus in buses if bus in with_top_bit):
        reading = "as such; if it is two's complement, write SIGNED as its radix"
        if bus.is_signed:
            reading = (
                "as two's complement, as the core's port would; if it is offset binary, convert it first"
            )
        log.warning("%s: %s is shown UNSIGNED, and is read %s", capture.path, bus.name, reading)


def _samples(capture: Capture, buses: Sequence[Bus], gates: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """The codes of each row in which the gates are open. Unknown values may stand before and after them."""
    path, names = capture.path, capture.names
    count = 0
    closed = 0
    unknown_line = None
    for index, cells in capture.rows():
        is_open = {all(cells[column] == "1" for column in gate) for gate in gates}
        if len(is_open) > 1:
            valids = " and ".join(names[gate[0]] for gate in gates)
            raise InputError(
                f"{path}, line {index}: the streams of {valids} have their samples in different rows; "
                "keep the columns of one stream, and delete the others"
            )
        if is_open == {False}:
            closed += 1
        elif any(_UNKNOWN.fullmatch(cells[bus.column]) for bus in buses):
            unknown_line = (unknown_line or index) if count else None
        elif unknown_line:
            raise InputError(f"{path}, line {unknown_line} has an unknown value between samples; correct it")
        else:
            count += 1
            yield [bus.code(cells[bus.column], f"{path}, line {index}") for bus in buses]
    if closed:
        marks = " and ".join(names[column] for column in gates[0])
        if not count:
            raise InputError(f"{path} has no row with {marks} high; delete that column to filter every row")
        log.warning(
            "%s: only the %d rows with %s high are samples; %d are left out", path, count, marks, closed
        )
