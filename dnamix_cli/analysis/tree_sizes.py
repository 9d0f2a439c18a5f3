"""The total sizes of the junction trees in section 3.5 of the paper: how many numbers their tables hold."""

TREES = ("slice", "triangle", "optimal", "compressed", "allele_pair", "single_gene")


def _auxiliary(alleles: int, chains: int, variables: int, states: int) -> int:
    return 3 * variables * ((alleles - 1) * states ** (2 * chains) + states**chains)


def _optimal(alleles: int, chains: int, variables: int, states: int) -> int:
    """For each allele but the last: one clique of 3k nodes, k of 2k + 1 nodes, and k + 1 separators of 2k nodes."""
    smaller = ((states + 1) * chains + 1) * (alleles - 1) - 1
    own = (alleles - 1) * states ** (3 * chains) + max(smaller, 0) * states ** (2 * chains)
    return own + _auxiliary(alleles, chains, variables, states)


def tree_sizes(alleles: int, unknowns: int, auxiliary: int = 3) -> dict[str, int]:
    """For the paper's A, k and N.

    For single genes the paper gives only the rate of growth. This is its optimal tree over 2k chains of two states.
    """
    a, k, n = alleles, unknowns, auxiliary
    extra = _auxiliary(a, k, n, 3)
    return {
        "slice": (a - 1) * 3 ** (4 * k) + max(a - 2, 0) * 3 ** (2 * k) + extra,
        "triangle": 2 * (a - 1) * 3 ** (3 * k) + max(2 * (a - 1) - 1, 0) * 3 ** (2 * k) + extra,
        "optimal": _optimal(a, k, n, 3),
        "compressed": max(a - 3, 0) * 10**k + (3 * n * (a - 1) + a) * 6**k + 3 * n * 3**k,
        "allele_pair": (3 * n * a - 1) * (a * (a + 1) // 2) ** k,
        "single_gene": _optimal(a, 2 * k, n, 2),
    }
