"""A core's network as a diagram: a box for each word, from top to bottom, and a wire for each use of one.

Wires to later words run on the left. Those that feed back run on the right. A chain's stages come in turn.
"""

import math
import textwrap
from dataclasses import dataclass, field
from itertools import pairwise

from ...design.core.core import Core
from ...design.network.sources import Line, Lookup
from ...design.network.words import Product, Word

BOX_WIDTH, GAP, LINE, TRACK = 280, 18, 16, 9
"""In pixels. A track is the room of one wire beside the boxes."""
MOST_LETTERS, MOST_BOXES = 38, 120
"""What fits on a line of a box, and the longest diagram that a reader can still follow."""
STYLES = {"sample": "port", "code": "port", "weight": "tuned", "state": "product", "output": "lanes"}


@dataclass
class Diagram:
    width: int = 0
    height: int = 4
    boxes: list[tuple[int, int, int, int, str, tuple[str, ...]]] = field(default_factory=list)
    """x, y, width, height, style and lines of text."""
    wires: list[str] = field(default_factory=list)
    """SVG paths."""


def _reads(word: Word) -> str:
    """The words that it reads, each with the span of its delays."""
    delays: dict[str, list[int]] = {}
    for tap in word.taps:
        delays.setdefault(tap.word, []).append(tap.delay)
    names = []
    for name, each in delays.items():
        ends = (f"k\N{MINUS SIGN}{delay}" if delay else "k" for delay in sorted({min(each), max(each)}))
        names.append(f"{name}[{'..'.join(ends)}]" if max(each) else name)
    return textwrap.shorten(", ".join(names), MOST_LETTERS, placeholder=" ...")


def _multiplies(product: Product) -> bool:
    """A constant term, and a weight that is a power of two, need no multiplier."""
    if isinstance(product.weight, str):
        return True
    return any(product.operands) and math.frexp(abs(product.weight))[0] != 0.5


def _lines(word: Word, symbol: str, *, is_port: bool) -> tuple[str, ...]:
    size = f"{word.format.bits} bits, {word.format.fraction_bits} after the point"
    if isinstance(word.source, Lookup):
        return f"{word.name}: a table of {len(word.source.values)} values", size
    if word.source:
        what = "a delay line" if isinstance(word.source, Line) else "the code's low bits"
        return f"{word.name}: {what}", size
    if not word.products:
        sample = "input" if is_port else "from the stage before"
        return f"{word.name}: {f'the tuning, {symbol}' if word.role == 'code' else sample}", size
    count = sum(map(_multiplies, word.products))
    total = f"a sum with {count} product{'s' * (count > 1)}" if count else "a plain sum"
    return f"{word.name}: {total}", _reads(word), size + ", flagged" * bool(word.hold)


def _tracks(spans: dict[str, tuple[int, int]]) -> dict[str, int]:
    """For each wire, the innermost track that is free over its span of rows."""
    tracks: dict[str, int] = {}
    for name in sorted(spans, key=lambda name: spans[name][1] - spans[name][0]):
        top, bottom = spans[name]
        taken = {
            track for other, track in tracks.items() if spans[other][0] <= bottom and top <= spans[other][1]
        }
        tracks[name] = min(set(range(1, len(taken) + 2)) - taken)
    return tracks


def draw_datapath(core: Core, symbol: str) -> Diagram:
    """The arithmetic of `docs/fixed-point.md` for this core. Pipeline registers are left out."""
    words = [word for network in core.networks for word in network.words]
    words, left_out = words[:MOST_BOXES], len(words[MOST_BOXES:])
    sources = {word.name: [tap.word for tap in word.taps] for word in words}
    for stage, following in pairwise(core.networks):
        sources |= {word.name: list(stage.outputs) for word in following.samples}
    rows = {word.name: row for row, word in enumerate(words)}
    later: dict[str, set[int]] = {}
    earlier: dict[str, set[int]] = {}
    for row, word in enumerate(words):
        for name in filter(rows.__contains__, sources[word.name]):
            (later if rows[name] < row else earlier).setdefault(name, set()).add(row)
    left, right = (
        _tracks({name: (min(rows[name], *ends), max(rows[name], *ends)) for name, ends in side.items()})
        for side in (later, earlier)
    )
    start = TRACK * (max(left.values(), default=0) + 2)
    diagram, middles = Diagram(start + BOX_WIDTH + TRACK * (max(right.values(), default=0) + 2)), []
    boxes = [
        (STYLES.get(word.role, ""), _lines(word, symbol, is_port=word in core.networks[0].samples))
        for word in words
    ]
    if left_out:
        boxes.append(("port", (f"and {left_out} more words",)))
    for style, lines in boxes:
        height = 12 + LINE * len(lines)
        diagram.boxes.append((start, diagram.height, BOX_WIDTH, height, style, lines))
        middles.append(diagram.height + height // 2)
        diagram.height += height + GAP
    for side, tracks, edge, outwards in (later, left, start, -1), (earlier, right, start + BOX_WIDTH, 1):
        for name, ends in side.items():
            leaves, turn = middles[rows[name]] + LINE, edge + outwards * TRACK * (tracks[name] + 1)
            enters = 4 * (tracks[name] % 6) - LINE
            diagram.wires += [
                f"M{edge} {leaves}H{turn}V{middles[row] + enters}H{edge}" for row in sorted(ends)
            ]
    return diagram
