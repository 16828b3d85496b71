"""The system's Chromium, driven by Playwright, for measuring and testing the viewer."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from seisnet.core import SeisnetError

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip


def find_chromium() -> str | None:
    """The path of a browser on PATH, if there is one."""
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Any]:
    """A headless Playwright `Browser` that makes no requests of its own."""
    from playwright.sync_api import sync_playwright

    if not (path := find_chromium()):
        raise SeisnetError("Chromium is not on PATH. Install your system's chromium package.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


def settle(page: Any) -> None:
    """Wait until the viewer has drawn all that it was asked for."""
    page.evaluate(
        """async () => {
            const frame = () => new Promise(requestAnimationFrame);
            await frame();
            await new Promise((done, fail) => {
                const look = () => document.body.ariaBusy === "false" && done();
                new MutationObserver(look).observe(document.body, { attributes: true });
                setTimeout(() => fail(new Error("The viewer is still busy.")), 120000);
                look();
            });
            await frame();
        }"""
    )
