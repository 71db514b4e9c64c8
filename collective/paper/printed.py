"""What the paper prints. These are the claims under test; no computation uses them."""

from collective.algebra.words import Word, Words
from collective.models.particles.secondaries.closed_forms import h, star

CONSTRAINTS: dict[Words, str] = {
    ((1,),) * 2: "phi(1)^2 - phi(2)",
    ((1,),) * 3: "phi(1)^3 - 3 phi(2) phi(1) + 2 phi(3)",
    ((1,),) * 4: "phi(1)^4 - 6 phi(2) phi(1)^2 + 8 phi(3) phi(1) + 3 phi(2)^2 - 6 phi(4)",
    ((1, 0),) * 2: "phi(1,0)^2 - phi(2,0)",
    ((0, 1),) * 2: "phi(0,1)^2 - phi(0,2)",
    ((0, 1), (1, 0)): "phi(0,1) phi(1,0) - phi(1,1)",
    ((1, 0),) * 3: "phi(1,0)^3 - 3 phi(2,0) phi(1,0) + 2 phi(3,0)",
    ((0, 1),) * 3: "phi(0,1)^3 - 3 phi(0,2) phi(0,1) + 2 phi(0,3)",
    ((0, 1), (1, 0), (1, 0)): (
        "phi(0,1) phi(1,0)^2 - 2 phi(1,1) phi(1,0) - phi(2,0) phi(0,1) + 2 phi(2,1)"
    ),
}

RELATION_N2 = "2(2,1)_I - 2(1,1)_I (1,0)_I - (2,0)_I (0,1)_I + (1,0)_I^2 (0,1)_I"
RELATION_N3 = (
    "-6(2,2)_I + (2,0)_I (0,2)_I - (1,0)_I^2 (0,2)_I - (2,0)_I (1,0)_I^2 + (1,0)_I^2 (0,1)_I^2"
    " - 4(1,1)_I (1,0)_I (0,1)_I + 2(1,1)_I^2 + 4(2,1)_I (0,1)_I + 4(1,2)_I (1,0)_I"
)

# By (N, d): the exponents of each term, one digit for each coordinate, repeated by its coefficient.
NUMERATORS = {
    (3, 2): "00 11 21 12 22 33",
    (3, 3): "000 110 210 120 220 330 101 201 011 111 211 311 021 121 221 321 131 231 102 202 "
    "012 112 212 312 022 122 222 322 132 232 303 113 213 123 223 033",
    (4, 2): "00 11 21 31 12 22 22 32 42 13 23 33 33 43 53 24 34 44 44 54 35 45 55 66",
}

# By N: the bases of the towers in appendix B, each a product of two-digit words.
_TOWER_BASES = {
    3: "12 21",
    4: "12 21 13 22 31",
    5: "12 21 13 22 31 14 23 32 41 21.21 21.12 12.12 21.22 12.22 31.31 31.22 22.22 13.22 13.13 "
    "21.21.21 21.21.12 12.12.12 12.12.21 31.12.12 21.21.13",
}

# By N: {bidegree: the number of operators, which the paper also gives as their rank}.
RANK_TABLES: dict[int, dict[Word, int]] = {
    3: {(3, 3): 19, (4, 4): 42, (5, 3): 38, (5, 5): 78, (6, 4): 76, (6, 6): 139, (7, 5): 132,
        (8, 4): 120, (7, 7): 224, (8, 8): 350},
    4: {(4, 4): 74, (5, 5): 168, (6, 6): 363, (7, 5): 342, (7, 6): 503, (7, 7): 703, (8, 6): 683,
        (9, 5): 606, (8, 8): 1297},
    5: {(5, 5): 248, (6, 6): 614, (7, 5): 576, (8, 4): 497, (7, 7): 1367, (8, 6): 1319,
        (9, 5): 1151},
}  # fmt: skip


def digits(text: str) -> Word:
    return tuple(map(int, text))


def secondaries(N: int) -> list[Words]:
    """The list of appendix B for N = 3, 4 or 5."""
    bases = [(), *(tuple(map(digits, base.split("."))) for base in _TOWER_BASES[N].split())]
    top = N * (N - 1) // 2
    return [base + ((1, 1),) * k for base in bases for k in range(top - sum(map(sum, base)) + 1)]


def table_bases(N: int, degree: int) -> set[Words]:
    """The row for N in section 5's table of the bases of degree 9 or 10."""
    if N <= 4:
        return set()
    if degree == 9:
        since = {
            5: star(h(3), h(3), h(3)),
            6: star(h(3), h(6)),
            7: star({(3, 2), (2, 3)}, h(4)),
            8: star(h(4), h(5)),
            9: star(h(9)),
        }
    else:
        since = {
            5: star({(2, 1)}, {(2, 1)}, {(1, 3)}) | star({(1, 2)}, {(1, 2)}, {(3, 1)}),
            6: star(h(3), h(3), h(4)) | star(h(5), h(5)),
            7: star(h(3), h(7)),
            8: star(h(6), {(2, 2)}) | star(h(4), {(3, 3)}),
            9: star(h(4), h(6)),
            10: star(h(10)),
        }
    # Each row of both tables contains the row before it.
    return set().union(*(bases for first, bases in since.items() if first <= N))
