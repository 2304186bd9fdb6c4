"""What a command says of the filter that it made."""

from ...design.core.core import Core
from ...design.evaluation.evaluation import evaluate
from ...design.filter.design import Design
from ...design.plain_words import core_in_plain_words, in_plain_words


def describe(design: Design) -> str:
    """Its size, how it does against its spec, and what it is in plain words."""
    count = design.multipliers
    size = f"order {design.order}, degree {design.degree}, {count} multiplier{'' if count == 1 else 's'}"
    return f"{design.name}: {design.kind}, {size}\n{evaluate(design).summary()}\n{in_plain_words(design)}"


def describe_core(core: Core) -> str:
    """The same, and what the core takes and gives."""
    return f"{describe(core.design)}\n{core_in_plain_words(core)}"
