"""The encoding of letters, which one module owns and pickled operators hold."""

import re
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import collective as cf
from collective.algebra.letters import MAX_MATRICES, Letter, Role, letters_of, word_of
from collective.algebra.signs import fermions_in

NUMBERS = st.sampled_from([1, 2, MAX_MATRICES - 1, MAX_MATRICES])
LETTERS = st.builds(Letter, NUMBERS, st.sampled_from(Role), st.booleans(), st.integers(0, 40))


@given(st.lists(LETTERS, max_size=6))
def test_a_word_gives_its_letters_back(letters):
    word = word_of(letters)
    assert list(letters_of(word)) == letters
    assert fermions_in(word) == sum(letter.is_odd for letter in letters)


def test_only_one_module_turns_characters_into_numbers():
    sources = Path(cf.__file__).parent.rglob("*.py")
    users = [path.name for path in sources if re.search(r"\bord\(", path.read_text("utf-8"))]
    assert users == ["letters.py"]
