"""The user's own filter, as `b` and `a` or as `sos`, from whatever a filter tool wrote."""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .biquads import COLUMNS, WITHOUT_A0, named_sections, negating_tool, with_feedback_settled
from .coe import is_coe, read_coe
from .containers import container, mat_variables, one_variable
from .fcf import is_fcf, read_fcf
from .foreign import refuse_foreign
from .grid import Grid, as_table, grid_of, read_grid, real_grid, text_lines
from .impulses import impulse_head
from .labels import counts_upwards
from .rows import text_cells
from .sizes import FILTER
from .text import FilePath
from .variables import Array, arrays_in, taps_in

log = logging.getLogger(__name__)

Filter = dict[str, Array]
"""The values of some of the keys "b", "a" and "sos"."""

STABLE_RADIUS = 1 - 1e-6
"""A polynomial with a root beyond this is no denominator."""

_NAMES = {
    "b": re.compile(r"(?:\w*_)?(?:b|num|numerator)(?:_?coef\w*)?"),
    "a": re.compile(r"(?:\w*_)?(?:a|den|denominator)(?:_?coef\w*)?"),
    "sos": re.compile(r"\w*(?:sos|biquad)\w*"),
}
_OTHER_RADIX = re.compile(r"\b(?:radix\W*(?:2|8|16)|hex|hexadecimal|binary)\b", re.I)
_BIQUADS = re.compile(r"cmsis|biquad|second.order.sections", re.I)
_FIR = re.compile(r"(?<![A-Za-z])(?:[Ff]ir|FIR)(?![a-z])|(?i:taps\b)")
_NO_TAPS = re.compile(r"time|\bt\b|freq|\bhz\b|\bdb\b|phase|delay|level|magn", re.I)


def read_filter(path: FilePath, key: str, *, sample_rate: float | None = None) -> Filter:
    """The value of a spec's `b`, `a` or `sos`, with any other of those keys that the file settles.

    An impulse response that states its rate must agree with `sample_rate`.
    """
    path = Path(path)
    lines = text_lines(path, FILTER)
    if is_fcf(path, lines):
        found = read_fcf(path)
    elif is_coe(lines):
        found = {"b": read_coe(path, lines)}
    elif head := impulse_head(lines):
        samples = [""] * head.lines + lines[head.lines :]
        found = _polynomial(path, real_grid(path, grid_of(path, text_cells(samples), samples)), "b")
        head.check(path, len(found["b"]), sample_rate)
    elif container(path) == "mat":
        found = _from_variables(path, mat_variables(path), key, None)
    elif arrays := arrays_in(path, lines):
        found = _from_variables(path, arrays, key, negating_tool(lines))
        if set(found) == {"b"} and not any(_key_of(name) == "b" for name in arrays):
            _refuse_biquads_as_taps(path, lines, found["b"])
    elif taps := taps_in(path, lines):
        found = _from_taps(path, taps, key, negating_tool(lines))
    else:
        refuse_foreign(path, lines)
        _refuse_words(path, lines)
        grid = real_grid(path, read_grid(path, lines, (key,), ragged=key != "sos", size=FILTER))
        found = _from_table(path, grid, key, negating_tool(lines))
    if key not in found:
        raise InputError(f"{path} holds {' and '.join(found)}, not {key}; name it under that key")
    for value in found.values():
        FILTER.check_shape(path, value.shape)
    counts = (
        f"{len(value)} {'second-order sections' if name == 'sos' else f'values of {name}'}"
        for name, value in found.items()
    )
    log.info("%s: read %s", path, " and ".join(counts))
    return found


def _refuse_words(path: Path, lines: Sequence[str]) -> None:
    """Refuse the image of a memory, as Verilog's $readmemb and $readmemh take it. 0110 is not 110."""
    words = [word for line in lines for word in re.split("//|#|%", line)[0].replace(",", " ").split()]
    is_padded = len(set(map(len, words))) == 1 and any(re.match(r"0[0-9a-fA-F]", word) for word in words)
    names_radix = any(map(_OTHER_RADIX.search, lines))
    if (is_padded or names_radix) and words and all(re.fullmatch("[0-9a-fA-F]+", word) for word in words):
        raise InputError(
            f"{path} is ambiguous: its values, such as {words[0]}, look binary or hexadecimal, and their "
            "signs are unknown; write them in decimal without leading zeros, or as a Xilinx .coe file"
        )


def _refuse_biquads_as_taps(path: Path, lines: Sequence[str], taps: Array) -> None:
    """Refuse an array in a source that speaks of biquads and of no FIR filter, if it can be sections."""
    text = "\n".join(lines)
    is_q15 = len(taps) % 6 == 0 and not taps[1::6].any()  # CMSIS-DSP has a 0 after each b0 there.
    fits = (len(taps) % 5 == 0 or is_q15) and not _has_linear_phase(taps)
    if fits and _BIQUADS.search(text) and not _FIR.search(text):
        words = ", in floating point" if _are_words(taps) else ""
        raise InputError(
            f"{path} holds sos, not b; name it under that key{words}. "
            "If it is an FIR filter after all, call its array b"
        )


def _has_linear_phase(taps: Array) -> bool:
    return np.array_equal(taps, taps[::-1]) or np.array_equal(taps, -taps[::-1])


def _are_words(values: Array) -> bool:
    """Whether coefficients are the integers of a fixed-point format."""
    return bool(np.array_equal(values, np.round(values)) and np.abs(values).max() > 2)


def _likeness_of_taps(taps: Array) -> str | None:
    """How a list that is given as `b` looks like something else. None if it does not."""
    if _has_linear_phase(taps):
        return None
    if len(taps) % 2 == 0 and _is_b_above_a(taps.reshape(2, -1)):
        return "the second half looks like an a"
    if len(taps) > 3 and taps[0] == len(taps) - 1 and np.abs(taps[1:]).max() <= 2:
        return "the first looks like the count of the others"
    for width in (len(WITHOUT_A0), len(COLUMNS)):
        # Zeros on the unit circle, as classical filters have them, make b2 as large as b0.
        if (
            len(taps) % width == 0
            and taps[::width].all()
            and (abs(taps[::width]) == abs(taps[2::width])).all()
        ):
            return "they look like second-order sections, which belong under sos"
    return None


def warn_of_a_missing_one(b: object, a: object) -> None:
    """Firmware often keeps a denominator without its leading 1. These are a spec's unchecked values."""
    if not (isinstance(b, list) and isinstance(a, list) and a and isinstance(a[0], int | float)):
        return
    is_a_gain = len(a) == 1 and abs(a[0]) >= 1
    if not is_a_gain and (a[0] < 0 or (a[0] != 1 and len(a) == len(b) - 1)):
        log.warning(
            "a begins with %s, which is taken as a0. If its leading 1 is left out, as firmware often has it, "
            "put that in: the denominator is a0 + a1 z^-1 + ...",
            a[0],
        )


def _key_of(name: str) -> str | None:
    """The key that a variable or a row with this name is for."""
    bare = name.lower().strip("=: ")
    return next((key for key, form in _NAMES.items() if form.fullmatch(bare)), None)


def _from_variables(path: Path, arrays: Mapping[str, Array], key: str, tool: str | None) -> Filter:
    """The variables that are named as a filter's, or else the only table."""
    names = {each: [name for name in arrays if _key_of(name) == each] for each in _NAMES}
    # Of "b" and "old_b", the first is meant.
    names = {each: [name for name in found if name.lower() == each] or found for each, found in names.items()}

    def table(name: str) -> Array:
        FILTER.check_shape(path, arrays[name].shape)
        return real_grid(path, Grid(as_table(path, arrays[name]))).values

    if len(names["b"]) == len(names["a"]) == 1 and not (key == "sos" and names["sos"]):
        b, a = table(names["b"][0]), table(names["a"][0])
        if 1 in b.shape and 1 in a.shape:
            return {"b": b.ravel(), "a": a.ravel()}
        if b.shape == a.shape and b.shape[1] == 3:  # MATLAB's C header has a row of each for a section.
            return {"sos": np.hstack([b, a])}
    chosen = one_variable(path, arrays, names[key], key)
    values = table(chosen)
    is_sos = "sos" in (key, _key_of(chosen)) or (tool is not None and "iir" in chosen.lower())
    if 1 not in values.shape:
        return _from_table(path, Grid(values), "sos" if is_sos else key, tool)
    if not is_sos:
        return _polynomial(path, Grid(values.reshape(-1, 1), [chosen]), key)
    if values.size == len(COLUMNS) and not (tool and _are_words(values)):
        return {"sos": _sections(path, values, tool)}
    if not (tool or _key_of(chosen) == "sos"):
        raise InputError(
            f"{path}: {chosen} is one list of {values.size} values, and nothing says that they are "
            "sections; name the file as b if it is an FIR filter, or else call the list sos"
        )
    return {"sos": _flat_sections(path, values.ravel(), tool)}


def _flat_sections(path: Path, values: Array, tool: str | None) -> Array:
    """Sections that follow each other in one array, as firmware keeps them."""
    if len(values) % 6 == 0 and (values[3::6] == 1).all():
        return values.reshape(-1, 6)
    if len(values) % 5 or _are_words(values):
        raise InputError(
            f"{path} has {len(values)} values in one array; sos needs b0, b1, b2, a1, a2 for each section, "
            "in floating point, since fixed-point words do not show their scale"
        )
    return with_feedback_settled(path, np.insert(values.reshape(-1, 5), 3, 1.0, axis=1), tool)


def _from_taps(path: Path, taps: Sequence[tuple[str, float]], key: str, tool: str | None) -> Filter:
    """A filter from values with names such as b0. A name that comes again begins the next section."""
    groups: list[dict[str, float]] = [{}]
    for name, value in taps:
        if name in groups[-1]:
            groups.append({})
        groups[-1][name] = value
    names = list(groups[0])
    if any(set(group) != set(names) for group in groups):
        raise InputError(f"{path}: its sections do not all have {', '.join(names[:6])}; is it cut off?")
    values = np.array([[group[name] for name in names] for group in groups])
    if (sos := named_sections(path, names, values, tool)) is not None:
        return {"b": sos[0, :3], "a": sos[0, 3:]} if key != "sos" and len(sos) == 1 else {"sos": sos}
    found: Filter = {}
    for letter in sorted({name[0] for name in names}, reverse=True):
        indices = sorted(int(name[1:]) for name in names if name[0] == letter)
        # MATLAB counts from 1, but a1 beside b0 follows an a0 that is left out.
        first = min(int(name[1:]) for name in names)
        if len(groups) > 1 or first > 1 or indices != list(range(first, first + len(indices))):
            raise InputError(
                f"{path} names {', '.join(names[:8])}; give b0, b1, b2, a0, a1, a2 for each section, "
                "or every value of b and a once, from b0 and a0"
            )
        found[letter] = np.array([groups[0][f"{letter}{index}"] for index in indices])
    return found


def _from_table(path: Path, grid: Grid, key: str, tool: str | None) -> Filter:
    """A filter from a table, by its header or its labels, and else by its shape."""
    for side in (grid, grid.transposed()):
        keys = [_key_of(label) for label in side.labels or ()]
        named = {each: side.values[keys.index(each)] for each in ("b", "a") if keys.count(each) == 1}
        if named and len(side.values) > 1:
            return {each: row[~np.isnan(row)] for each, row in named.items()}
    if np.isnan(grid.values).any():
        raise InputError(f"{path}: its rows differ in length; is it cut off? Or begin them with b and a")
    for side in (grid, grid.transposed()):
        names = list(side.header or _commented_names(side))
        may_be_sections = len(side.values) > 1 or key == "sos"
        if may_be_sections and (sos := named_sections(path, names, side.values, tool)) is not None:
            return {"sos": sos}
        if (
            len(side.values) == 1
            and names
            and all(re.fullmatch(r"[ab]_?\d{1,4}[=:]?", n.lower()) for n in names)
        ):
            bare = [re.sub(r"[\W_]", "", name.lower()) for name in names]
            taps = [
                (f"{name[0]}{int(name[1:])}", value) for name, value in zip(bare, side.values[0], strict=True)
            ]
            return _from_taps(path, taps, key, tool)
    return {"sos": _sections(path, grid.values, tool)} if key == "sos" else _polynomial(path, grid, key)


def _commented_names(grid: Grid) -> list[str]:
    """The names in a header behind a comment mark, such as "# b0 b1 b2 a1 a2", which NumPy writes."""
    last = next((line for line in reversed(grid.preamble) if line.strip()), "")
    names = re.findall(r"-?\b[ab]\d\b", last, re.I)
    return names if len(names) == grid.values.shape[1] else []


def _is_b_above_a(values: Array) -> bool:
    """Whether a table is two rows, of which the second is a stable denominator that begins with 1."""
    if len(values) != 2 or values.shape[1] < 2 or values[1, 0] != 1:
        return False
    return bool(np.abs(np.roots(values[1])).max() < STABLE_RADIUS)


def _polynomial(path: Path, grid: Grid, key: str) -> Filter:
    values = grid.values
    if values.shape[1] == 2 and len(values) > 2 and counts_upwards(values[:, 0], least=1):
        log.info("%s: the first column counts upwards, so it is taken as row labels", path)
        values = values[:, 1:]
    if 1 in values.shape:
        name = ((grid.header if values.shape[1] == 1 else grid.labels) or [""])[-1]
        if _key_of(name) not in (None, key) or _NO_TAPS.search(name.replace("_", " ")):
            log.warning("%s: %r is taken as the values of %s", path, name, key)
        taps = values.ravel()
        if key == "b" and (likeness := _likeness_of_taps(taps)):
            log.warning("%s: all its values are taken as b, although %s", path, likeness)
        return {key: taps}
    could_be_sections = values.shape[1] == 6 and (values[:, 3] == 1).all()
    if _is_b_above_a(values) and values[0, 0] != 1 and not could_be_sections:
        log.warning("%s: its first row is taken as b, and its second as a", path)
        return {"b": values[0], "a": values[1]}
    raise InputError(
        f"{path} has {len(values)} rows of {values.shape[1]} values; {key} needs one row or one column, "
        f"or rows labelled b and a{'; if they are sections, name it as sos' if could_be_sections else ''}"
    )


def _sections(path: Path, values: Array, tool: str | None) -> Array:
    given = values
    if values.shape[1] == 7 and counts_upwards(values[:, 0], least=1):
        log.info("%s: the first column counts upwards, so it is taken as row labels", path)
        values = values[:, 1:]
    if len(values) == 6 and (values.shape[1] != 6 or ((values[3] == 1).all() and (values[:, 3] != 1).any())):
        values = values.T
    is_normalised = values.shape[1] == 6 and (values[:, 3] == 1).all()
    if not is_normalised and any(_is_b_above_a(each) for each in (given, given[::-1], given.T)):
        raise InputError(
            f"{path} is ambiguous: it looks like the two polynomials b and a, not like sections; label them "
            f'b and a and name it as b = "{path.name}", or else give it the header {", ".join(COLUMNS)}'
        )
    if values.shape[1] == len(WITHOUT_A0) and tool:
        return _flat_sections(path, values.ravel(), tool)
    if values.shape[1] != 6:
        raise InputError(
            f"{path} has {len(values)} rows of {values.shape[1]} values; "
            f"sos needs {', '.join(COLUMNS)} in each, or a header that names its columns"
        )
    if not is_normalised:
        log.warning("%s: its rows are taken as sections, although their fourth value, a0, is not 1", path)
    return values
