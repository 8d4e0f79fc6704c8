import numpy as np

import lvdash
from lvdash.export.scripts import WRITERS
from tests.support import typed
from tests.test_scripts import run

# From R's help page ?Reserved, less `if`, which typed equations keep for themselves.
RESERVED = "else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ NA_complex_".split()


def test_every_word_that_r_reserves_can_name_a_parameter(tmp_path):
    values = {name: k / 100 for k, name in enumerate(RESERVED, 1)}
    scenario = lvdash.load(typed([f"x' = {' + '.join(values)} - x"], values, [0], t_end=1))
    table = run("r", WRITERS["r"](scenario), tmp_path)
    np.testing.assert_allclose(table[:, 2], sum(values.values()) * -np.expm1(-table[:, 1]), rtol=1e-6)
