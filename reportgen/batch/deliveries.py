"""Which runs make up the latest delivery of data.

A month's rows seldom come in one run: a group fails and is mended, or is late. The index speaks of the whole delivery,
so that a second run neither erases the news of the first nor takes the other groups for silent.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from reportgen.batch.entry import Entry
from reportgen.batch.history import Changes, Moment

# News leaves the summary after this long, even if no other delivery follows. A choice: a month, and a few days' grace.
NEWS_LASTS = timedelta(days=35)


@dataclass(frozen=True)
class Delivery:
    """The runs from `first_run` on, as they are seen at the time `now`."""

    first_run: int
    now: str

    def includes(self, moment: Moment | Changes) -> bool:
        return moment.run >= self.first_run

    def is_news(self, moment: Moment | Changes) -> bool:
        age = datetime.fromisoformat(self.now) - datetime.fromisoformat(moment.time)
        return self.includes(moment) and age <= NEWS_LASTS

    def changes_of(self, entry: Entry) -> Changes | None:
        """A report's last changes, if they came with this delivery."""
        changes = entry.last_changes
        return changes if changes and entry.verdict and changes.is_news and self.includes(changes) else None

    def reached(self, entry: Entry) -> bool:
        """Whether it brought this report any rows."""
        return any(map(self.includes, entry.arrivals))


def latest_delivery(cohort: Sequence[Entry], now: str) -> Delivery:
    """The delivery that follows the last one of which half the reports have had newer rows since."""
    newer: set[str] = set()
    first_run = 0
    for run, names in reversed(_waves([entry for entry in cohort if entry.verdict])):
        if 2 * len(names & newer) >= len(names):
            return Delivery(first_run, now)
        first_run = run
        newer |= names
    return Delivery(0, now)


def _waves(cohort: Sequence[Entry]) -> list[tuple[int, set[str]]]:
    """Each run that brought rows, with the reports that got them. A run with only latecomers joins the one before."""
    by_run = defaultdict(set)
    for entry in cohort:
        for arrival in entry.arrivals:
            by_run[arrival.run].add(entry.slot.name)
    waves: list[tuple[int, set[str]]] = []
    for run, names in sorted(by_run.items()):
        if waves and names.isdisjoint(waves[-1][1]):
            waves[-1][1].update(names)
        else:
            waves.append((run, names))
    return waves
