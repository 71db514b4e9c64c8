"""Draw the README's picture: python examples/picture.py docs/picture.png"""

import sys

import matplotlib.pyplot as plt

import collective as cf

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
cf.plots.heat_capacity([10, 100, 1000], 3, ax=left)
cf.plots.zeros([6, 12, 20], 2, ax=right)
figure.savefig(sys.argv[1], dpi=110)
