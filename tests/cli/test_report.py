import re
import shutil
from dataclasses import replace

import pytest
from builds import EXAMPLES, allpass, small_core

from allpass.cli.report import render_report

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
    assert re.findall(r'<section id="(\w+)"', page) == SECTIONS.split()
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
