"""The exact solver's answer for all starts, against which other solvers are checked."""

import numpy as np

from rpsnoise.methods.master_equation.exact import LatticeField


def exact_field(model):
    return LatticeField(model, np.arange(model.game.n_types))
