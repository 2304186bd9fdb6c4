"""The fast reader of plain rows gives exactly what the tolerant one does."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allpass.design.errors import InputError
from allpass.sim.signals import plain, text
from allpass.sim.signals.reading import open_signal

CODES = np.random.default_rng(3).integers(-30000, 30000, (400, 3))


def outcome(path):
    try:
        with open_signal(path) as signal:
            return np.vstack(list(signal.blocks(99))).tolist(), signal.raw, signal.sample_rate
    except InputError as error:
        return str(error)


def both_ways(path):
    """What the readers give together, what the tolerant one gives alone, and whether it was needed."""
    needed = []
    tolerant = text._spool_tolerantly
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain, "CHARACTERS_A_BLOCK", 200)
        patch.setattr(text, "_spool_tolerantly", lambda *given: needed.append(True) or tolerant(*given))
        fast = outcome(path)
        was_needed = bool(needed)
        patch.setattr(text, "spool_plain", lambda *_: None)
        return fast, outcome(path), was_needed


def lines(form, values):
    return "".join(form.format(*row, n=n, t=n / 48000) + "\n" for n, row in enumerate(values.tolist()))


PLAIN = {
    "integers": lines("{0}", CODES),
    "small integers": lines("{0}", CODES % 3),
    "small whole floats": lines("{0}.0", CODES % 3),
    "floats": lines("{0:.18e} {1:.18e}", CODES / 32768),
    "header and CRLF": ("a,b,c\n" + lines("{0},{1},{2}", CODES)).replace("\n", "\r\n"),
    "CR": lines("{0}, {1}", CODES).replace("\n", "\r"),
    "mark and no last line end": "\ufeff" + lines("{0}\t{1}", CODES).strip(),
    "aligned, with empty lines": lines("{0:8} {1:+8}\n", CODES),
    "decimal commas": lines("{0};{1}", CODES / 32768).replace(".", ","),
    "a time beside integers": "time,x\n" + lines("{t},{0}", CODES % 3),
    "an oscilloscope": "X,CH1,\nSecond,Volt,\n" + lines("{t:e},{0:e},", CODES / 32768),
    "silence first": "0\n" * 350 + lines("{0:g}", CODES / 32768),
}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_rows_take_the_fast_way(tmp_path, name):
    (tmp_path / "in.csv").write_bytes(PLAIN[name].encode())
    fast, tolerant, was_needed = both_ways(tmp_path / "in.csv")
    assert fast == tolerant and not was_needed and len(fast[0]) >= len(CODES)


ODD = [
    "",
    "1.234",
    "1,5",
    "3.",
    "1e3",
    "1e999",
    "nan",
    "1j",
    "9" * 25,
    "-",
    "# a",
    "END",
    "1_0",
    "\u22125",
    "0x1",
]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@settings(max_examples=15)
@given(odd=st.sampled_from(ODD), width=st.integers(1, 2), extra=st.integers(-1, 1), row=st.integers(300, 320))
def test_an_odd_row_far_down_is_read_or_refused_alike(tmp_path_factory, separator, odd, width, extra, row):
    table = [separator.join(map(str, values[:width])) for values in CODES[:320] % 4]
    table.insert(row, separator.join(["2"] * (width - 1 + extra) + [odd]))
    path = tmp_path_factory.mktemp("odd") / "in.csv"
    path.write_text("\n".join(table), encoding="utf-8")
    fast, tolerant, _ = both_ways(path)
    assert fast == tolerant


def test_ten_times_the_text_takes_no_more_memory(tmp_path):
    peaks = []
    for repeats in (50, 500):
        (tmp_path / "in.csv").write_text(lines("{0},{1},{2}", CODES) * repeats)
        tracemalloc.start()
        with open_signal(tmp_path / "in.csv") as signal:
            assert sum(map(len, signal.blocks(1000))) == repeats * len(CODES)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
