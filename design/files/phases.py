"""Phase tables and measured responses, in the spec's units."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from ..kinds.table_slips import FEW_WEIGHTS, FLAT, doubt
from ..units import HERTZ, SECONDS
from .columns import names_a_lag, notes, unit_in_text
from .grid import text_lines
from .sizes import RESPONSE
from .sweeps import read_sweeps
from .text import FilePath
from .touchstone import is_touchstone, read_touchstone
from .traces import HEADER, RADIANS, Array, Quantity, Trace, choose_trace, place_of

log = logging.getLogger(__name__)

Use = Literal["target", "delayed target", "measurement"]
"""What a table is for. Only a plain target's phase must fall, as that of an all-pass does."""

TURN = 2 * np.pi
FLAT_SHARE = 0.005
"""A phase falls by more than this share of its range in the lowest quarter, unless its poles are sharp."""
LIKELY_DEGREES = 90.0
"""A phase in degrees passes this within one order of a filter, and one in radians only after dozens."""
FEW_ROWS = 8
"""Fewer rows than this show no curve."""
STRETCHES = 16
"""A curve's shape is judged on the medians of this many stretches, so that noise does not count."""
AUDIO_BAND = (100.0, 10_000.0)
"""Hz. Every microphone's calibration covers this."""
ROUNDING = 1e-5
"""A value with few digits may pass its bound, such as the Nyquist frequency, by this share."""

_HERTZ = HERTZ | {"rad/s": 1 / TURN}
_NYQUISTS = {"pi rad/sample": 1.0, "rad/sample": 1 / np.pi, "cycles/sample": 2.0}


@dataclass(frozen=True)
class Response:
    """Rows of frequency, a phase in radians or a group delay in samples, and perhaps a weight."""

    rows: Array
    quantity: Quantity = "phase"


def read_phase(path: FilePath, *, nyquist: float = 1.0, has_delay: bool = False) -> Array:
    """The phase that an all-pass is to have: rows of frequency, radians and, if the file has it, weight.

    `nyquist` is the spec's Nyquist frequency, for a table in radians or cycles a sample.
    `has_delay` says that the spec adds a delay to the table's phase, which then need not fall.
    """
    return _read(Path(path), 2 * nyquist, "phase", "delayed target" if has_delay else "target").rows


def read_response(path: FilePath, *, sample_rate: float | None, quantity: Quantity | None = None) -> Response:
    """A measured phase or group delay. Without a `quantity`, a file that has both gives its phase."""
    return _read(Path(path), sample_rate, quantity, "measurement")


def _read(path: Path, sample_rate: float | None, quantity: Quantity | None, use: Use) -> Response:
    lines = text_lines(path, RESPONSE)
    if is_touchstone(path, lines):
        if quantity == "group-delay":
            raise InputError(f"{path} has a phase and no group delay; leave quantity out")
        return Response(read_touchstone(path, lines))
    trace = choose_trace(path, read_sweeps(path, lines), quantity, is_target=use != "measurement")
    grid, columns = trace.sweep.grid, trace.sweep.columns
    frequency_place = place_of(path, trace, "frequency") or 0
    weight_place = place_of(path, trace, "weight")
    is_delay = trace.column.role == "delay"
    frequency_unit = columns[frequency_place].unit or unit_in_text(grid, "frequency") or "Hz"
    frequency_scale = _HERTZ.get(frequency_unit) or _NYQUISTS[frequency_unit] * (sample_rate or 2.0) / 2
    scale = _samples(path, trace, sample_rate) if is_delay else RADIANS[trace.column.unit or "radians"]
    weights = [] if weight_place is None else [grid.values[:, weight_place]]
    with np.errstate(over="ignore"):
        table = np.column_stack(
            [grid.values[:, frequency_place] * frequency_scale, trace.values * scale, *weights]
        )
    if not np.abs(table).max() < 1e300:
        raise InputError(f"{path} has a value of 1e300 or more; values must be finite")
    if not is_delay and _is_lag(path, trace, table, use):
        log.warning(
            "%s: %r is a lag, so it is negated to give the phase", path, trace.column.name or "column 2"
        )
        table[:, 1] *= -1
    weight_is_named = weight_place is None or columns[weight_place].role == "weight"
    _check_columns(path, trace, table, weight_is_named)
    if not is_delay:
        _check_phase(path, trace, table, weight_is_named, use)

    used = [columns[place].name for place in (frequency_place, *trace.places, weight_place or 0)]
    for each in columns:
        if each.name and each.name not in used:
            level = logging.INFO if each.role else logging.WARNING
            log.log(level, "%s: the column %r is not used", path, each.name)
    log.info("%s: read %d rows of %s", path, len(table), _reading(trace, frequency_unit, bool(weights)))
    return Response(table, "group-delay" if is_delay else "phase")


def _is_lag(path: Path, trace: Trace, table: Array, use: Use) -> bool:
    """Whether the column is the negated phase. Some write a lag with the phase's sign, so that it falls."""
    name = trace.column.name
    values = table[np.argsort(table[:, 0]), 1]
    step = np.median(np.diff(values)) if len(values) > 1 else 0.0
    if not name:
        # A title may as well speak of a lag network, whose phase falls.
        titles = (line for line in notes(trace.sweep.grid) if "phase" in line.lower())
        return bool(step > 0) and any(map(names_a_lag, titles))
    if len(trace.places) > 1 or not names_a_lag(name):
        return False
    if step >= 0 or values[0] > FLAT:
        return True
    if use == "measurement":
        raise InputError(
            f"{path} is ambiguous: {name!r} is named as a lag, but is negative and falls, as a phase does. "
            'If it is the phase, put "phase" in place of that name; if not, negate it too'
        )
    log.warning("%s: %r is negative and falls, so it is taken as the phase, and not as a lag", path, name)
    return False


def _reading(trace: Trace, frequency_unit: str, has_weight: bool) -> str:
    """What was read, in words."""
    what = "group delay" if trace.column.role == "delay" else "phase"
    words = [f"frequency, {what} and weight" if has_weight else f"frequency and {what}"]
    if frequency_unit != "Hz":
        words.append(f"frequency from {frequency_unit}")
    if len(trace.places) > 1:
        words.append("phase from the real and imaginary parts")
    elif trace.column.unit is None:
        words.append("phase taken as radians")
    else:
        words.append(f"{what} from {trace.column.unit}")
    return ", ".join(words) + (f" ({trace.column.name!r})" if trace.column.name else "")


def _samples(path: Path, trace: Trace, sample_rate: float | None) -> float:
    """How many samples the unit of a group delay is."""
    unit = trace.column.unit
    if unit is None:
        raise InputError(
            f'{path}: its group delay has no unit; name the column as in "group delay (ms)", '
            "with s, ms, us, ns, ps or samples"
        )
    if unit == "samples":
        return 1.0
    if not sample_rate:
        raise InputError(f"{path}: its group delay is in {unit}, which needs sample_rate in [filter]")
    return SECONDS[unit] * sample_rate


def _check_columns(path: Path, trace: Trace, table: Array, weight_is_named: bool) -> None:
    """Refuse an index in place of the frequency, and a column that can be no weight."""
    first = table[:, 0]
    counts = len(first) >= FEW_ROWS and first[0] in (0, 1) and (np.diff(first) == 1).all()
    if counts and not any(each.role == "frequency" for each in trace.sweep.columns):
        if not weight_is_named and (np.diff(table[:, 1]) > 0).all():
            raise InputError(
                f"{path} is ambiguous: its first column counts the rows, so its second may be the frequency. "
                f"Name {HEADER}"
            )
        log.warning("%s: its first column counts the rows, but is taken as the frequency", path)
    if not weight_is_named and not table[:, 2].any():
        raise InputError(f"{path} is ambiguous: its third column is all 0, so it is no weight. Name {HEADER}")
    if not weight_is_named and table[:, 2].min() < 0:
        raise InputError(
            f"{path} is ambiguous: its third column has {table[:, 2].min():g}, so it is no weight, and may "
            f"be the phase. Name {HEADER}"
        )


def _check_phase(path: Path, trace: Trace, table: Array, weight_is_named: bool, use: Use) -> None:
    """Refuse a column that can't be the phase that it is taken for, and warn of one that may not be."""
    has_level = any(each.role == "level" for each in trace.sweep.columns)
    has_unit = trace.column.unit is not None
    if (has_level or len(trace.places) > 1) and not np.abs(np.sin(table[:, 1])).max() > 1e-12:
        raise InputError(
            f"{path} has no phase: that column is only ever 0 or 180 degrees, as for a level alone; "
            "export the measured phase too"
        )
    columns_known = trace.is_named and weight_is_named
    reason = doubt(table, columns_known=columns_known, unit_known=has_unit)
    if not has_unit and has_level and np.abs(table[:, 1]).max() > TURN:
        reason = reason or "its phase has no unit, and beside a level it is as often degrees as radians"
    if not has_unit and use == "measurement" and np.abs(table[:, 1]).max() > TURN * (1 + ROUNDING):
        reason = reason or _doubt_of_the_unit(path, trace, table)
    has_curve = not weight_is_named and len(set(table[:, 2])) > FEW_WEIGHTS
    likeness = None if trace.is_named or has_unit else _likeness_to_a_level(table, use)
    is_audio = table[:, 0].min() <= AUDIO_BAND[0] and table[:, 0].max() >= AUDIO_BAND[1]
    if likeness and use == "target" and (has_curve or (is_audio and table.shape[1] == 2)):
        reason = reason or f"its second column {likeness}, so it may be a level, and the file has no phase"
    if reason:
        raise InputError(f"{path} is ambiguous: {reason}. Name {HEADER}")
    if not (trace.is_named or has_unit or likeness) and _begins_flat(table):
        likeness = "is flat before it falls"
    if has_curve:
        log.warning(
            "%s: its columns are taken as frequency, phase and weight, but a measurement has frequency, "
            "level and phase. To settle it, name %s",
            path,
            HEADER,
        )
    elif likeness:
        log.warning(
            "%s: its second column is taken as the phase in radians, but it %s, as a level or a delay may. "
            "To settle it, name %s",
            path,
            likeness,
            HEADER,
        )


def _doubt_of_the_unit(path: Path, trace: Trace, table: Array) -> str | None:
    """Why a measured phase with no unit, which passes a turn in radians, is refused. Else None.

    An equaliser can be designed for either reading, so no later failure would show the wrong one.
    Unwrapping in radians leaves no step above pi, and a table with no header has radians by its definition.
    """
    phase = table[np.argsort(table[:, 0]), 1]
    reason = f"its phase has no unit and reaches {phase[np.abs(phase).argmax()]:.4g}, so it may be in degrees"
    is_large = trace.column.name and np.abs(phase).max() > LIKELY_DEGREES
    if is_large or np.abs(np.diff(phase)).max(initial=0) > np.pi:
        return reason
    log.warning("%s: %s, but it is taken as radians. To settle it, name %s", path, reason, HEADER)
    return None


def _begins_flat(table: Array) -> bool:
    """Whether the second column is as flat as a low-pass's level in the lowest quarter of the frequencies."""
    frequency, values = table[:, 0], table[:, 1]
    lowest = values[frequency <= frequency.min() + np.ptp(frequency) / 4]
    return len(lowest) >= FEW_ROWS / 2 and bool(np.ptp(lowest) < FLAT_SHARE * np.ptp(values))


def _likeness_to_a_level(table: Array, use: Use) -> str | None:
    """How the second column is unlike a phase, which falls with frequency but for its wraps. Else None."""
    rows = table[np.argsort(table[:, 0])]
    values = rows[rows[:, 2] != 0, 1] if table.shape[1] == 3 else rows[:, 1]
    if len(values) < FEW_ROWS:
        return None
    steps = np.diff(values)
    if steps.max() > np.pi / 2:
        return None
    curve = np.array([np.median(part) for part in np.array_split(values, min(STRETCHES, len(values)))])
    rise = (curve - np.minimum.accumulate(curve)).max()
    fall = (np.maximum.accumulate(curve) - curve).max()
    if use == "delayed target" and fall < FLAT:
        return None
    if rise > max(FLAT, np.ptp(curve) / 10):
        return f"rises by {rise:.2g} with frequency"
    if values.min() > 0 and np.ptp(values) < np.pi / 2:
        return "is positive throughout"
    return None


def below_nyquist(path: FilePath, response: Response, nyquist: float) -> Response:
    """A real filter's response without the rows that an instrument measured above the Nyquist frequency."""
    frequency = response.rows[:, 0]
    kept = response.rows[frequency <= nyquist * (1 + ROUNDING)]
    left_out = len(frequency) - len(kept)
    if not left_out:
        return response
    is_too_few = len(kept) < 2 or len(kept) < min(FEW_ROWS, left_out)
    if is_too_few or (
        response.quantity == "phase" and np.ptp(kept[:, 1]) < FLAT < np.ptp(response.rows[:, 1])
    ):
        shows = "" if is_too_few else ", and the phase barely moves in them"
        raise InputError(
            f"{path}: its frequencies run from {frequency.min():g} to {frequency.max():g} Hz, so only "
            f"{len(kept)} of its {len(frequency)} rows lie within 0 to {nyquist:g}, the Nyquist frequency"
            f"{shows}; check sample_rate, and the unit of the frequencies"
        )
    log.warning(
        "%s: %d rows are left out, since they lie above the Nyquist frequency, %g Hz", path, left_out, nyquist
    )
    return replace(response, rows=kept)


def is_whole_turn(rows: Array, nyquist: float) -> bool:
    """Whether a table runs from 0 to the sample rate, as a complex one does, or to one step less."""
    frequency = np.sort(rows[:, 0])
    if len(frequency) < 2 or frequency[0] != 0:
        return False
    return bool(abs(2 * nyquist - frequency[-1]) <= 1.5 * (frequency[-1] - frequency[-2]))
