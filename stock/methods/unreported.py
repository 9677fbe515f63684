"""Which zeros of Eurostat's balance are real. It also prints 0, with no flag, for what was not reported.

Sweden's wood before 2018 is such a case. A year is reported if another household product in the download is
above 0. It is blank if none is, and a 0 stands for a product that is otherwise used. The first rule that fits
decides:

- A 0 with the flag n, not significant, is real.
- A 0 in a blank year is missing.
- A fuel that is 0 in every year is real, but wood only in a reported year.
- Any other 0 of wood is missing, and so is a 0 between years with figures.
- After the fuel's last figure, a 0 is real if the year is reported, or if that figure is at most half the
  fuel's peak.
- Before its first figure, a 0 is real if the year is reported and that figure is at most half the peak.
"""

import pandas as pd

WOOD = "R5110-5150_W6000RI"
# Households that were reported at all used some of each of these.
ALWAYS_USED = {"TOTAL", "E7000", "RA000", WOOD}
FADED = 0.5  # assumed: a fuel that ends or begins has at most this share of its peak in the year beside


def unreported_zeros(energy_tj: pd.DataFrame, product: str) -> "pd.Series[bool]":
    """By year, whether the product's figure is a 0 that stands for no report.

    `energy_tj` is years by products, for the households of one country. The other products show whether the
    country reported the year.
    """
    own, others = energy_tj[product], energy_tj.drop(columns=product)
    zero, burnt = own == 0, own[own > 0]
    reported = (others > 0).any(axis=1)
    witnesses = [name for name in others if name in ALWAYS_USED or (others[name] > 0).any()]
    blank = ~reported & (others[witnesses] == 0).any(axis=1)
    if burnt.empty:
        return zero & (~reported if product == WOOD else blank)
    if product == WOOD:
        return zero
    small = FADED * burnt.max()
    not_begun = reported & (own.index < burnt.index[0]) & (burnt.iloc[0] <= small)
    ended = (reported | (~blank & (burnt.iloc[-1] <= small))) & (own.index > burnt.index[-1])
    return zero & ~pd.Series(not_begun | ended, dtype=bool)
