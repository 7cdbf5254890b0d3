"""Driving the screens by keys alone."""

import asyncio
import time

from textual import events

from fieldkit.tui.app import FieldkitApp


class Keyboard:
    def __init__(self, app):
        self.app = app

    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition, seconds=30):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline and self.app.is_running, self.text()
            await asyncio.sleep(0.004)

    async def see(self, words):
        await self.until(lambda: words in self.text())

    def press(self, *keys):
        """All at once, as a scanner would. A key of several letters is a named one."""
        for key in keys:
            self.app.post_message(events.Key("space" if key == " " else key, key if len(key) == 1 else None))

    async def fill(self, shown, *values):
        """Wait for a form, type into its fields in turn, and save it."""
        await self.see(shown)
        form = self.app.screen
        await self.until(lambda: form.focused is not None)
        self.press(*(key for value in values for key in (*value, "down")), "f2")
        await self.until(lambda: self.app.screen is not form)


def drive(site, script, request=None):
    async def run():
        app = FieldkitApp(site, request)
        async with app.run_test(size=(80, 24)):
            await script(Keyboard(app))

    asyncio.run(run())
