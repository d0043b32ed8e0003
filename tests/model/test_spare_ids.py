import numpy as np

from tests.analyses import rendered


def test_ids_that_are_nearly_all_numbers_still_mark_groups():
    rng = np.random.default_rng(3)
    subjects = np.repeat([*map(str, range(100, 139)), "207a"], 4)
    x = rng.normal(size=160)
    y = x + np.repeat(rng.normal(size=40), 4) + rng.normal(0, 0.5, 160)
    first = rendered({"y": y, "x": x, "subject": subjects}, "y ~ x").findings[0]
    assert (first.code, first.terms) == ("design.clustered", ("subject",))
