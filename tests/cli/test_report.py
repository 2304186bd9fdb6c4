import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from builds import EXAMPLES, allpass, core_from, small_core
from by_scipy import designed
from scipy.signal import freqz

from allpass.cli.report import render_report
from allpass.design import design_filter, parse_spec, quantise
from allpass.design.kinds import keys_of
from allpass.design.plots.curves import Curves

SECTIONS = (
    "requirements response poles figures measured datapath coefficients guarantees resources verification"
)


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("pair", {"structure": "direct"}),
        ("delay", {"interval": 30}),
        ("complex", {}),
        ("half-band", {"rate": "decimate"}),
        ("half-band", {"delay": 3.5}),
    ],
    ids=str,
)
def test_it_has_every_section_and_loads_nothing(kind, keys):
    core = small_core(kind, **keys)
    page = render_report(core.design, core)
    sections = SECTIONS.replace("measured", "measured moving") if kind == "delay" else SECTIONS
    assert re.findall(r'<section id="(\w+)"', page) == sections.split()
    assert not re.search(r'https?:|\bsrc=|@import|href="(?!data:)|\bnan\b', page)
    assert ('type="range"' in page) == core.tunable
    assert "PASS so far" in page and "was not simulated" in page


def test_it_opens_with_what_fails():
    core = small_core()
    strict = replace(core, design=replace(core.design, filter={**core.design.filter, "attenuation_db": 90}))
    assert ">FAIL<" in render_report(None, strict, verification={"passed": True, "samples": 5})
    assert ">FAIL<" in render_report(None, core, verification={"passed": False})
    assert ">PASS<" in render_report(None, core, verification={"passed": True, "samples": 5})


def test_text_from_files_stays_text():
    markup = "<script>alert(1)</script>"
    page = render_report(None, small_core(), synthesis={"target": markup, "fmax_note": markup})
    assert markup not in page and "&lt;script&gt;" in page


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    allpass("build", EXAMPLES / "pair_example3.toml", "-o", folder)
    return folder / "report.html"


@pytest.mark.browser
@pytest.mark.parametrize("width", [1280, 375])
def test_the_slider_in_a_browser(report, width):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(viewport={"width": width, "height": 800}, offline=True).new_page()
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        assert page.inner_text("h1 .badge") == "PASS"
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#measured svg path.beads").count() > 0

        curves = page.locator("svg path[data-frames]")
        seen = []
        for key in ("Home", "ArrowRight", "End"):
            page.locator("#tuning").press(key)
            seen.append((page.inner_text(".tuner strong"), curves.first.get_attribute("d")))
            seen[-1] += (curves.last.get_attribute("d"),)
        assert all(len(set(column)) == 3 for column in zip(*seen, strict=True))
        assert "cut-off 0.22" in seen[0][0] and "cut-off 0.54" in seen[2][0]
        assert errors == [] and requests == [report.as_uri()]
        browser.close()


FREE = {
    "pair": {"passband": 0.2, "stopband": 0.4, "attenuation_db": 30},
    "splitter": {"kind": "hilbert", "band": [0.01, 0.1], "image_rejection_db": 25},
    "chain": {"passband": 0.15, "stopband": 0.35, "attenuation_db": 30, "rate": "decimate", "factor": 4},
}


@pytest.fixture(scope="module", params=FREE)
def free(request):
    """A core with free phase, its report's text, and the band of its first lane."""
    keys = {"kind": "pair", "linear_phase": False, **FREE[request.param]}
    hardware = {key: keys.pop(key) for key in ("rate", "factor") if key in keys}
    spec = parse_spec({"filter": keys, "hardware": hardware})
    core = core_from(spec, quantise(design_filter(spec), spec.hardware))
    return core, render_report(None, core), keys.get("band") or [0, keys["passband"]]


def printed_filter(page, core, w):
    """The first lane's response, from nothing but the tables and equations that the page prints."""
    response = np.ones_like(w, complex)
    part = page[page.index('id="coefficients"') : page.index('id="guarantees"')]
    for stage, table in enumerate(part.split("<h3>")[1:]):
        branches = {}
        for name, sign, delay in re.findall("([AR]) = (\u2212?)(z\u207b\u00b9)?", table):
            branches[name] = (-1 if sign else 1) * np.exp(-1j * w * 2**stage * bool(delay))
        for name, form, cells in re.findall(r"<th>([AR])\d+: ([ck])</th>(.*?)</tr>", table):
            a = np.append(1, np.array(re.findall(r">(-?\d+)<", cells), float) / 2**core.coefficient_bits)
            if form == "k" and len(a) == 3:
                a[1] *= 1 + a[2]
            branches[name] *= freqz(a[::-1], a, w * 2**stage)[1]
        response *= branches["R"] if "lanes are R and A" in page else (branches["R"] + branches["A"]) / 2
    return response


def test_the_printed_sections_are_the_filter(free):
    core, page, _ = free
    f = np.linspace(0, 1, 50)
    expected = core.design.frequency_response(f)
    np.testing.assert_allclose(printed_filter(page, core, np.pi * f), expected, atol=1e-9)


def test_it_gives_the_group_delay_that_free_phase_costs(free):
    core, page, band = free
    w = np.pi * np.linspace(*band, 20001)
    delay = -np.diff(np.unwrap(np.angle(printed_filter(page, core, w)))) / np.diff(w)
    said = re.search(r"lane runs from ([\d.]+) to ([\d.]+) samples", page).groups()
    np.testing.assert_allclose(np.array(said, float), [delay.min(), delay.max()], rtol=2e-3)
    assert "linear_phase = false" in page and "method =" not in page


@pytest.mark.parametrize(("band", "logarithmic"), [([0.01, 0.1], True), ([0.2, 0.7], False)])
def test_a_low_band_gets_a_logarithmic_axis(band, logarithmic):
    design = designed({"kind": "hilbert", "band": band, "linear_phase": False, "order": 2})
    assert Curves(keys_of(design), design.graph, design.metrics).logarithmic == logarithmic
