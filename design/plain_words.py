"""What was built, in sentences, so that a spec that was not read as it was meant shows at once."""

from .core.core import Core
from .filter.design import Design
from .kinds import keys_of
from .kinds.words import Wording
from .mistakes import cautious

__all__ = ["core_in_plain_words", "in_plain_words"]


def in_plain_words(design: Design) -> str:
    """What the filter does and where, with units."""
    keys = keys_of(design)
    sentences = [keys.in_words(design.graph, design.metrics)]
    if keys.gives_filter:
        whose = "your own" if keys.coefficients else "Thiran's"
        moved = design.metrics.get("response_error")
        rounded = f", and rounding moves its response by at most {cautious(moved, digits=2)}" if moved else ""
        sentences.append(f"The coefficients are {whose}{rounded}.")
    if keys.sample_rate is None:
        sentences.append("There is no sample_rate, so a frequency of 1 is the Nyquist frequency.")
    return " ".join(sentences)


def core_in_plain_words(core: Core) -> str:
    """What goes into the core and what comes out, with the rates and the tuning's codes."""
    rate = core.design.filter.get("sample_rate")
    higher, lower = (
        f" at {Wording(rate).frequency(rate / each)}" if rate else "" for each in (1, core.factor)
    )
    lanes = ("interpolated",) if core.rate == "interpolate" else core.design.lanes
    gives = f"the {'lanes' if len(lanes) > 1 else 'lane'} {Wording.listed(lanes)}"
    takes = f"{core.channels} interleaved channels" if core.channels > 1 else "one channel"
    if core.input_bands == 2:
        takes += " of a low and a high band"
    if core.rate == "decimate":
        text = f"The core takes {takes}{higher}, decimates by {core.factor}, and gives {gives}{lower}."
    elif core.rate == "interpolate":
        text = f"The core takes {takes}{lower}, interpolates by {core.factor}, and gives {gives}{higher}."
    else:
        text = f"The core takes {takes}{higher}, and gives {gives} at the same rate."
    if core.samples_per_clock > 1:
        text += f" Each transfer brings {core.samples_per_clock} consecutive samples."
    if core.tunable:
        low, high = core.code_range
        text += f" A tuning code from {low} to {high} comes with each sample, on s_axis_tuser."
    return text
