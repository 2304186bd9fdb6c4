"""The stages of a chain, each with the fewest coefficients that the whole mask needs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, design_of
from ..graph.pairs import Stage
from ..kinds.chains import ChainMask
from ..kinds.pair import PairKeys
from ..limits import MAX_ORDER
from ..methods.sections.errors import SectionErrors
from ..methods.sections.improve import improve
from ..progress import Progress
from ..spec.parse import Spec, parse_spec
from .free_phase import cheapest_in_hardware

__all__ = ["chain_design"]

Designer = Callable[[Spec], Design]

SPARE_DB = (0.0, 6.0, 12.0, 24.0)
"""More attenuation than is asked for leaves room for short words, and for fewer adders."""
MARGIN = 0.005
"""The share of an earlier stage's tolerance that is left for quantisation."""
HOPELESS = 100
"""A stage with this many times its tolerance cannot be mended by weighting its error."""


class _Stages:
    """Designs a chain from its last stage to its first. `designer` gives the filter of a single stage."""

    def __init__(self, keys: PairKeys, name: str, mask: ChainMask, designer: Designer) -> None:
        self._keys, self._name, self._mask, self._designer = keys, name, mask, designer

    def _half_band(self, passband: float, **size: float) -> Stage:
        shared = ("kind", "linear_phase", "family", "method", "max_pole_radius")
        table = {key: value for key, value in self._keys.as_json().items() if key in shared}
        edges = {"passband": passband / math.pi, "stopband": 1 - passband / math.pi}
        return self._designer(parse_spec({"filter": table | edges | size}, name=self._name)).stages[0]

    def _design(self, stages: list[Stage]) -> Design:
        delay = sum(reference.delay * 2**index for index, (_, reference) in enumerate(stages))
        design = design_of(self._name, self._keys, self._keys.in_sections(stages))
        return replace(design, lanes=design.lanes[:1], delay=float(delay * self._keys.linear_phase))

    def _before(self, later: list[Stage]) -> Stage:
        """The later stages' gain falls about the middle of their transition, so the start has that edge."""
        for order in range(2 if self._keys.linear_phase else 3, MAX_ORDER + 1, 2):
            design = self._design([self._half_band(math.pi / 2 ** (len(later) + 1), order=order), *later])
            target = self._mask.target(design.graph, 0)
            errors, limit = (
                SectionErrors(design.graph, target, self._keys.max_pole_radius),
                target.tolerance or 0.0,
            )
            x, error = errors.start, errors.peaks(errors.start[None], fine=True)[0]
            if not target.keep_shape and error < HOPELESS * limit:
                x, error = improve(errors)
            if error <= limit * (1 - MARGIN):
                return replace(design, allpasses=errors.allpasses(x)).stages[0]
        raise RequirementError(f"no order up to {MAX_ORDER} will do")

    def design(self, progress: Progress) -> Design:
        mask, stages = self._mask, []
        for number in range(mask.stages, 0, -1):
            progress(f"designing stage {number} of {mask.stages}")
            try:
                if stages:
                    stages.insert(0, self._before(stages))
                else:
                    attenuation_db = min(-20 * math.log10(mask.mirror_leakage), 200.0)
                    stages.append(self._half_band(mask.passband(), attenuation_db=attenuation_db))
            except RequirementError as error:
                edge = mask.passband(len(stages)) / math.pi
                raise RequirementError(
                    f"stage {number} of {mask.stages}, a half-band filter that passes {edge:.6g} of its own "
                    f"Nyquist frequency: {error}"
                ) from None
        return self._design(stages)


def chain_design(spec: Spec, designer: Designer, progress: Progress) -> Design:
    """The chain for `factor` above 2, without metrics. `designer` gives the filter of a single stage."""
    keys = spec.filter
    assert isinstance(keys, PairKeys)
    mask = keys.chain_mask(spec.hardware.factor)

    def designs() -> Iterator[Design]:
        for spare in SPARE_DB:
            tighter = replace(mask, leakage=mask.leakage / 10 ** (spare / 20))
            try:
                yield _Stages(keys, spec.name, tighter, designer).design(progress)
            except RequirementError:
                if not spare:
                    raise
                return

    distinct = (next(same) for _, same in groupby(designs(), key=lambda design: design.multipliers))
    design = cheapest_in_hardware(distinct, spec.hardware, progress)
    assert design
    if not (evaluation := evaluate(design)).passed:
        raise RequirementError(f"the chain reaches {evaluation.summary()}; ease the spec")
    return design
