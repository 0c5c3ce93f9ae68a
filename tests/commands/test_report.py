"""The HTML report, as text and in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import SAMPLES

from aspicpy.cli.app import build_app

TITLE = '<script>document.title="run"</script><img src="nowhere.png"> & $x$ Merluza del Cantábrico'
ORDER = (
    "Status, Catch options, Trajectories, Projections, Kobe II matrix, Fit to the data, Production curve, "
    "Checklist, Residual tests, Retrospective, Hindcast, Influence, Starting values, Posterior and bootstrap, "
    "Estimates, Bootstrap distributions, Likelihood profiles, Settings"
)
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    names = [f"--set={key}={json.dumps(TITLE)}" for key in ("title", "series.0.name", "projection.scenarios.0.name")]
    with pytest.raises(SystemExit, match="0"):
        build_app()(["report", str(SAMPLES / "hake_projection.yaml"), "--trials=50", f"--out={out}", *names])
    return out / "hake_projection.html"


def test_the_page_has_every_section_and_needs_nothing_else(report):
    page = report.read_text(encoding="utf-8")
    assert ", ".join(re.findall("<h2>(.*)</h2>", page)) == ORDER
    assert {link[:5] for link in re.findall('(?:src|href)="([^"]*)"', page)} == {"data:", "#part"}
    assert "<script" not in page and "url(" not in page and not re.search(r">\s*(nan|None|inf)\s*<", page)


def test_the_matrix_on_the_page_is_the_results(report):
    scenario = json.loads(report.with_suffix(".report.json").read_text())["scenarios"][0]
    cells = re.findall(r'shade" style="[^"]*">(\d+)<', report.read_text(encoding="utf-8"))
    assert list(map(int, cells[:10])) == [round(100 * share) for share in scenario["p_green"]]  # fiftieths are whole


def test_the_control_file_on_the_page_repeats_the_run(report, folder, cli):
    control = re.search("(?s)<pre>(.*)</pre>", report.read_text(encoding="utf-8"))[1]
    Path("again.yaml").write_text(html.unescape(control), encoding="utf-8")
    first, again = json.loads(report.with_suffix(".report.json").read_text()), cli("project", "again.yaml", "--json")
    assert again.json["scenarios"] == first["scenarios"] and again.json["estimates"] == first["estimates"]


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
def test_a_browser_finds_no_error_no_request_and_no_markup_in_the_title(report, tmp_path):
    def load(page):
        """The page as the browser built it, its console messages, and the addresses that the page asked for."""
        log = tmp_path / f"{page.stem}.json"
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        options = [f"--user-data-dir={tmp_path / page.stem}", "--enable-logging=stderr", f"--log-net-log={log}"]
        call = [BROWSER, *QUIET.split(), *as_root, *options, "--dump-dom", page.as_uri()]
        done = subprocess.run(call, capture_output=True, encoding="utf-8", timeout=120, check=True)
        starts = [event.get("params", {}) for event in json.loads(log.read_text(encoding="utf-8"))["events"]]
        asked = [start["url"] for start in starts if start.get("initiator") in ("null", "file://")]
        return done.stdout, [line for line in done.stderr.splitlines() if ":CONSOLE" in line], asked

    dom, messages, asked = load(report)
    assert (messages, asked) == ([], [])
    assert f"<h1>{html.escape(TITLE, quote=False)}</h1>" in dom and "<script" not in dom

    # The page's policy turns any request into a console message. Show that one would be seen.
    broken = tmp_path / "broken.html"
    broken.write_bytes(report.read_bytes().replace(b"<main>", b'<main><img src="nowhere.png">'))
    assert "Content Security Policy" in load(broken)[1][0]


def test_a_caution_comes_before_any_number(samples, cli):
    cli("report", "hake.yaml", "--trials", 20, "--peels", 1, "--set", "fit.estimator=process")
    page = Path("hake.html").read_text(encoding="utf-8")
    assert page.index("For comparison only") < page.index("takes the index as exact") < page.index("B/Bmsy")
    assert "takes the index as exact" in Path("hake.report.txt").read_text()


@pytest.mark.parametrize(
    ("setting", "banners"),
    [
        ("fit.estimator=observation", []),
        ("fit.estimator=process", ["For comparison only"]),
        ("parameters.msy.bounds=[300, 400]", ["Suspect result"]),
    ],
)
def test_a_saved_figure_bears_the_doubts_of_its_result(setting, banners, samples, cli):
    cli("fit", "hake.yaml", "--set", setting, "--plots", "svg", "--out", "figures")
    figures = [path.read_text(encoding="utf-8") for path in Path("figures").glob("*.svg")]
    assert figures
    assert all(re.findall("For comparison only|Suspect result", figure) == banners for figure in figures)


def test_a_failed_fit_is_reported_without_advice(samples, cli):
    small = "parameters={b1_k: {fixed: 1}, msy: {bounds: [5, 10]}, k: {bounds: [100, 200]}}"
    done = cli("report", "hake.yaml", "--trials", 20, "--peels", 1, "--set", small)
    page = Path("hake.html").read_text(encoding="utf-8")
    assert done.status == 3 and "This result is suspect" in page and "projections are left out" in page
    assert "Kobe II" not in page and "advises" not in page
    refused = cli("project", "hake.yaml", "--set", small)
    assert refused.status == 2 and "fit failed" in refused.err
