"""The transfer function of a core's lanes, in plain text for the comment that opens its Verilog."""

from collections.abc import Iterator

from ...design.filter.design import Design
from ...design.graph.blocks import Branch

MOST_LISTED_SECTIONS = 4
"""A longer cascade is written with an ellipsis."""

DENOMINATOR = "C(z) = 1 + sum_n a_n z^-n and a_n = sum_p c_pn mu^p"
LANES = {
    "allpass": ("A",),
    "sum-difference": ("(R + A) / 2", "(R - A) / 2"),
    "difference-sum": ("(R - A) / 2", "(R + A) / 2"),
    "quadrature": ("R", "A"),
}
PROTOTYPES = {
    "linkwitz-riley": (
        "low = B(z)^2 for the Butterworth low-pass B of half the order, by the bilinear transform",
        "low + high is an all-pass",
    ),
    "butterworth": (
        "low is the Butterworth low-pass, by the bilinear transform",
        "low + high is an all-pass",
    ),
    "notch": ("notch = (1 + A) / 2, band = (1 - A) / 2, for a second-order all-pass A",),
}


def equations(design: Design) -> Iterator[str]:
    """Lines from which, with the coefficients in `core.json`, a reader can work out each lane's response."""
    if design.prototype:
        yield from PROTOTYPES[design.prototype.family]
        return
    yield _lanes(design)
    yield from _cascades(design) if design.wiring else _polynomials(design)


def _lanes(design: Design) -> str:
    if design.is_chain:
        stages = [f"H{index + 1}(z^{2**index})" for index in range(1, len(design.stages))]
        return f"{design.lanes[0]} = H1(z) {' '.join(stages)}, where each stage is (R + A) / 2"
    if design.is_complex:
        return "real + j imaginary = A times the complex input"
    if line := design.line:
        whole = f"M from {line.shortest} to {line.longest}" if line.moves else f"M = {line.shortest}"
        return f"{design.lanes[0]} = z^-M A, with a delay line of {whole} samples"
    mixes = zip(design.lanes, LANES[design.layout], strict=True)
    return ", ".join(f"{lane} = {mix}" for lane, mix in mixes)


def _branch(name: str, branch: Branch) -> str:
    """The branch as a product of its delay and its sections."""
    factors = [f"{name}{number}" for number in range(1, len(branch.sections) + 1)]
    if len(factors) > MOST_LISTED_SECTIONS:
        factors = [*factors[:2], "...", factors[-1]]
    if branch.delay:
        factors.insert(0, f"z^-{branch.delay}")
    sign = "-" if branch.sign < 0 else ""
    return f"{name} = {sign}{' '.join(factors) or 1}"


def _polynomials(design: Design) -> Iterator[str]:
    """For branches that are each one all-pass, or a pure delay."""
    if design.is_complex:
        rotation = design.allpasses[0].rotation
        yield f"A(z) = exp(j r) z^-N D(1/z) / C(z), with r = {rotation:.9g} rad and C(z) = 1 + sum_n c_n z^-n"
        yield "D has the conjugates of the complex c_n"
        return
    yield f"A(z) = z^-N C(1/z) / C(z), with {DENOMINATOR}"
    if design.layout != "allpass":
        reference = design.branches[1]
        yield "R is a second such all-pass, of order N - 1" if reference.sections else _branch("R", reference)


def _cascades(design: Design) -> Iterator[str]:
    """For branches in sections."""
    names = "A" if design.layout == "allpass" else "AR"
    for number, stage in enumerate(design.stages, 1):
        branches = ", ".join(_branch(name, branch) for name, branch in zip(names, stage, strict=False))
        yield f"stage {number}: {branches}" if design.is_chain else branches
    forms = {allpass.form for allpass in design.allpasses}
    if forms:
        yield "each section is z^-N C(1/z) / C(z), with its own order N and its own c_pn"
    if None in forms:
        yield DENOMINATOR
    if "reflection" in forms:
        yield 'a section of the form "reflection" has the reflection coefficients k_n = sum_p c_pn mu^p, and'
        yield "C(z) = 1 + k_1 (1 + k_2) z^-1 + k_2 z^-2, or for N = 1, C(z) = 1 + k_1 z^-1"
