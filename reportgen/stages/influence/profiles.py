"""Where another textbook's thresholds would change a verdict."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Indices
from reportgen.spec.profiles import bundled_profile, profile_names
from reportgen.stages.influence.flags import Cutoffs, Flag, case_flags, cutoffs_for
from reportgen.stages.influence.screening import Screening

# A choice: more cases than this are counted instead of named.
MOST_NAMED = 6
ADJECTIVES = {Flag.INFLUENTIAL: "influential", Flag.OUTLIER: "outlying", Flag.HIGH_LEVERAGE: "high in leverage"}


@dataclass(frozen=True, eq=False)
class Disagreement:
    """The case numbers that a bundled profile would flag as well, and those that it would clear."""

    profile: str
    cutoffs: Cutoffs
    flag: Flag
    flagged: Indices
    cleared: Indices

    @property
    def adjective(self) -> str:
        return ADJECTIVES[self.flag]

    @property
    def direction(self) -> Literal["flags_more", "flags_fewer", "flags_others"]:
        if len(self.flagged) and len(self.cleared):
            return "flags_others"
        return "flags_more" if len(self.flagged) else "flags_fewer"

    @property
    def names_flagged(self) -> bool:
        return len(self.flagged) <= MOST_NAMED

    @property
    def names_cleared(self) -> bool:
        return len(self.cleared) <= MOST_NAMED


def profile_disagreements(screening: Screening) -> tuple[Disagreement, ...]:
    model, found = screening.model, []
    cases = model.frame.cases
    for profile in profile_names():
        cutoffs = cutoffs_for(model.fit, bundled_profile(profile), screening.cutoffs.alpha)
        others = case_flags(screening.diagnostics, cutoffs)
        for flag in Flag:
            ours, theirs = (getattr(flags, flag) & screening.assessable for flags in (screening.flags, others))
            if not np.array_equal(ours, theirs):
                found.append(Disagreement(profile, cutoffs, flag, cases[theirs & ~ours], cases[ours & ~theirs]))
    return tuple(found)
