"""The three dialogs: a notice, a choice by one key, and a form."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Label, Static

from fieldkit.display.failures import explain
from fieldkit.display.terminal import safe
from fieldkit.field.questions import PICKS
from fieldkit.model.schema import AnyKind, Field
from fieldkit.tui.taps import press_tapped, tappable

_MOST_LINES = 1000


class Box(VerticalScroll):
    FOCUS_ON_CLICK = False  # a tap on its border must leave the cursor in its field


class Dialog(ModalScreen[None]):
    def __init__(self, heading: str, keys: Mapping[str, str]) -> None:
        """`keys` has what the border says of each key."""
        super().__init__()
        self._heading, self._keys = heading, keys

    def parts(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Box() as box:
            box.border_title = Text(safe(self._heading))
            box.border_subtitle = Text("; ").join(tappable(Text(words), key) for key, words in self._keys.items())
            yield from self.parts()

    def on_click(self, event: events.Click) -> None:
        press_tapped(self, event)

    def on_key(self, event: events.Key) -> None:
        if self.is_current and (self.pressed(event) or (event.key == "escape" and self.dismiss())):
            event.stop()
            event.prevent_default()

    def pressed(self, event: events.Key) -> bool:
        return False


class Notice(Dialog):
    def __init__(self, heading: str, text: str) -> None:
        super().__init__(heading, {"escape": _("Esc closes")})
        self._text = text

    def parts(self) -> Iterable[Widget]:
        lines = self._text.split("\n")
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [_("And {count} more.").format(count=len(lines) - _MOST_LINES)]
        yield Static("\n".join(map(safe, lines)), markup=False)

    def pressed(self, event: events.Key) -> bool:
        return event.key == "enter" and bool(self.dismiss())


class Choose(Dialog):
    """`details` go under the options, where they can be of any length."""

    def __init__(
        self, heading: str, options: Mapping[str, Callable[[], object]], lead: str = "", details: str = ""
    ) -> None:
        super().__init__(heading, {"": _("Press its key"), "escape": _("Esc cancels")})
        self._options, self._lead = dict(zip(PICKS, options.items(), strict=False)), lead
        self._details = details

    def parts(self) -> Iterable[Widget]:
        lines = [
            tappable(Text.assemble((f" {key} ", "reverse bold"), " ", safe(label)), key)
            for key, (label, _run) in self._options.items()
        ]
        if self._lead:
            lines.insert(0, Text(self._lead + "\n"))
        if self._details:
            lines.append(Text("\n".join(["", *map(safe, self._details.split("\n"))])))
        yield Static(Text("\n").join(lines))

    def pressed(self, event: events.Key) -> bool:
        if event.character not in self._options:
            return False
        page = self.app.screen_stack[-2]
        self.dismiss()
        page.call_next(page.attempt, self._options[event.character][1])  # type: ignore[attr-defined]
        return True


@dataclass
class Ask:
    name: str
    label: str
    default: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # the value, and what is shown for it
    hint: str = ""

    @classmethod
    def of(cls, item: Field, default: str = "") -> "Ask":
        words = (
            {"yes": _("yes"), "no": _("no")}
            if item.type == "bool"
            else {w: _(label) for w, label in item.choices.items()}
        )
        if item.several:
            return cls(item.name, item.title, default, hint=f"{item.hint}: {', '.join(words.values())}")
        # A required yes or no is what someone observed, so it has no default.
        blank = {"": "—"} if words and (not item.required or item.type == "bool") else {}
        label = f"{item.title}*" if item.required else item.title
        return cls(item.name, label, default, choices=blank | words, hint=item.hint)


def asks(kind: AnyKind, *names: str, **defaults: str) -> list[Ask]:
    """A form's questions for the named fields of a kind. With none named, for every column of its sheet."""
    return [Ask.of(item, defaults.get(item.name, "")) for item in ([kind[name] for name in names] or kind.sheet_fields)]


def reason() -> Ask:
    return Ask("reason", _("Reason") + "*", hint=_("Why; it stays on record"))


class Cycle(Static, can_focus=True):
    """A choice among words. The arrows, the space bar and a word's first letter change it."""

    def __init__(self, ask: Ask) -> None:
        super().__init__(id=f"ask-{ask.name}", markup=False)
        self._choices = ask.choices
        self.value = ask.default if ask.default in ask.choices else next(iter(ask.choices))

    def render(self) -> Text:
        return Text(f"< {safe(self._choices[self.value])} >")

    def on_click(self) -> None:
        self.post_message(events.Key("space", " "))

    def on_key(self, event: events.Key) -> None:
        values = list(self._choices)
        later = values[values.index(self.value) + 1 :] + values[: values.index(self.value) + 1]
        if event.key in ("right", "space", "left"):
            self.value = later[-2 % len(later)] if event.key == "left" else later[0]
        elif event.is_printable and event.character:
            self.value = next(
                (v for v in later if self._choices[v].lower().startswith(event.character.lower())), self.value
            )
        else:
            return
        event.stop()
        self.refresh()


class Form(Dialog):
    """`submit` may raise: the form then stays, with what was typed and what is wrong."""

    AUTO_FOCUS = "Input, Cycle"

    def __init__(
        self,
        heading: str,
        questions: Sequence[Ask],
        submit: Callable[[dict[str, str]], object],
        then: Callable[[], object] | None = None,
        lead: str = "",
    ) -> None:
        keys = {"enter": _("Enter: next field, then save"), "f2": _("F2 saves"), "escape": _("Esc cancels")}
        super().__init__(heading, keys)
        self._asks, self._submit, self._then, self._lead = questions, submit, then, lead
        self._fields: list[Input | Cycle] = []

    def parts(self) -> Iterable[Widget]:
        if self._lead:
            yield Static(self._lead + "\n", markup=False)
        for ask in self._asks:
            self._fields.append(Cycle(ask) if ask.choices else Input(ask.default, id=f"ask-{ask.name}"))
            yield Horizontal(Label(Text(ask.label[:29])), self._fields[-1])
        yield Static(id="hint", markup=False)
        yield Static(id="error", markup=False)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget in self._fields:
            ask = self._asks[self._fields.index(event.widget)]
            self.query_one("#hint", Static).update(
                ask.hint or (_("Space, an arrow or a first letter changes it") if ask.choices else "")
            )

    def steers(self, key: str) -> bool:
        """Called before a key goes to any field, so that what is typed straight after Enter lands in the next one."""
        if key not in ("f2", "enter", "down", "up") or self.focused not in self._fields:
            return False
        at = self._fields.index(self.focused)
        if key == "f2" or (key == "enter" and at == len(self._fields) - 1):
            self._finish_after(self._fields)
        else:
            self.set_focus(self._fields[(at + (-1 if key == "up" else 1)) % len(self._fields)])
        return True

    def _finish_after(self, fields: Sequence[Widget]) -> None:
        """Finish the form once every field has handled the keys that still wait in its own queue."""
        if fields:
            fields[0].call_later(self._finish_after, fields[1:])
        else:
            self.call_later(self._finish)

    def _finish(self) -> None:
        if not self.is_current:
            return
        page = self.app.screen_stack[-2]
        try:
            self._submit({ask.name: item.value.strip() for ask, item in zip(self._asks, self._fields, strict=True)})
        except Exception as error:
            self.app.bell()
            self.query_one("#error", Static).update(explain(error))
            self.query_one(VerticalScroll).call_after_refresh(self.query_one(VerticalScroll).scroll_end, animate=False)
            return
        self.dismiss()
        if self._then:
            page.call_next(page.attempt, self._then)  # type: ignore[attr-defined]
