"""Which decisions count. It is a pure function of the decisions, so every device that holds them agrees.

A decision counts if its author was admitted, not retired, and an office device when it wrote it, or if an office device
has accepted it since. Each of those rests on other decisions. So the ones whose outcome is certain are settled first,
and where the rest depend on one another in a circle, the device that was admitted earliest wins.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fieldkit.store.decisions import Decision, Place

_RESTRICTING = ("retire", "field")
_TOPICS = {
    "admit": "admission",
    "retire": "retirement",
    "reinstate": "retirement",
    "office": "role",
    "field": "role",
    "accepted": "review",
    "declined": "review",
}


def vouched_for(roots: Iterable[str], admissions: Iterable[tuple[str, str]]) -> list[str]:
    """The roots, and then each device that a known one has admitted, in that order.

    `admissions` has the admitting and the admitted device, the earliest first. No device comes before the one that
    admitted it, whatever that one's clock says.
    """
    known, waiting = dict.fromkeys(roots), list(admissions)
    while device := next((whom for by, whom in waiting if by in known and whom not in known), None):
        known[device] = None
    return list(known)


class Authority:
    def __init__(self, founders: list[str], decisions: list[Decision]) -> None:
        """Both lists have the earliest first."""
        self._founders = founders
        self.founder = founders[-1] if founders else None
        replaced = set(founders) - {self.founder}
        # Only a founder can give a key that has been replaced its say again.
        decisions = [item for item in decisions if item.about not in replaced or item.author in founders]
        admissions = [(item.author, item.about) for item in decisions if item.act == "admit"]
        by_age = vouched_for(founders, admissions)
        by_age.sort(key=lambda device: (device != self.founder, device in replaced))
        self.ranks = {device: rank for rank, device in enumerate(by_age)}
        self._about: dict[tuple[str, str], list[Decision]] = defaultdict(list)
        for decision in reversed(decisions):
            self._about[_TOPICS[decision.act], decision.about].append(decision)
        # A claim is here only once this device's user has confirmed it, and no other device can undo that.
        self._counts = {decision: True for decision in decisions if decision.is_claim}
        self._settle(decisions)
        self.void = [decision for decision in decisions if not self._counts[decision]]

    def is_admitted(self, device: str) -> bool:
        return device in self.ranks and self._may_be_admitted(device) == {True}

    def retirement(self, device: str) -> Decision | None:
        latest = next(self._latest(self._about["retirement", device]))
        return latest if latest and latest.act == "retire" else None

    def roles(self, device: str) -> list[Decision]:
        """Those that count, the latest first."""
        return [decision for decision in self._about["role", device] if self._counts[decision]]

    def is_from_field(self, batch: Place) -> bool:
        return self._may_be_from_field(batch) == {True}

    def review(self, batch: str) -> Decision | None:
        return next(self._latest(self._about["review", batch]))

    def declined(self) -> list[str]:
        reviews = (self.review(batch) for topic, batch in list(self._about) if topic == "review")
        return [review.about for review in reviews if review and review.act == "declined"]

    def _rank(self, device: str) -> int:
        return self.ranks.get(device, len(self.ranks))

    def _latest(self, latest_first: Iterable[Decision]) -> Iterator[Decision | None]:
        """Each that may yet turn out to be the latest that counts; None if it may be that none does."""
        for decision in latest_first:
            counts = self._counts.get(decision)
            if counts is not False:
                yield decision
            if counts:
                return
        yield None

    # Each of the next five gives every answer that is still possible.

    def _may_be_admitted(self, device: str) -> set[bool]:
        # If nobody has vouched for it, its records are here only because this file's user wrote or trusted them.
        if device in self._founders or device not in self.ranks:
            return {True}
        admissions = [item for item in self._about["admission", device] if item.author in self.ranks]
        if any(self._counts.get(item) for item in admissions):
            return {True}
        return {item is not None for item in self._latest(admissions)}

    def _may_be_retired(self, batch: Place) -> set[bool]:
        latest = self._latest(self._about["retirement", batch.device])
        return {item is not None and item.act == "retire" and item.bears_on(batch) for item in latest}

    def _may_be_from_field(self, batch: Place) -> set[bool]:
        latest = self._latest(item for item in self._about["role", batch.device] if item.bears_on(batch))
        return {item is not None and item.act == "field" for item in latest}

    def _may_pass_review(self, decision: Decision) -> set[bool]:
        needs_none = {not from_field for from_field in self._may_be_from_field(decision.batch)}
        if _TOPICS[decision.act] == "review":
            return needs_none  # a field device's review is no request, and is never reviewed in turn
        reviews = self._latest(self._about["review", decision.batch.name])
        return set().union(*({review.act == "accepted"} if review else needs_none for review in reviews))

    def _may_be_overruled(self, decision: Decision, topic: str) -> set[bool]:
        """It is, if it restricts a senior device that has restricted its author, and that was not lifted before it."""
        if decision.act not in _RESTRICTING or self._rank(decision.about) >= self._rank(decision.author):
            return {False}

        def matters(other: Decision) -> bool:
            if other.act not in _RESTRICTING:
                return other.batch.clock < decision.batch.clock
            # What it decides as a field device needs review, and stands if it passes that.
            return other.author == decision.about and not (other.act == "field" and other.bears_on(decision.batch))

        latest = self._latest(filter(matters, self._about[topic, decision.author]))
        return {other is not None and other.act in _RESTRICTING for other in latest}

    def _may_count(self, decision: Decision) -> set[bool]:
        batch = decision.batch
        conditions = [
            self._may_be_admitted(batch.device),
            {not retired for retired in self._may_be_retired(batch)},
            self._may_pass_review(decision),
            {not overruled for overruled in self._may_be_overruled(decision, "retirement")},
            {not overruled for overruled in self._may_be_overruled(decision, "role")},
        ]
        if any(possible == {False} for possible in conditions):
            return {False}
        return {True}.union(*conditions)

    def _settle(self, decisions: list[Decision]) -> None:
        while unsettled := [decision for decision in decisions if decision not in self._counts]:
            for decision in unsettled:
                if len(possible := self._may_count(decision)) == 1:
                    self._counts[decision] = possible.pop()
            if not any(decision in self._counts for decision in unsettled):
                self._break_circle(unsettled)

    def _break_circle(self, unsettled: list[Decision]) -> None:
        able = [
            decision
            for decision in unsettled
            if self._may_be_admitted(decision.author) == {True}
            and (False in self._may_be_from_field(decision.batch) or self._may_pass_review(decision) == {True})
        ]
        if not able:
            self._counts.update(dict.fromkeys(unsettled, False))
            return
        winner = min(able, key=lambda decision: (self._rank(decision.author), decision.order))
        for other in unsettled:
            if other.about == winner.author and other.act in _RESTRICTING and other.bears_on(winner.batch):
                self._counts[other] = False
        self._counts[winner] = True
