"""Draw the entropy of vectors as N and d grow: python examples/entropy.py docs/entropy.png"""

import sys

import collective as cf

ax = cf.plots.entropy([1, 2, 4, 1000], [3, 6], model="O(N)")
ax.figure.set_size_inches(7, 3.8)
ax.figure.savefig(sys.argv[1], dpi=100)
