"""The heads of the text files that oscilloscopes and other recorders write.

Each layout is one function of the file's first lines. It returns None for a file that is not its own.
"""

import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...design.errors import InputError
from ...design.files.cells import UNIT, number, split, tidy
from ...design.files.impulses import impulse_head
from ...design.units import HERTZ, any_case
from .headings import read_heading
from .stamps import find_stamps

log = logging.getLogger(__name__)

_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?)"
_RATE = re.compile(rf"\bsampl(?:e|ing)[ _]?rate[\s\":=,;]+{_NUMBER}[\s\",;]*([kmg]?)(?:hz|sa?/s|sps|$)", re.I)
_INTERVAL = re.compile(
    rf"\b(?:sampl(?:e|ing) (?:interval|period)|xinc|tinc)[\s\":=,;]+{_NUMBER}\s*(?:s\b|[\",;]|$)", re.I
)
_UNITS_KEY = re.compile(
    r"(?:(?:vertical|y(?:.axis)?)[ _-]?units?(?:_label)?|^\W*units?(?=\s*[:=,;\t]))\b", re.I
)
_SETTING = re.compile(r'"?[A-Za-z][^,;\t]*[,;\t]')
_COLUMNS_A_TRACE = 6
"""In Tektronix's side-by-side layout: three of settings, the time, the value and an empty one."""


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a file's head says about the rows below it."""

    start: int = 0
    """How many lines stand above the rows."""
    names: Sequence[str] | None = None
    separator: str = ","
    cells: Sequence[int] | None = None
    """Which cells of each line are the row, if others stand beside it."""
    sample_rate: float | None = None
    units: Sequence[str] | None = None
    """Those of the channels, where the names may lack them. None leaves them to a line of the settings."""
    edit: Callable[[Iterable[str]], Iterator[str]] = iter
    """What rewrites the file's lines first. It gives one line for each."""

    def table_lines(self, lines: Iterable[str]) -> Iterator[str]:
        """The file as a plain table, with each line in its place, so that errors give its true number."""
        above: set[str] = set()
        for index, line in enumerate(self.edit(lines)):
            if index < self.start:
                above.add(line)
                # A header helps to tell a comma between two cells from a decimal comma.
                names = self.names if self.names and index == self.start - 1 else ()
                yield self.separator.join(name if name[:1].isalpha() else f"column {name}" for name in names)
            elif self.cells:
                cells = line.split(self.separator)
                yield self.separator.join(cells[cell] for cell in self.cells if cell < len(cells))
            else:
                yield "" if line in above else line


def find_layout(path: Path, head: Sequence[str]) -> Layout:
    """The layout of a file that begins with these lines. That of a plain table changes nothing."""
    _refuse_logic_levels(path, head)
    first_row, separator = _first_row(head)
    above = head[:first_row]
    rows = head[first_row:]
    filled = next((line for line in rows if not _is_a_time_alone(line, separator)), "".join(rows[:1]))
    width = len(split(tidy(filled), separator))
    layout = (
        _settings_beside_the_rows(head)
        or _labview(head)
        or _impulse_response(head)
        or _times_of_day(path, head[: first_row + 1])
        or _gw_instek(path, above, separator, width)
        or _start_and_increment(above, separator)
        or _keysight_infiniium(above, width)
        or _semicolon_comments(above)
        or _axis_and_channels(path, above, separator, width)
        or (_settings_alone(path, above) if rows else None)
        or Layout()
    )
    return replace(
        layout,
        sample_rate=layout.sample_rate or _stated_rate(above),
        units=_stated_units(above) if layout.units is None else layout.units,
    )


def _first_row(head: Sequence[str]) -> tuple[int, str]:
    """The index of the first line that begins with a number, and the separator of the cells."""
    for index, line in enumerate(head):
        text = tidy(line)
        separator = next((each for each in "\t;" if each in text.lstrip()), ",")
        cells = split(text, separator)
        if cells and cells[0] and all(number(word) is not None for word in cells[0].split()):
            return index, separator
    return len(head), ","


def _stated_rate(lines: Sequence[str]) -> float | None:
    """The rate in a line such as "#Sample rate: 1e+08Hz" or "Sample Interval,4e-09"."""
    for line in lines:
        if found := _RATE.search(line.rstrip(" ,;")):
            return _positive(float(found[1]) * any_case(HERTZ)[f"{found[2].lower()}hz"])
        if found := _INTERVAL.search(line):
            return _reciprocal(found[1])
    return None


def _stated_units(lines: Sequence[str]) -> list[str]:
    """The units in a line such as "Vertical Units,V,mV", "Vertical Units,CH1:V" or "# Unit: mV"."""
    for line in lines:
        if found := _UNITS_KEY.search(line):
            rest = re.sub(r"(?i)\bch\d+:", " ", _UNITS_KEY.sub(" ", line[found.end() :]))
            units = re.findall(r"[^\s\",;:=()\[\]]+", rest)
            if any(read_heading(f"({unit})").unit == "v" for unit in units):
                return units
    return []


def _is_a_time_alone(line: str, separator: str) -> bool:
    """Whether a row is a number and empty cells."""
    time, found, rest = line.partition(separator)
    return bool(found) and not rest.strip(separator + ' "') and number(time.strip()) is not None


def _without_empty_ends(path: Path, separator: str, lines: Iterable[str]) -> Iterator[str]:
    """Blank the rows with no values before and after the samples, as Keysight writes them."""
    held: list[str] = []
    has_begun = False
    for line in lines:
        if _is_a_time_alone(line, separator) or (held and not line.strip()):
            held.append(line)
            continue
        if held and not has_begun:
            log.warning("%s: the rows before the first sample have no values, and are left out", path)
            held = [""] * len(held)
        yield from held
        held.clear()
        has_begun = has_begun or number(line.partition(separator)[0].strip()) is not None
        yield line
    if held:
        log.warning("%s: the rows after the last sample have no values, and are left out", path)


def _positive(rate: float) -> float | None:
    return rate if 0 < rate < math.inf else None


def _reciprocal(interval: str) -> float | None:
    """The rate of a sample interval, rounded so that 1e-5 s gives exactly 100 kHz."""
    seconds = number(interval)
    return _positive(float(f"{1 / seconds:.12g}")) if isinstance(seconds, int | float) and seconds else None


def _header_rows(above: Sequence[str], separator: str) -> list[list[str]]:
    """The cells of the last two lines above the rows. A missing line has none."""
    rows = [cells for line in above if (cells := split(tidy(line), separator))]
    return [[], [], *rows][-2:]


def _with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    return [f"{name} ({unit.strip('()[]')})" for name, unit in zip(names, units, strict=False)]


def _axis_and_channels(path: Path, above: Sequence[str], separator: str, width: int) -> Layout | None:
    """Any settings, then names that begin with a time or an index, then perhaps a row of units.

    Rigol has "X,CH1" and "Second,Volt"; Keysight "x-axis,1" and "second,Volt"; PicoScope "Time,Channel A"
    and "(ms),(mV)"; Tektronix "TIME,CH1"; Siglent "Second,Value"; LeCroy "Time,Ampl"; and pandas ",0,1".
    """
    upper, names = _header_rows(above, separator)
    if width < 2 or len(names) != width:
        return None
    are_units = all(UNIT.fullmatch(cell) or read_heading(f"({cell})").unit for cell in names)
    if are_units:
        # A line of settings can be as wide as the rows, so only the name of an axis makes it a header.
        is_header = len(upper) == width and read_heading(upper[0]).may_be_an_axis
        names = _with_units(upper if is_header else [""] * width, names)
    numbered = [name for name in names if number(name) is not None]
    if numbered and numbered != [str(column) for column in range(width - 1)]:
        return None
    axis = read_heading(names[0])
    if not (axis.may_be_an_axis or axis.is_surely_an_axis(0)):
        return None
    edit = partial(_without_empty_ends, path, separator)
    return Layout(start=len(above), names=names, separator=separator, edit=edit)


def _settings_alone(path: Path, above: Sequence[str]) -> Layout | None:
    """Two or more lines such as "Points,1000" or "Units,V" above rows that no time or index begins."""
    settings = [
        index
        for index, line in enumerate(above, 1)
        if _SETTING.match(line)
        and (
            _UNITS_KEY.match(line)
            or any(number(cell.strip()) is not None for cell in re.split("[,;\t]", line))
        )
    ]
    # Rows whose first cell is damaged are no settings, and those have different keys.
    keys = {re.split("[,;\t]", above[index - 1])[0] for index in settings}
    if len(keys) < 2:
        return None
    log.warning("%s: the lines down to line %d are taken as settings", path, settings[-1])
    return Layout(start=settings[-1])


def _labview(head: Sequence[str]) -> Layout | None:
    """LabVIEW's .lvm: settings, then "X_Value", the channels and "Comment". The times may be left empty."""
    start = next((index for index, line in enumerate(head, 1) if re.match("X_Value[\t,]", line)), 0)
    if not start or not head[0].startswith("LabVIEW Measurement"):
        return None
    separator = head[start - 1][len("X_Value")]
    names = head[start - 1].rstrip().split(separator)
    cells = [place for place, name in enumerate(names) if name not in ("X_Value", "Comment", "")]
    if not "".join(head[start : start + 1]).startswith(separator):
        names[0] = "time (s)"
        cells.insert(0, 0)
    steps = [line.split(separator)[1] for line in head[:start] if line.startswith(f"Delta_X{separator}")]
    return Layout(
        start=start,
        names=[names[place] for place in cells],
        separator=separator,
        cells=cells,
        edit=_with_decimal_points if separator == "\t" else iter,
        sample_rate=_reciprocal(steps[0]) if steps and 0 not in cells else None,
    )


def _with_decimal_points(lines: Iterable[str]) -> Iterator[str]:
    return (line.replace(",", ".") for line in lines)


def _impulse_response(head: Sequence[str]) -> Layout | None:
    """Room EQ Wizard: lines such as "65536 // Response length", then a sample a line."""
    found = impulse_head(head)
    return Layout(start=found.lines, sample_rate=found.sample_rate) if found else None


def _times_of_day(path: Path, head: Sequence[str]) -> Layout | None:
    """A logger's rows, such as "12:00:00.001,4720", with a header or none."""
    stamps = find_stamps(head)
    if not stamps:
        return None
    header = next((line for line in reversed(head[: stamps.start]) if line.strip()), "")
    return Layout(
        start=stamps.start, names=stamps.names(path, header), separator="\t", edit=stamps.in_nanoseconds
    )


def _gw_instek(path: Path, above: Sequence[str], separator: str, width: int) -> Layout | None:
    """Settings down to "Waveform Data", then two cells a trace: a time and volts, or a code and nothing."""
    marks = split("".join(above[-1:]), separator)
    traces = [place for place, mark in enumerate(marks) if mark == "Waveform Data"]
    if not traces:
        return None
    names = [f"ch{n + 1}" for n in range(len(traces))]
    if width > traces[-1] + 1:
        cells = [0, *(each + 1 for each in traces)]
        return Layout(start=len(above), names=["time (s)", *names], separator=separator, cells=cells)
    log.warning("%s: its values are the converter's codes, so its vertical scale is not applied", path)
    return Layout(start=len(above), names=names, separator=separator, cells=traces, units=())


def _start_and_increment(above: Sequence[str], separator: str) -> Layout | None:
    """Rigol: "X,CH1,Start,Increment" above "Sequence,Volt,-6e-3,1e-5", or "CH1V,t0 =-2e-3, tInc = 4e-7"."""
    names, units = _header_rows(above, separator)
    if names[-2:] == ["Start", "Increment"] and len(units) == len(names):
        rate = _reciprocal(units[-1])
        columns = ["index" if name == "X (Sequence)" else name for name in _with_units(names[:-2], units)]
        return Layout(start=len(above), names=columns, separator=separator, sample_rate=rate)
    if len(units) > 2 and units[-2].startswith("t0") and units[-1].startswith("tInc"):
        return Layout(start=len(above), names=units[:-2], separator=separator)
    return None


def _settings_beside_the_rows(head: Sequence[str]) -> Layout | None:
    """Tektronix's TDS and DPO: "Record Length,2500,Points,TIME,VALUE", with more traces to the right."""
    cells = head[0].replace('"', "").split(",")
    if cells[0] != "Record Length" or len(cells) < 5 or number(cells[3].strip()) is None:
        return None
    values = range(4, len(cells), _COLUMNS_A_TRACE)
    return Layout(names=["time (s)", *(f"ch{n + 1} (V)" for n in range(len(values)))], cells=[3, *values])


def _keysight_infiniium(above: Sequence[str], width: int) -> Layout | None:
    """Lines such as "XInc:,1e-9" down to "Data:", then a time and a value, or the value alone."""
    keys = [line.partition(":")[0].strip() for line in above if line.strip()]
    if "XInc" not in keys or width not in (1, 2):
        return None
    return Layout(start=len(above), names=["time (s)", "ch1 (V)"][-width:])


def _semicolon_comments(above: Sequence[str]) -> Layout | None:
    """sigrok's CSV, and SoX's .dat, whose first column is the time and has no name."""
    comments = [line for line in above if re.match(r"; [A-Za-z]", line)]
    if not comments or list(above[: len(comments)]) != comments:
        return None
    if channels := re.fullmatch(r"; Channels (\d{1,3})\s*", comments[-1]):
        names = ["time (s)", *(f"ch{n + 1}" for n in range(int(channels[1])))]
        return Layout(start=len(comments), names=names, separator=" ")
    return Layout(start=len(comments))


def _refuse_logic_levels(path: Path, head: Sequence[str]) -> None:
    if "libsigrok" in head[0] and any("logic" in line.split(",") for line in head):
        raise InputError(
            f"{path} is sigrok's export of logic levels, which are no samples; export its analogue channels "
            "alone, or decode the bus to a column of numbers"
        )
