"""ASPIC's and ASPICP's files, and conversion to and from them."""

from pathlib import Path

import numpy as np
import pytest

from aspicpy.estimators import fit
from aspicpy.formats import read, settings
from aspicpy.formats.aspic.aspicp import read_ctl
from aspicpy.formats.aspic.bio import read_bio
from aspicpy.formats.conversion import convert
from aspicpy.model.assessment import AspicOptions, Parameter
from aspicpy.model.errors import InputError
from aspicpy.model.scenarios import Step

SAMPLES = Path(__file__).parents[2] / "sample_inputs"
SUFFIXES = {"yaml": "yaml", "aspic5": "inp", "aspic7": "a7inp"}

VERSION_5 = """\
 'BOT'  Run type
"*Merlu d'été, ""base"" #2"   ## title
GENFIT, YLD, WTDSSE, 25, 75, 40, 8d0

112
500 90  trials, level
1 20000
1d-8
3.0D-08  5
1d-4
6d0
0
3
3*2d0
0.9
1.5e2
1000
1d-3 2d-3
  1
0 1 0 1 0 1
10 900
5 6  ignored, as K is fixed
4120359
4 4 4
Trawl fleet  ## no quotes
CC
2001 1.5 100 1
2002 -1 120 1
2003 1.2 0 1
2004 1.1 90 0.5
'Spring'
I0
2001\t3\t1
2002\t2.5\t1
2003\t2\t1
2004\t2.2\t1 ! a remark
"Acoustic"
B2
2001,-9999,-1
2002,700,1
2003,-1,1
2004,650,1
Notes may follow.
"""
VERSION_7 = (SAMPLES / "hake.a7inp").read_text(encoding="utf-8")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="run.inp", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
        return tmp_path / name

    return save


def test_version_5_as_fortran_reads_it(saved):
    assessment = read(saved(VERSION_5, "run.dat", "latin-1"))
    trawl, spring, acoustic = assessment.series
    assert (assessment.title, trawl.name, spring.name) == ('Merlu d\'été, "base" #2', "Trawl fleet", "Spring")
    assert assessment.parameters == {
        "b1_k": Parameter(fixed=0.9),
        "msy": Parameter(150, (10, 900)),
        "k": Parameter(fixed=1000),
        "phi": Parameter(0.4, (0.25, 0.75)),
    }
    assert [(s.q, s.timing, s.weight) for s in assessment.series] == [
        (Parameter(1e-3), None, 2),
        (Parameter(fixed=2e-3), 0, 2),
        (Parameter(), 1, 2),
    ]
    np.testing.assert_equal(assessment.observed(trawl), [1.5, np.nan, np.nan, 1.1])
    np.testing.assert_equal(acoustic.biomass, [np.nan, 700, np.nan, 650])
    assert (trawl.catch.tolist(), trawl.annual_weight[3]) == ([100, 120, 0, 90], 0.5)
    assert (assessment.fit.max_f, assessment.fit.b1_penalty, assessment.fit.bounds_factor) == (6, 0, 8)
    assert (assessment.bootstrap.trials, assessment.bootstrap.levels, assessment.seed) == (500, (80, 90), 4120359)
    assert assessment.aspic == AspicOptions(5, "BOT", 112, (1, 20000), (1e-8, 3e-8, 1e-4), 5)
    assert [notice.code for notice in assessment.notices] == ["encoding", "zero_catch_index"]
    assert "2003" in assessment.notices[1].message


def test_modes_and_shapes(saved):
    text = VERSION_5.replace("'BOT'", "irf").replace("500 90", "0").replace("GENFIT", "GENGRID")
    text = text.replace("2002 -1", "2002 1").replace("2003,-1", "2003,600")
    assessment = read(saved(text.replace("75, 40", "75, 5")))
    assert assessment.fit.reweight and assessment.parameters["phi"] == Parameter(grid=(0.25, 0.75, 0.05))
    assert (assessment.bootstrap.trials, assessment.bootstrap.levels) == (1000, (80, 50))
    assert read(saved(text.replace("25, 75, 40", "42 42 0"))).parameters["phi"] == Parameter(fixed=0.42)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GENFIT", "LOGGRID", "line 3: the shape is 'LOGGRID'"),
        ("2004,650,1\nNotes may follow.", "", "ends here, before row 4 of 4 in series 3"),
        ("2003 1.2 0 1", "2002 1.2 0 1", "line 29: the year is 2002 where 2003 is expected"),
        ("2003 1.2 0 1", "2003 0 5 1", "line 29, .*2003: the index is 0"),
        ("2003 1.2 0 1", "2003 1.2 -1 1", "line 29, .*2003: the catch is missing"),
        ("2003 1.2 0 1", "2003 1.2 0", "line 29: the annual_weight for 2003 is missing"),
        ("2003 1.2 0 1", "2003 1,2 0 1", "line 29: .* mixes commas and blanks"),
        ("1.5e2", "150,5", "line 16: .* a comma may be part of a number"),
        ("1.5e2", "1,500.5", "line 16: .* a comma may be part of a number"),
        ("10 900", "200 900", "line 21, parameters.msy.bounds: .* exclude the start, 150"),
        ("0 1 0 1 0 1", "0 2 0 1 0 1", "line 20: a flag is 2"),
        ("4 4 4", "1001", "line 24: .* limit of 1,000"),
        ("500 90", "0", "line 6, bootstrap.trials"),
        ("YLD", "EFT", "line 28, .*2002: the index is missing"),
    ],
)
def test_version_5_mistakes_name_their_line(saved, old, new, message):
    with pytest.raises(InputError, match=f"^run.inp.*{message}"):
        read(saved(VERSION_5.replace(old, new)))


@pytest.mark.parametrize("more", ["2005,600,1", '"Another"\nI1\n2001 1 1'])
def test_data_beyond_the_counts_are_pointed_out(saved, more):
    assessment = read(saved(VERSION_5.replace("Notes may follow.", more)))
    assert "from line 43 are not used" in assessment.notices[0].message


def test_version_7(saved):
    head, rows = VERSION_7.split("CC\n")
    assessment = read(saved(head.replace("SSE", "MLE") + "CC\n" + rows.replace("\n", " 0.25\n")))
    assert assessment.aspic.version == 7 and assessment.parameters["fmsy"] == Parameter(0.2, (0.001, 5))
    assert assessment.fit.loss == "likelihood" and set(assessment.series[0].cv) == {0.25}
    with pytest.raises(InputError, match=r"line 20: 'lognormal 0.2 0.5' is not understood.*YAML"):
        read(saved(VERSION_7.replace("0.001  5", "0.001  5 lognormal 0.2 0.5")))


@pytest.mark.parametrize("to", SUFFIXES)
@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("fleets.yaml", ["series.1.weight=3", "fit.loss=absolute"]),
        ("yellowfin.inp", ["parameters.msy.fixed=120"]),
        ("hake.a7inp", ["model.shape=generalized", "parameters.phi.fixed=0.42"]),
        ("albacore.csv", ["model.shape=fox", "parameters.r.start=0.3"]),
    ],
)
def test_conversion_keeps_the_fit(saved, name, overrides, to):
    original = read(SAMPLES / name, overrides)
    before, after = fit(original), fit(read(saved(convert(original, to), f"x.{SUFFIXES[to]}")))
    # The searches start and are bounded differently, so they agree only as closely as each converges.
    assert after.objective == pytest.approx(before.objective, rel=1e-5)
    assert after.estimates.b_bmsy == pytest.approx(before.estimates.b_bmsy, rel=1e-3)


@pytest.mark.parametrize("to", ["yaml", "aspic5"])
def test_version_5_survives_conversion_exactly(saved, to):
    original = read(saved(VERSION_5.replace("-9999,-1", "-9999,1")), {"series.1.name": "1e5"})
    assert settings(read(saved(convert(original, to), f"x.{SUFFIXES[to]}")), True) == settings(original, True)


def test_aspic_5_gets_bounds_on_msy_below_those_on_k():
    """ASPIC stops at a file that has them otherwise."""
    for override in ("seed=1", "parameters.k.fixed=3000", "parameters.msy.fixed=250", "parameters.k.bounds=[1e3, 9e3]"):
        lines = convert(read(SAMPLES / "hake.yaml", [override]), "aspic5").splitlines()
        msy, k = (np.array(line.split()[:2], dtype=float) for line in lines[18:20])
        assert (msy < k).all()


@pytest.mark.parametrize(
    ("name", "override", "to", "message"),
    [
        ("noisy.yaml", "seed=1", "aspic5", "fit.estimator: state_space; model.time: discrete; series.0, a catch"),
        ("yellowfin.yaml", "seed=1", "aspic7", "fit.loss: proportional"),
        ("lobster_priors.yaml", "seed=1", "aspic7", "parameters.r.prior"),
        ("hake_projection.yaml", "seed=1", "aspic5", "projection"),
        ("hake.yaml", "parameters.fmsy.fixed=0.2", "aspic5", "parameters.fmsy.fixed"),
        ("hake.yaml", "parameters.k.fixed=3000", "aspic7", "parameters.k.fixed"),
        ("hake.yaml", "series=[{catch: catch}, {index: cpue}]", "aspic5", "series.0, which has no observations"),
        ("hake.yaml", "parameters.fmsy.bounds=[0.3, 1]", "aspic5", "parameters.fmsy.bounds, and the fit changes"),
    ],
)
def test_what_aspic_cannot_express_is_refused_by_name(name, override, to, message):
    with pytest.raises(InputError, match=message):
        convert(read(SAMPLES / name, [override]), to)


CTL = '"Two years"\nruns\\my stock.bio  the trials\nXX\nPC 0\n1\n2\n1.2d3 Y\n0.5  f  half\n'
BIO = "A title\n 2  G\n2001\n2003  9.0E+01\n 50 100 90 80\n .2 .1 .3 1.5\n 60 110 95 1.0-120\n .25 .15 .35 0.8\n"


def test_a_bio_file_need_not_give_the_last_catch(tmp_path):
    (tmp_path / "a.bio").write_text(BIO.replace("  9.0E+01", ""))
    _, trials = read_bio(tmp_path / "a.bio")
    assert np.isnan(trials.last_catch) and trials.biomass[0].tolist() == [100, 90, 80]


def test_projection_files(saved, tmp_path):
    found = read_ctl(saved(CTL, "p.ctl"))
    assert (found.title, found.bio) == ("Two years", tmp_path / "runs" / "my stock.bio")
    assert (found.intervals, found.smooth, found.skipped_years) == ("percentile", False, 1)
    assert found.steps == (Step("catch", 1200), Step("f_last", 0.5))
    old = read_ctl(saved(CTL.replace("PC 0", "0d0"), "p.ctl"))
    assert (old.intervals, old.smooth) == ("bias_corrected", True)
    with pytest.raises(InputError, match="ends here, before year 3 of 3"):
        read_ctl(saved(CTL.replace("\n2\n", "\n3\n"), "p.ctl"))


def test_bootstrap_trials(saved):
    title, trials = read_bio(saved(BIO, "a.bio"))
    assert (title, trials.years.tolist(), trials.last_catch) == ("A title", [2001, 2002], 90)
    assert (trials.bmsy.tolist(), trials.fmsy.tolist(), trials.n.tolist()) == ([50, 60], [0.2, 0.25], [1.5, 0.8])
    assert (trials.biomass[1].tolist(), trials.f[1].tolist()) == ([110, 95, 1e-120], [0.15, 0.35])
    fox = BIO.replace("A title", "").replace("G", "F").replace(" 1.5", "").replace(" 0.8", "")
    assert read_bio(saved(fox, "a.bio"))[1].n.tolist() == [1, 1]
    for old, new, message in [(" 2  G", "3 G", "need 6 lines"), ("G", "L", "line 6: there are 4"), ("95", "NaN", "7")]:
        with pytest.raises(InputError, match=message):
            read_bio(saved(BIO.replace(old, new), "a.bio"))
