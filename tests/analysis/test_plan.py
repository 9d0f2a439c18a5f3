"""Tree sizes, held to counts of the cliques and to the paper's conclusions."""

import pytest

from dnamix_cli import Runner
from dnamix_cli.analysis.plan import plan
from dnamix_cli.analysis.tree_sizes import tree_sizes
from tests.helpers.paths import SAMPLES
from tests.helpers.stains import simulated


def test_sizes_equal_a_count_of_the_trees_in_the_papers_figures():
    """k = 3, A = 4, N = 1. Each auxiliary variable has a clique with its parents, and a separator of the parents."""
    auxiliary = 3 * (2 * 3**6 + 3**6) + (2 * 3**3 + 3**3)
    sizes = tree_sizes(4, 3, 1)
    assert sizes["slice"] == 3 * 3**12 + 2 * 3**6 + auxiliary
    assert sizes["triangle"] == 6 * 3**9 + 5 * 3**6 + auxiliary
    assert sizes["optimal"] == 3 * 3**9 + 9 * 3**7 + 11 * 3**6 + auxiliary
    assert sizes["allele_pair"] == 4 * 2 * 10**3 + 3 * 10**3


@pytest.mark.parametrize(("tree", "most"), [("optimal", 6), ("compressed", 9), ("allele_pair", 3), ("single_gene", 5)])
def test_the_most_unknowns_that_fit_in_512_gb_are_the_papers(tree, most):
    fitting = [k for k in range(1, 15) if 4 * tree_sizes(25, k)[tree] <= 512e9]
    assert max(fitting) == most


def test_a_plan_grows_tenfold_with_each_unknown_and_knows_what_will_not_fit():
    case = simulated(0, [1.0], {f"H{k}": {"unknowns": k} for k in (7, 8, 12)})
    seven, eight, twelve = (plan(case, name, runner=Runner(max_memory=8 * 10**9)) for name in case.hypotheses)
    assert eight.transitions / seven.transitions == pytest.approx(10, rel=0.05)
    assert (seven.fits, eight.fits, twelve.fits) == (True, True, False)


def test_the_command_plans_a_case_or_plots_the_papers_sizes(dnamix, tmp_path):
    planned = dnamix("plan", SAMPLES / "three-person.yaml", "--format", "json").json["hypotheses"]
    assert 0 < planned["Hp"]["seconds"] <= planned["Hd"]["seconds"]
    sizes = dnamix("plan", "-A", 25, "-k", 2, "--plot", tmp_path / "sizes.pdf", "--format", "json").json["tree_sizes"]
    assert sizes["2"]["allele_pair"] == 224 * 325**2
    assert (tmp_path / "sizes.pdf").read_bytes().startswith(b"%PDF")
    assert dnamix("plan").code == 2
