import json

import pytest
from matplotlib.image import imread

from myoshift import reproduce
from myoshift.papers.capon import make_sources


def ours(paper, seeds=25):
    (result,) = reproduce(paper, seeds=seeds).papers
    return result, {figure.name: figure.ours for figure in result.figures}


def test_table_i_agrees_but_for_its_misprint():
    result, _ = ours("thongpanja")
    differing = [(each.paper, each.ours) for each in result.figures if each.agrees is False]
    assert differing == [(17, 24)]
    assert result.findings[0].startswith("38 of 39")


@pytest.mark.parametrize(("name", "end_hz"), [("A", 60), ("B", 40)])
def test_the_sources_have_the_papers_mnf(name, end_hz):
    true_hz = make_sources(name, 1)[0].mnf_hz([0, 10, 20], (0, 512))
    assert true_hz == pytest.approx([80, (80 + end_hz) / 2, end_hz], abs=0.5)


def test_capons_consistency_reproduces_and_its_low_bias_does_not():
    result, values = ours("capon")
    for method, intercept, slope in (("Burg", 0.0022, 0.0202), ("Capon", 0.0034, 0.0191)):
        assert values[f"A, {method}: CoV of intercept"] == pytest.approx(intercept, rel=0.6)
        assert values[f"A, {method}: CoV of slope"] == pytest.approx(slope, rel=0.6)
    assert abs(values["A, Burg: bias of intercept, Hz"]) < 1
    assert values["A, Capon: bias of intercept, Hz"] > 3
    assert result.findings[0].startswith("We agree")
    assert result.findings[2].startswith("We disagree")


def test_mdf_lies_below_mnf_and_scatters_more():
    _, values = ours("phinyomark")
    assert values["runs with MNF above MDF, %"] == 100
    assert values["SD of MNF, Hz"] == pytest.approx(8.4, abs=0.3)
    assert values["SD of MDF, Hz"] == pytest.approx(12.0, abs=0.4)


def test_our_meanf_is_the_centroid_and_the_manual_recipe_is_not():
    _, values = ours("biopac")
    assert values["MeanF in our table, Hz"] == pytest.approx(values["true centroid, Hz"], abs=2.5)
    assert values["MeanF by the note's manual recipe, Hz"] > values["true centroid, Hz"] + 20


def test_the_command_prints_every_paper_and_draws_the_plots(cli, tmp_path):
    words = ("reproduce", "--seeds", 5, "--figures", tmp_path / "plots")
    outcome = cli(*words)
    assert outcome.status == 0
    for expected in ("17/24", "1.253", "0.0152", "BIOPAC", "Gündoğdu", "not public"):
        assert expected in outcome.out
    for name in ("thongpanja", "phinyomark", "capon"):
        assert imread(tmp_path / "plots" / f"{name}.png").std() > 0.05
    assert "--force" in cli(*words).err


def test_json_and_misuse(cli):
    document = json.loads(cli("reproduce", "gundogdu", "--json").out)
    assert [figure["ours"] for figure in document["papers"][0]["figures"]] == [None, None]
    assert "choose from thongpanja" in cli("reproduce", "einstein").err
    assert cli("reproduce", "--seeds", 1).status == 2
