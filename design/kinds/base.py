"""What every kind has: the common keys, and the steps from keys to targets, a design and its figures."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from ..errors import InputError, RequirementError
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..graph.pairs import pair_graph, polynomial_stage
from ..graph.scale import TuningScale
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENTS, MAX_DEGREE, MAX_ORDER, MAX_TUNE_BITS
from ..measure.distance import CLOSED_FORM_DISTANCE, GIVEN_DISTANCE
from ..measure.peaks import Meter
from ..measure.probe import Probe
from ..measure.view import Panel, View
from ..mistakes import show, validated
from ..targets import Array, Band, PhaseTarget, Problem, SectionTarget
from .checks import Check, Measured
from .families import Given, GraphFamily, Polynomials
from .leeway import Leeway
from .metrics import METRICS, Metric
from .phases import distance
from .words import Wording

__all__ = ["OWN_POLES_ADVICE", "Described", "FilterKeys", "Found", "Interval", "Positive", "Search"]

Method = Literal["minimax", "two-step", "remez", "socp", "least-squares", "reweighted", "thiran"]
Interval = tuple[float, float]
Positive = Annotated[float, Field(gt=0)]

RATE_KEYS = ("rate", "factor", "input_bands")
GROSS_PHASE_ERROR = 0.5
"""Radians. What is left after subtracting the wanted signal is then only 6 dB down."""
AT_THE_LIMIT = 0.99
"""A pole beyond this share of `max_pole_radius` is held there by that limit."""
OWN_POLES_ADVICE = "give a filter of your own whose poles lie further inside the unit circle"


class Described(Protocol):
    """Anything that carries a `[filter]` table, as a `Design` does."""

    @property
    def kind(self) -> str: ...

    @property
    def filter(self) -> Mapping[str, Any]: ...


class Answer(Protocol):
    """What a kind may read of a filter that the search has found."""

    @property
    def keys(self) -> "FilterKeys": ...

    @property
    def graph(self) -> Graph: ...

    @property
    def passed(self) -> bool: ...

    @property
    def error(self) -> float: ...

    @property
    def tolerance(self) -> float | None: ...

    @property
    def figures(self) -> Mapping[str, float]: ...

    def for_keys(self, keys: "FilterKeys", graph: Graph | None = None) -> Self: ...


Found = TypeVar("Found", bound=Answer)
Search = Callable[["FilterKeys", Hardware, bool], Found]
"""Finds the best filter among the families of some keys. The flag makes a missed requirement an error."""


class FilterKeys(BaseModel):
    """The `[filter]` table. Frequencies are in the units of `sample_rate`; without it, 1.0 is Nyquist.

    A kind adds its keys, and defines `title`, `lanes` and the abstract methods; if it can be tuned, also
    `tune_range` and `tuning_scale`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    title: ClassVar[str]
    """What the report calls the filter."""
    lanes: ClassVar[tuple[str, ...]]
    selected_by: ClassVar[str] = ""
    """If the kind has another class already, the key whose presence selects this one."""
    frequency_keys: ClassVar[tuple[str, ...]] = ()
    """The keys that may be written with a unit, such as "7.2 kHz"."""
    requirement_keys: ClassVar[tuple[str, ...]]
    own_metrics: ClassVar[Mapping[str, Metric]] = {}
    """The name and the unit of each figure that `METRICS` lacks."""
    unused_keys: ClassVar[Mapping[str, Any]] = {}
    """The common keys that mean nothing to this kind, each with the value that asks for nothing."""
    table_is_measured: ClassVar[bool] = False
    """Whether a file named by `table` is an instrument's sweep, and not a phase that is asked for."""
    most_tune_bits: ClassVar[int] = MAX_TUNE_BITS
    audit_finds_peaks: ClassVar[bool] = True
    """False if `audit` looks at some frequencies only, so that it may find less error than there is."""

    kind: str
    sample_rate: Positive | None = None
    order: int | None = Field(default=None, ge=1, le=MAX_ORDER)
    degree: int | None = Field(default=None, ge=0, le=MAX_DEGREE)
    method: Method = "minimax"
    max_pole_radius: float | None = Field(default=None, gt=0, le=1)
    coefficients: tuple[AllPass, ...] | None = None

    @abstractmethod
    def check_keys(self) -> None:
        """Raise `InputError` if the kind's keys do not fit together."""

    @abstractmethod
    def measure(self, graph: Graph, meter: Meter) -> Measured:
        """The design's error and its requirements."""

    @abstractmethod
    def audit(self, probe: Probe) -> Mapping[str, float]:
        """At one tuning, each metric that a requirement can name. `verify` checks `measure` against this.

        It must work from the keys themselves, and share no helper with `targets` or `measure`.
        """

    def panels(self, view: View) -> Iterable[Panel]:
        """The curves that show the filter at one tuning. By default, each lane's gain and group delay."""
        return view.magnitude(), view.group_delay(view.bands, range(len(view.graph.outputs)))

    def audit_mixes(self, probe: Probe) -> bool:
        """Whether the lanes have the documented signs and shares, where `audit` would not show it."""
        return True

    def audit_means(self, graph: Graph) -> Mapping[str, float]:
        """As `audit`, for the figures that are a mean over all tunings."""
        return {}

    def plotted_bands(self, graph: Graph) -> Sequence[Sequence[Band]]:
        """The bands that `panels` finds in its view: those of A, then those of R if it has its own."""
        return [target.bands for target in self.phase_targets(graph)] or [[Band(0.0, np.pi, 0.0)]]

    def nominal_delay(self, graph: Graph) -> float:
        """The delay in samples that a plot of the core's phase leaves out."""
        return graph.delay

    def tuning_scale(self, graph: Graph) -> TuningScale:
        raise InputError("this is a fixed filter, so it has no tuning code")

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        """Further figures, which decide nothing."""
        return {}

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        """What the filter does and where, in sentences with units. `words` writes the numbers."""
        return f"{self.title[0].upper()}{self.title[1:]}."

    def remarks(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        """What a reader of the report must know besides, in whole sentences."""
        return ()

    @property
    def idle_keys(self) -> set[str]:
        """The keys whose stored values had no part in the design. The header and the report omit them."""
        return {"kind", "method"} if self.coefficients else {"kind"}

    @classmethod
    def metric(cls, key: str) -> Metric:
        """A figure that nothing names goes by its key."""
        return cls.own_metrics.get(key) or METRICS.get(key) or Metric(key)

    @property
    def words(self) -> Wording:
        return Wording(self.sample_rate)

    @property
    def tune_range(self) -> Interval:
        return (0.0, 0.0)

    @property
    def tunable(self) -> bool:
        return self.tune_range[0] < self.tune_range[1]

    @property
    def is_complex(self) -> bool:
        return False

    @property
    def branch_count(self) -> int:
        """How many all-passes the filter has. Each is one order below the one before."""
        return 1

    @property
    def has_requirement(self) -> bool:
        return any(getattr(self, key) is not None for key in self.requirement_keys)

    @property
    def error_limit(self) -> float | None:
        """The error up to which quantisation may go, if the kind sets one besides the requirements."""
        return None

    @property
    def gives_filter(self) -> bool:
        """Whether the keys give the filter outright: as `coefficients`, or by Thiran's formula."""
        return bool(self.coefficients) or self.method == "thiran"

    @property
    def has_spare_ripple(self) -> bool:
        """Whether the spec gives a size and `ripple_db` alone, and so wants all the attenuation left."""
        return False

    @property
    def nyquist(self) -> float:
        return self.sample_rate / 2 if self.sample_rate else 1.0

    def radians(self, frequency: Any) -> Any:
        return np.pi * (frequency / self.nyquist)

    def orders(self) -> Sequence[int]:
        """The orders worth trying, ascending, whatever `order` says."""
        return range(1, MAX_ORDER + 1)

    def degrees(self) -> Sequence[int]:
        """The degrees worth trying, ascending, whatever `degree` says."""
        return range(1, MAX_DEGREE + 1) if self.tunable else (0,)

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        """Where the search looks for the filter, the likeliest to be cheapest first.

        A kind defines either this or `targets`, which polynomial all-passes then follow.
        """
        return [Given(self.given_graphs())] if self.coefficients else [Polynomials()]

    def found_by(self, search: Search[Found], hardware: Hardware, check: bool) -> Found:
        """The filter for these keys. A kind may search with other keys, or more than once."""
        return search(self, hardware, check)

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        """For a kind that is optimised: the alternatives at this size, or `RequirementError` if none."""
        raise NotImplementedError(f"{type(self).__name__} has no phase targets")

    def problems(self, order: int, degree: int) -> tuple[Problem, ...]:
        """The ways to meet the spec at this size. The caller solves each and keeps the best."""
        return tuple(
            replace(problem, targets=tuple(map(self._limited, problem.targets)))
            for problem in self.targets(order, degree)
        )

    def _limited(self, target: PhaseTarget) -> PhaseTarget:
        limit = self.max_pole_radius
        return replace(target, max_pole_radius=limit if limit != 1 else None)

    def graph(self, problem: Problem, allpasses: Sequence[AllPass], added_delay: float = 0.0) -> Graph:
        """The filter that these all-passes make, as the answer to `problem`."""
        delay = problem.delay + added_delay
        stage = polynomial_stage(allpasses, problem.layout, delay)
        lanes = ("real", "imaginary") if self.is_complex else self.lanes
        graph = pair_graph(
            [stage], problem.layout, lanes, delay=delay, tune_range=self.tune_range, factored=False
        )
        return self.with_allpasses(graph, allpasses)

    def with_allpasses(self, graph: Graph, allpasses: Sequence[AllPass]) -> Graph:
        """`graph` with other coefficients, and with whatever else follows from them."""
        return graph.with_allpasses(allpasses)

    def given_graphs(self) -> tuple[Graph, ...]:
        """The filters that `coefficients` can make, one for each alternative."""
        allpasses = list(self.coefficients or ())
        problems = self.problems(allpasses[0].order, allpasses[0].degree)
        shapes = {(problem.layout, problem.delay): problem for problem in problems}
        return tuple(self.graph(problem, allpasses) for problem in shapes.values())

    def behind_line(self, graph: Graph) -> dict[str, Any]:
        """For a graph with a delay line: the `[filter]` table that its sections alone must meet."""
        return self.as_json()

    def for_code(self, graph: Graph, hardware: Hardware) -> Graph:
        """For a graph with a delay line: the same, with the step that this hardware's tuning code has."""
        return graph

    def line_metrics(self, graph: Graph, metrics: Mapping[str, Any]) -> dict[str, float]:
        """For a graph with a delay line: the figures that it adds to the `metrics` of its sections."""
        return {}

    def problem_for(self, graph: Graph) -> Problem:
        """The alternative that `graph` follows."""

        def mismatch(problem: Problem) -> tuple[bool, int, int]:
            target, own = problem.targets[0], graph.branches[0]
            other_shape = problem.delay != graph.delay
            turns = round(distance(own, target) / (2 * np.pi))
            return other_shape, turns, int(np.count_nonzero(own.multiplied_out().matrix[~target.free]))

        first, *others = self.problems(graph.order, graph.degree)
        return min(first, *others, key=mismatch) if others else first

    def section_targets(self, graph: Graph) -> tuple[SectionTarget, ...]:
        """What the branches of a design in sections must do, in the order in which they are quantised."""
        targets = self.problem_for(graph).targets
        keep_shape = (
            self.coefficients is not None or self.method != "minimax" or targets[0].equalities is not None
        )
        return tuple(
            SectionTarget(each.bands, signs, each.tolerance, 0, each.criterion, each.free_delay, keep_shape)
            for each, signs in zip(targets, ((1, 0), (0, 1)), strict=False)
        )

    def phase_targets(self, graph: Graph) -> tuple[PhaseTarget, ...]:
        """What each branch must do by itself. There are none where only the lanes' gains are prescribed."""
        has_targets = type(self).targets is not FilterKeys.targets
        if graph.changes_rate or not has_targets:
            return ()
        return self.problem_for(graph).targets

    def leeways(self, graph: Graph) -> tuple[Leeway, ...]:
        """What rounding may do to `graph`. Where the first cannot be kept, the next one is tried."""
        if self.gives_filter:
            return (Leeway(distance=GIVEN_DISTANCE),)
        is_fitted = self.method in ("least-squares", "reweighted")
        distance = CLOSED_FORM_DISTANCE if is_fitted else None
        if zeros := self.exact_zeros(graph):
            # Where the zeros cannot be exact, only staying near keeps the filter flat.
            return Leeway(distance=distance, zeros=zeros), Leeway(distance=CLOSED_FORM_DISTANCE)
        return (Leeway(error=self.error_limit, distance=distance),)

    def exact_zeros(self, graph: Graph) -> int:
        """How many of the zeros at Nyquist that the keys ask for are exactly there."""
        return 0

    def with_reached(self, figures: Mapping[str, float], growth: float) -> Self:
        """These keys, with a requirement on any figure of which they ask for as much as can be had.

        `figures` are the unrounded filter's, and its error may grow by the factor `growth`.
        """
        return self

    def weight_scales(self, mus: Array) -> Mapping[str, Array]:
        """For each of a graph's `weights` at each tuning, an error that does as much harm as the others'.

        A weight that is left out has the scale 1.
        """
        return {}

    def rounding_advice(self, graph: Graph) -> str:
        """What to change if no word length meets the requirements."""
        if self.coefficients or self.error_limit or graph.changes_rate:
            return "ease the requirement"
        return f"ease the requirement, or raise {'order or degree' if graph.tunable else 'order'}"

    def pole_advice(self) -> str:
        """What to change if the poles lie too near each other or the unit circle to size the words."""
        if self.coefficients:
            return OWN_POLES_ADVICE
        smaller = "use a lower order" if self.order else "ease the requirement"
        can_move_poles = self.method not in ("remez", "thiran")
        return f"{smaller}, or set max_pole_radius further below 1" if can_move_poles else smaller

    def for_hardware(self, hardware: Hardware) -> Self:
        """These keys as a spec with that `[hardware]` table means them, or `InputError` if the two clash."""
        usual = Hardware()
        rate_keys = [key for key in RATE_KEYS if getattr(hardware, key) != getattr(usual, key)]
        if rate_keys:
            raise InputError(
                f"{rate_keys[0]} = {show(getattr(hardware, rate_keys[0]))} needs a fixed half-band pair, not "
                f'{self.quote("kind")}; use kind = "pair", or leave out {" and ".join(rate_keys)}'
            )
        return self

    @property
    def cascade_obstacle(self) -> str | None:
        """A message with its cure, if `structure = "cascade"` cannot be had."""
        cure = 'use structure = "gathering"'
        if self.is_complex:
            return f'structure = "cascade" has real sections, and this filter is complex; {cure}'
        if self.tunable:
            return (
                'structure = "cascade" needs a fixed filter, since the factors of this one are no '
                f"polynomials in its tuning; {cure}"
            )
        return None

    @property
    def can_glide(self) -> bool:
        """Whether the tuning is a total delay, as the key `glide` needs."""
        return False

    @property
    def has_zero_row(self) -> bool:
        """Whether the c_pn for p = 0 are all zero, so that a given table may leave that row out."""
        return False

    @property
    def table_counts(self) -> Sequence[int]:
        """How many all-passes `coefficients` may hold, the likelier count first."""
        return (self.branch_count,)

    def implied_by(self, allpasses: Sequence[AllPass]) -> dict[str, Any]:
        """The keys that follow from these given all-passes."""
        return {}

    def symptom(self, metrics: Mapping[str, Any]) -> str | None:
        """A clause, if a figure that the spec sets no limit on shows plainly another filter."""
        if (
            "max_phase_error" not in metrics
            or self.required("max_phase_error")
            or self.required("max_delay_error")
        ):
            return None
        if metrics["max_phase_error"] <= self.gross_phase_error:
            return None
        return (
            f"its phase is off by {metrics.get('unweighted_phase_error', metrics['max_phase_error']):.2g} rad"
        )

    @property
    def gross_phase_error(self) -> float:
        """The `max_phase_error` beyond which that is a `symptom`."""
        return GROSS_PHASE_ERROR

    def slip(self) -> str | None:
        """A clause, if an input looks as if it had been misread, whatever the result."""
        return None

    def likely_cause(self, metrics: Mapping[str, Any]) -> str:
        """Of a `symptom`, with its cure."""
        if self.coefficients:
            return (
                "that the coefficients were designed for other keys than these; check the edges and the range"
            )
        if self.max_pole_radius and metrics.get("max_pole_radius", 0) > AT_THE_LIMIT * self.max_pole_radius:
            return f"{self.quote('max_pole_radius')}, which holds the poles in; raise it, or leave it out"
        requirements = " or ".join(self.requirement_keys)
        if self.order is None:
            return f"that the requirement asks for no more; tighten {requirements}"
        if self.order == MAX_ORDER:
            return "that even the highest order is too low; ease the spec"
        return self.size_cause

    @property
    def size_cause(self) -> str:
        """`likely_cause`, where the spec's own size is to blame."""
        size = "order or degree" if self.tunable else "order"
        return f"too low an {size}; raise it, or give {' or '.join(self.requirement_keys)} and leave it out"

    def warnings(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        """Sentences on why the figures may not mean what they seem to."""
        return ()

    def check_hardware(self, hardware: Hardware) -> None:
        """Raise `InputError` if this kind cannot be built with that hardware."""

    def check_tune_bits(self, tune_bits: int) -> None:
        """Refuse a code that is wider than this kind's own limit, if it has a lower one than the others."""
        if self.tunable and self.most_tune_bits < min(tune_bits, MAX_TUNE_BITS):
            raise InputError(
                f'tune_bits = {show(tune_bits)}: kind = "{self.kind}" is checked and proven code by code, '
                f"and allows at most {self.most_tune_bits}"
            )

    @classmethod
    def check_unused(cls, table: Mapping[str, Any]) -> None:
        """Refuse `unused_keys`, unless they ask for nothing."""
        for key, harmless in cls.unused_keys.items():
            value = table.get(key)
            if isinstance(value, str):
                value = value.strip().lower()
            if value is not None and not (np.isscalar(value) and value == harmless):
                raise InputError(
                    f'{key}: kind = "{table["kind"]}" has a closed form, whose poles follow from its '
                    "frequency, so leave this key out"
                )

    def check_codes(self, tune_bits: int) -> None:
        """Warn if the codes of a tunable filter are too coarse for its purpose."""

    def as_json(self) -> dict[str, Any]:
        """These keys as plain JSON values."""
        return self.model_dump(mode="json", exclude_none=True)

    def required(self, name: str) -> float | None:
        """The limit that these keys set on the figure of this name, if any."""
        return getattr(self, name) if name in (*self.requirement_keys, "max_pole_radius") else None

    def changed(self, **changes: Any) -> Self:
        """A checked copy with other values for some keys. `None` leaves a key out."""
        table = {key: value for key, value in (self.as_json() | changes).items() if value is not None}
        return validated(type(self), table, "filter")

    def limits(self, metrics: Mapping[str, float]) -> tuple[Check, ...]:
        """A check for each requirement that is given, against the metric of the same name."""
        return tuple(
            (Check.at_least if self.metric(key).more_is_better else Check.at_most)(
                key, required, metrics[key]
            )
            for key in self.requirement_keys
            if (required := getattr(self, key)) is not None
        )

    def check_frequencies(self, key: str, *values: float, ends: bool = True) -> None:
        """Refuse frequencies outside 0 to Nyquist; without `ends`, those two as well."""
        for value in values:
            if 0 < value < self.nyquist or (ends and value in (0, self.nyquist)):
                continue
            span = "from 0 to" if ends else "above 0 and below"
            cure = "; to give it in Hz, add sample_rate" if value > 1 and not self.sample_rate else ""
            raise InputError(
                f"{self.quote(key)}: a frequency must be {span} {self.nyquist:g}, the Nyquist frequency{cure}"
            )

    def check_band(self, key: str, band: Interval, *, ends: bool = True) -> None:
        self.check_frequencies(key, *band, ends=ends)
        if band[0] >= band[1]:
            raise InputError(f"{self.quote(key)}: the edges cross; write [from, to] with from below to")

    def quote(self, key: str) -> str:
        return f"{key} = {show(getattr(self, key))}"

    @model_validator(mode="after")
    def _complete(self, info: ValidationInfo) -> Self:
        self.check_keys()
        settled = self._given_size() if self.coefficients else {}
        if not self.tunable:
            if self.degree:
                raise InputError(
                    f"{self.quote('degree')}: this filter is not tunable, so its degree is 0; leave it out"
                )
            settled["degree"] = 0
        elif self.degree == 0:
            raise InputError(f"degree = 0: a tunable filter needs a degree from 1 to {MAX_DEGREE}")
        self._settle(**settled)
        if (info.context or {}).get("sized", True):
            self._check_size()
        return self

    def _settle(self, **values: float) -> None:
        """Fill in keys that follow from the others, while the frozen model is still being made."""
        for key, value in values.items():
            object.__setattr__(self, key, value)

    def _given_size(self) -> dict[str, int]:
        given = list(self.coefficients or ())
        if len(given) != self.branch_count:
            raise InputError(
                f"coefficients: {len(given)} table(s) given, but this filter has {self.branch_count} "
                "all-pass(es); give a list with one table for each"
            )
        order, degree = given[0].order, given[0].degree
        for index, allpass in enumerate(given):
            if (allpass.order, allpass.degree) != (order - index, degree):
                raise InputError(
                    f"coefficients: the second table must have {degree + 1} x {order - 1} values"
                )
            if (allpass.c_imag is not None) != self.is_complex:
                raise InputError('coefficients: complex values need kind = "phase" with complex = true')
        if self.order not in (None, order) or self.degree not in (None, degree):
            key = "order" if self.order not in (None, order) else "degree"
            raise InputError(f"{self.quote(key)}: the coefficients have order {order} and degree {degree}")
        if order > MAX_ORDER or degree > MAX_DEGREE:
            raise InputError(
                f"coefficients: order {order} and degree {degree} are beyond the limits, "
                f"{MAX_ORDER} and {MAX_DEGREE}"
            )
        if self.tunable != (degree > 0):
            raise InputError(
                f"coefficients: the table has {degree + 1} row(s), but a tunable filter needs a row for each "
                f"power of its tuning and a fixed one a single row; this spec is "
                f"{'tunable' if self.tunable else 'fixed'}"
            )
        return {"order": order, "degree": degree}

    def _check_size(self) -> None:
        count = (self.order or 1) * ((self.degree if self.degree is not None else 1) + 1)
        if count > MAX_COEFFICIENTS:
            raise InputError(
                f"order = {self.order}, degree = {self.degree}: that is {count} coefficients, "
                f"and the limit is {MAX_COEFFICIENTS}"
            )
        if self.has_requirement:
            return
        if self.order is None and len(orders := self.orders()) == 1:
            self._settle(order=orders[0])
        if missing := [key for key in ("order", "degree") if getattr(self, key) is None]:
            raise InputError(
                f"{' and '.join(missing)} missing: give the size, or a requirement "
                f"({' or '.join(self.requirement_keys)}) to choose it from"
            )

    def unreachable(self, order: int, reason: str) -> RequirementError:
        return RequirementError(f"no stable all-pass of order {order} can follow this target: {reason}")
