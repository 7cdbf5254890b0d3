"""Words that stand in place of a reading, and are no known reason for having none. Any of them could mean a leak."""

from collections import defaultdict
from collections.abc import Iterator
from gettext import gettext as _

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.model.words import is_known_reason
from fieldkit.programme.visits import attempts


def unknown_words(scope: Scope) -> Iterator[Finding]:
    """One finding for each word. A reason that a technician typed on a route was given as one."""
    tried, by_word = scope.records.once(attempts), defaultdict(list)
    if not len(tried):
        return
    is_known = tried.coded("reason").map(lambda word: is_known_reason(word, scope.limits), bool)
    for attempt in tried.take(~is_known).records():
        day = scope.records.clock.day(attempt.time)
        if not attempt.route and scope.covers(day, attempt.component):
            by_word[attempt.reason or ""].append(Case("", scope.tags([attempt.component]), day, (attempt.id,)))
    text = _('"{word}" stands in place of a reading, and is taken as a reason for having none: {count} ({when}).')
    for word, cases in by_word.items():
        yield from gather("unknown-word", cases, text, key=word, word=word)
