"""Three months of made-up sales in eight regions, with the accidents that befall a monthly batch."""

import numpy as np

REGIONS = ("Bath", "Derby", "Exeter", "Hull", "Leeds", "Perth", "Truro", "York")
ROWS = 30
MODEL = "sales ~ price + adverts"


def month_of(month, region, slope=-20, rows=ROWS):
    """Sales fall by `slope` for each unit of price, about the same mean whatever the slope."""
    random = np.random.default_rng([month, *region.encode()])
    price, adverts = random.uniform(8, 12, rows).round(2), random.uniform(0, 10, rows).round(1)
    sales = 500 + slope * (price - 10) + 6 * adverts + random.normal(scale=15, size=rows)
    columns = zip(price.tolist(), adverts.tolist(), sales.round(1).tolist(), strict=True)
    return [{"month": month, "region": region, "price": p, "adverts": a, "sales": s} for p, a, s in columns]


def usual(month, regions=REGIONS):
    return [row for region in regions for row in month_of(month, region)]


def third_month_with_accidents(earlier):
    """All the rows once the third month is in. Only Bath's and Perth's are sound, and Exeter sent none."""
    bad_cell = month_of(3, "Derby")
    bad_cell[4]["sales"] = "4..7"
    return [
        *(row for row in earlier if row["region"] != "Truro"),
        *month_of(3, "Bath"),
        *bad_cell,
        *month_of(3, "Leeds", slope=-45),
        *(row | {"price": ""} for row in month_of(3, "Hull")),
        *month_of(3, "Perth"),
        *(row | {"region": "york" if at >= 20 else "York"} for at, row in enumerate(month_of(3, "York"))),
        *month_of(3, "Wells"),
    ]
