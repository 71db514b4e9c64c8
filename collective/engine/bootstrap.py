"""What a model offers whose fields are the traces of words in bosonic matrices."""

from collective.algebra.projection import Projection
from collective.engine.ability import Ability


class Bootstrap(Ability):
    what = "proved bounds at N = ∞"
    projection: Projection
