"""ASPIC's output files, read as other programs read them and checked against the JSON result."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

#: The files print four significant digits.
PRINTED = 6e-4
EVERYTHING = ("--set", "aspic.verbosity=112")
BOT = ("--set", "aspic.mode=BOT", "--trials", 25)
FIT = ("--set", "aspic.mode=FIT")
LANDMARKS = (
    "Number of years analyzed",
    "Operation of ASPIC:",
    "Objective function:",
    "Estimated contrast index",
    "Exponent in",
    "Number of restarts",
    "error code",
    "ESTIMATED POPULATION TRAJECTORY",
    "RESULTS FOR DATA SERIES",
)


def lines(path):
    return Path(path).read_text(encoding="utf-8").splitlines()


def estimate(report, label):
    """As SPiCT finds one: the first thing like a number, on any line that starts with the label."""
    return float(re.search(r"[0-9.]*E[+-][0-9]*", "\n".join(line for line in report if re.match(label, line)))[0])


def numbers(words):
    return [np.nan if word == "NA" else float(word) for word in words]


@pytest.mark.parametrize(
    ("options", "suffixes"),
    [
        ((*FIT, "--set", "aspic.verbosity=2"), ".fit"),
        ((*FIT, "--set", "aspic.verbosity=12"), ".fit .prn .sum"),
        ((*FIT, "--set", "aspic.verbosity=102"), ".fit .rdat"),
        ((*BOT, *EVERYTHING), ".bot .det .bio .rdatb .sum"),
    ],
)
def test_run_writes_what_the_file_asks_for(cli, samples, options, suffixes):
    assert cli("run", "hake", "--out", "out", *options).status == 0
    assert {path.suffix for path in Path("out").iterdir()} == {*suffixes.split(), ".json"}


def test_the_second_name_is_a_summary_unless_it_is_an_input(cli, samples):
    for second in ("mine", "mine.sum", "hake", "albacore"):
        assert cli("run", "hake", second, *FIT, *EVERYTHING).status == 0
    assert [len(lines(name)) for name in ("mine.sum", "hake.sum", "aspic.sum")] == [3, 2, 3]
    assert cli("run", "hake", "mistyped.inp", *FIT).status == 2


def test_no_title_or_name_misleads_a_reader(cli, samples):
    title, name = f"MSY 1E+05 {' '.join(LANDMARKS)}", "CPUE-Japan error code 7"
    options = ("--set", f"title='{title}'", "--set", f"series.0.name={name}", "--set", "units=Exponent in")
    found = cli("fit", "hake.inp", "--json", *options).json["estimates"]
    report = lines("hake.fit")
    assert max(map(len, report)) <= 120
    at = {phrase: [i for i, line in enumerate(report) if phrase in line] for phrase in LANDMARKS}
    assert all(len(places) == 1 for places in at.values())
    labels = {"B1/K": "b1_k", "MSY": "msy", "K": "k", "Fmsy": "fmsy", "B./Bmsy": "b_bmsy", "F./Fmsy": "f_fmsy"}
    assert [estimate(report, label) for label in labels] == approx([found[key] for key in labels.values()], PRINTED)
    assert estimate(report, "q") == approx(found["q"][0], PRINTED)
    assert report[at["error code"][0]].endswith(" 0") and report[at["error code"][0] + 2] == "Normal convergence"
    assert report[at["Exponent in"][0]].split(" ")[23] == "2.0000"
    assert re.fullmatch(r"Elapsed time: 0 hours, \d+ minutes, \d+\.\d{3} seconds\.", report[-1])


@pytest.mark.parametrize(
    ("bounds", "code"),
    [
        ("msy.bounds=[280, 400]", 10),
        ("msy.bounds=[150, 240]", 11),
        ("k.bounds=[4000, 9000]", 30),
        ("k.bounds=[1500, 2300]", 31),
    ],
)
def test_error_codes_for_bounds(cli, samples, bounds, code):
    assert cli("fit", "hake.csv", "--set", "parameters.b1_k.fixed=1", "--set", f"parameters.{bounds}").status == 3
    assert f"error code  {code}\n" in Path("hake.fit").read_text()


@pytest.mark.parametrize(
    ("setting", "present", "absent"),
    [
        ("fit.estimator=equilibrium", "comparison only", "ESTIMATED POPULATION TRAJECTORY"),
        ("fit.estimator=process", "comparison only", "95% low  95% high  Process"),
        ("fit.estimator=total_error", "Process deviation", "comparison only"),
        ("fit.estimator=kalman", "95% high", "comparison only"),
        ("fit.estimator=state_space", "sigma_observation.0", "comparison only"),
        ("model.shape=generalized", "F-statistic", "GRID SEARCH"),
        ("parameters.r.prior={lognormal: {median: 0.3, cv: 0.5}}", "lognormal: median 0.3, cv 0.5", "Least squares"),
        ("series=[{catch: catch, index: cpue, catchability: {blocks: [1975]}}]", "q.0.block.1975", "PRIORS"),
    ],
)
def test_the_report_serves_every_kind_of_fit(cli, samples, setting, present, absent):
    for options, suffix in ((FIT, "fit"), (BOT, "bot")):
        assert cli("run", "hake.csv", "--set", setting, "--csv", *EVERYTHING, *options).status in (0, 3)
        text = Path(f"hake.{suffix}").read_text()
        assert present in text and absent not in text
        assert max(map(len, text.splitlines())) <= 120
        assert not re.search(r"(?i)\b(nan|inf)\b", text)


@pytest.mark.parametrize("condition", ["yield", "effort"])
def test_r_reads_the_tables_of_a_fit(cli, samples, r, condition):
    survey = "series.2={name: Survey, index: gillnet_cpue}"
    result = cli(
        "run", "fleets.yaml", "--json", "--set", survey, "--set", f"fit.condition_on={condition}", *EVERYTHING
    ).json
    path, series = result["trajectory"], result["series"]
    years = len(path["year"]) - 1
    printed = r(f"""
        text <- readLines("fleets.fit")
        below <- function(line) read.table("fleets.fit", skip = line + 6, nrows = {years}, na.strings = "*")
        states <- below(grep("ESTIMATED POPULATION TRAJECTORY", text))
        series <- lapply(grep("RESULTS FOR DATA SERIES", text), below)
        prn <- read.table("fleets.prn", header = TRUE)
        rdat <- dget("fleets.rdat")
        sum <- read.table("aspic.sum", header = TRUE)
        cat(states$V4, states$V9, prn$b.bmsy, prn$cpue02.obs, rdat$t.series$F.total, rdat$estimates["MSY"], sum$k.2,
            "|", series[[1]]$V8, series[[length(series)]]$V8)
    """)
    expected = [*path["biomass"][:-1], *path["f_fmsy"][:-1], *path["b_bmsy"], *series[1]["observed"], None, *path["f"]]
    split = printed.index("|")
    expected = np.array([*expected, result["estimates"]["msy"], result["estimates"]["k"]], float)
    assert numbers(printed[:split]) == approx(expected, PRINTED, nan_ok=True)
    # The first series is a fishery, whose sign ASPIC reverses on yield; the last is a survey.
    first, last = (np.nan_to_num(np.array(series[j]["residual"], float)) for j in (0, -1))
    assert numbers(printed[split + 1 :]) == approx([*(-first if condition == "yield" else first), *last], abs=1e-5)


def test_r_reads_the_tables_of_a_bootstrap(cli, samples, r):
    result = cli("run", "fleets", "--json", *BOT, *EVERYTHING).json
    path, found, intervals = result["trajectory"], result["estimates"], result["bootstrap"]["intervals"]
    printed = r(f"""
        heading <- grep("^ESTIMATES FROM", readLines("fleets.bot"))
        bot <- read.table("fleets.bot", skip = heading + 5, nrows = 9, row.names = 1)
        det <- read.table("fleets.det", header = TRUE)
        limits <- dget("fleets.rdatb")$bootstrap
        trials <- scan("fleets.bio", skip = 1, nmax = 1, quiet = TRUE)
        bio <- matrix(scan("fleets.bio", skip = 4, quiet = TRUE), ncol = trials)
        stopifnot(all.equal(bio[1, ], det$bmsy), all.equal(bio[{len(path["year"]) + 1}, ] / bio[1, ], det$brel, 1e-7))
        cat(trials, scan("fleets.bio", skip = 2, nmax = 2, quiet = TRUE), bio[, 1], det$q.02[1],
            unlist(bot["MSY", 4:5]), limits[c("lcl80", "ucl80"), "q.02"])
    """)
    first = [found["bmsy"], *path["biomass"], found["fmsy"], *path["f"][:-1], found["q"][1]]
    expected = [25, path["year"][0], path["year"][-1], *first, *intervals["msy"]["80"], *intervals["q.1"]["80"]]
    assert numbers(printed) == approx(expected, PRINTED)


def test_r_takes_a_title_and_a_file_name_as_text(cli, samples, r):
    title = "\"), stop('ran'), c(\"\\ é 魚 🐟"
    Path("yellowfin.csv").rename("it's #1.csv")
    grid = ("--set", "model.shape=generalized", "--set", "parameters.phi.grid=[0.4, 0.6, 0.1]")
    cli("run", "it's #1.csv", "--set", f"title={json.dumps(title, ensure_ascii=False)}", *grid, *EVERYTHING)
    printed = r("""
        sum <- read.table("aspic.sum", header = TRUE)
        cat(utf8ToInt(dget("it's #1.rdat")$inputs$char[["title.main"]]), sum$inpfile, sum$modeltype,
            read.table("it's #1.gen", header = TRUE)$posn)
    """)
    assert printed == [*(str(ord(c)) for c in title), "it's", "#1.csv", "GENGRID", "0.4", "0.5", "0.6"]
