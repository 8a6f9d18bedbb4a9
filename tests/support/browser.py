"""A real browser at the console. Whatever a test does, it watches for what must not happen."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.kafka import give_up

# If any of this became part of a page, it would leave an element of the class `injected`.
HTML = "</textarea></script>\"'><img class=injected src=x onerror=alert(1)><b class=injected>&amp;"
WIDE, NARROW = {"width": 1360, "height": 850}, {"width": 375, "height": 740}
FIREFOX = os.environ.get("FIREFOX")

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_FIREFOX_OFFLINE = {
    "app.update.disabledForTesting": True,
    "datareporting.healthreport.uploadEnabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
}
# Of `body {}`, which Playwright tries to add to a page before it pictures it in Firefox.
_SCREENSHOT_STYLE = "sha256-YjaKGiklmzC6wjXA513HAMmzus8VE61XCOT+SmwNZWA="

_SERIOUS_FAULTS = f"""async () => {{
    {Axe().axe_script};
    return (await axe.run({{resultTypes: ["violations"]}})).violations
        .filter((found) => ["serious", "critical"].includes(found.impact))
        .map((found) => [found.id, found.nodes[0].html]);
}}"""

expect.set_options(timeout=60_000)


@contextmanager
def launched():
    """Chromium, or with FIREFOX=PROGRAM a stock Firefox, driven over WebDriver BiDi.

    Firefox 157 needs Playwright 1.64: later ones send `emulation.setMediaFeaturesOverride`,
    which it does not know.
    """
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = (FIREFOX,) if FIREFOX else names
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        give_up(f"THE CONSOLE WAS NOT TESTED: {FIREFOX or 'chromium'} is not on PATH.")
    with sync_playwright() as playwright:
        if FIREFOX:
            yield playwright.firefox.launch(
                channel="moz-firefox", executable_path=program, firefox_user_prefs=_FIREFOX_OFFLINE
            )
        else:
            yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def says(page, text):
    expect(page.locator("main")).to_contain_text(text)


def choose(page, name, content, nth=0):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("[type=file]").nth(nth).set_input_files(file)


class Visit:
    """One person's browser, in another zone than either market's."""

    def __init__(self, browser, market, language):
        self.address, self.troubles, self.questions = market.endpoints["http"], [], []
        self.context = browser.new_context(
            base_url=self.address, viewport=WIDE, timezone_id="Asia/Tokyo", locale="en-GB"
        )
        self.context.set_default_timeout(60_000)
        self.page = page = self.context.new_page()
        page.on("pageerror", self._note_error)
        page.on("console", self._note_message)
        page.on("request", self._note_request)
        page.on("dialog", self._note_dialog)
        page.goto("/?lang=en" if language == "en" else "/")

    def sign_in(self, name, password):
        self.page.locator("[name=name]").fill(name)
        self.page.locator("[name=password]").fill(password)
        self.page.keyboard.press("Enter")
        expect(self.page.locator("[action='/sign-out']")).to_be_visible()

    def inspect(self, name):
        """Holds the page to the rules of every screen. With SCREENSHOTS=FOLDER, pictures it."""
        page = self.page
        for shape, size in (("narrow", NARROW), ("wide", WIDE)):
            page.set_viewport_size(size)
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=Path(folder, f"{name}-{shape}.png"), full_page=True)
            width = page.evaluate("document.documentElement.scrollWidth")
            assert width <= size["width"], f"{name} scrolls sideways when {shape}"
        assert page.locator(".injected").count() == 0, name
        assert page.evaluate(_SERIOUS_FAULTS) == [], name

    def download(self, control):
        with self.page.expect_download() as started:
            control.click()
        return Path(started.value.path()).read_bytes()

    def drop(self, name, content):
        """As a file is dragged from the desktop."""
        make = """([name, bytes]) => {
            const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(bytes)], name));
            return files;
        }"""
        files = self.page.evaluate_handle(make, [name, list(content)])
        self.page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": files})

    def _note_error(self, error):
        """Firefox reports here what the content security policy blocks, too."""
        if _SCREENSHOT_STYLE not in error.message:
            self.troubles.append(error.message)

    def _note_message(self, message):
        if "Content Security Policy" in message.text:
            self.troubles.append(message.text)

    def _note_request(self, request):
        if not request.url.startswith((self.address, "blob:", "data:")):
            self.troubles.append(request.url)

    def _note_dialog(self, dialog):
        (self.troubles if dialog.type == "alert" else self.questions).append(dialog.message)
        dialog.accept()
