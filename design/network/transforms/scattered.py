"""Scattered look-ahead for a loop of constants: 1 / C(z) = C(-z) / (C(z) C(-z)).

The new denominator has only even powers of z, so its newest tap is twice as old. The added poles are the
filter's own, mirrored, and so always stable. For a loop of several words, C is a matrix. See Parhi and
Messerschmitt, "Pipeline Interleaving and Parallelism in Recursive Digital Filters, Part I".
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..words import Network, Tap, Word
from .combinations import Combination, products_of, solved, substituted, total


def scattered(network: Network, loop: Sequence[str], steps: int) -> dict[str, list[Word]] | None:
    """The words to put in the place of each of the loop's, with no tap newer than `steps`.

    None if the odd powers do not cancel, as can happen where the matrices of several delays do not commute.
    """
    rows = solved([network.named[name] for name in loop])
    feedback = {name: {t: w for t, w in row.items() if t.word in loop} for name, row in rows.items()}
    drives = {name: {t: w for t, w in row.items() if t.word not in loop} for name, row in rows.items()}
    added: list[Word] = []

    def as_word(name: str, drive: Combination) -> Combination:
        if not drive or list(drive.values()) == [1]:
            return drive
        added.append(Word(name, "signal", products_of(drive)))
        return {Tap(name): Fraction(1)}

    reached = 0
    while (newest := min((t.delay for row in feedback.values() for t in row), default=steps)) < steps:
        if newest <= reached:
            return None
        reached = newest
        unit = math.gcd(*(tap.delay for row in feedback.values() for tap in row))
        drives = {name: as_word(f"{name}_drive{newest}", drive) for name, drive in drives.items()}
        mirrored = {
            name: {tap: weight if tap.delay // unit % 2 else -weight for tap, weight in row.items()}
            for name, row in feedback.items()
        }
        # With w = u + P w, and P' for the mirrored rows: w = (u + P' u) + (P - P' + P' P) w.
        drives = {
            name: total([*drives[name].items(), *substituted(row, drives).items()])
            for name, row in mirrored.items()
        }
        feedback = {
            name: total(
                [
                    *feedback[name].items(),
                    *((tap, -weight) for tap, weight in row.items()),
                    *substituted(row, feedback).items(),
                ]
            )
            for name, row in mirrored.items()
        }
    words = [
        replace(network.named[name], products=products_of(drives[name] | feedback[name])) for name in loop
    ]
    return {name: [] for name in loop} | {loop[-1]: [*added, *words]}
