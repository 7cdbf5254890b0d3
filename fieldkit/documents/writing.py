"""What every document shares: its frame, its tables and pictures, and being written as a PDF or as HTML."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.errors import one_of
from fieldkit.i18n import dates_in_order, language
from fieldkit.programme.rule_book import RuleBook
from fieldkit.store.media import Media
from fieldkit.store.records import Records
from reports import render
from reports.document import Block, Document, Grid, Pictures, Text
from reports.errors import NoPango
from sync.files import atomic


def _is_us(records: Records) -> bool:
    book = records.once(RuleBook)
    return any(book.at(records.today, unit).is_us for unit in ("", *book.of_units))


def in_local_style(records: Records) -> AbstractContextManager[None]:
    """Dates follow the setting `dates`. Without it, a site under the US rules has the month first."""
    return dates_in_order(records.settings.dates or ("mdy" if _is_us(records) else ""))


def document(records: Records, title: str, subtitle: str, blocks: list[Block]) -> Document:
    return Document(
        title=title,
        site=records.settings.name,
        language=language(),
        footer=f"{_('Digest of the records')}: {records.digest}",
        page_words=(_("Page"), _("of")),
        blocks=blocks,
        subtitle=subtitle,
        paper="letter" if _is_us(records) else "a4",
    )


def grid(listing: Listing, limit: int | None = None, total: bool = False) -> Grid:
    rows = listing.rows[:limit]
    return Grid(
        [listing.label(key) for key in listing.columns],
        [listing.cells(row) for row in rows],
        listing.numeric(rows),
        total,
    )


def pictures(media: Media, files: list[tuple[str, str]], limit: int) -> Iterator[Block]:
    """`files` has each picture's name in the site's media, and its caption."""
    here = [(file, caption) for file, caption in files if media.is_sound(file)]
    yield Pictures([(media.path(file).read_bytes(), caption) for file, caption in here[:limit]])
    if len(files) > min(len(here), limit):
        message = _("{shown} of {count} pictures are printed; {absent} are not on this computer, or are damaged.")
        yield Text(message.format(shown=min(len(here), limit), count=len(files), absent=len(files) - len(here)), "note")


def check_name(path: Path) -> None:
    one_of(path.suffix.lower(), (".pdf", ".html"))


def write(made: Document, path: Path) -> tuple[Path, str | None]:
    """Returns the file written. Without Pango that is HTML, and it comes with advice on how to get the PDF."""
    check_name(path)
    advice = None
    try:
        content = render.pdf(made) if path.suffix.lower() == ".pdf" else render.html(made).encode()
    except NoPango as error:
        path, content, advice = path.with_suffix(".html"), render.html(made).encode(), str(error)
    with atomic(path) as draft:
        draft.write_bytes(content)
    return path, advice
