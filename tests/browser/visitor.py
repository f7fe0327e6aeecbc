import re
import time
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect


class Visitor:
    def __init__(self, browser, url, **context):
        self.page = page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **context}).new_page()
        self.problems = []
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), self._refuse)
        page.goto(url)

    def _refuse(self, route):
        self.problems.append(f"A request left the machine: {route.request.url}")
        route.abort()

    def until(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not (outcome := condition()):
            assert time.monotonic() < deadline, "The page never got there"
            self.page.wait_for_timeout(100)
        return outcome

    def shown(self, selector):
        return self.page.locator(selector).filter(visible=True)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def entry(self, name):
        return self.shown(f"#{name}")

    def type(self, name, text):
        self.entry(name).fill(text)
        self.entry(name).press("Enter")

    def plot(self, slot):
        return self.shown(f'[data-slot="{slot}"]')

    def see(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def has_query(self, **expected):
        self.until(lambda: expected.items() <= self.query.items())

    @property
    def time(self):
        clock = self.plot("density").locator(".note")
        return float(clock.inner_text().removeprefix("t = ")) if clock.is_visible() else 0.0

    def runs(self):
        before = self.time
        self.until(lambda: self.time > before)
        return self

    def pause(self):
        self.button("Pause").click()
        expect(self.button("Play")).to_be_visible()
        self.until(lambda: "at" in self.query)
        self.page.wait_for_timeout(300)
        return self.time

    def download(self, button):
        with self.page.expect_download(timeout=180_000) as started:
            button.click()
        return started.value.path()

    def x_range(self, label):
        """Of the first figure with this label on its x axis."""
        return self.page.evaluate(
            """label => Bokeh.documents.flatMap(document => document.roots())
                .filter(root => root.below?.[0].axis_label === label)
                .map(({x_range}) => [x_range.start, x_range.end])[0]""",
            label,
        )
