import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# The first is the same engine without the browser's own windows, and saves a fifth of the tests' time.
PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]

expect.set_options(timeout=90_000)


def launch_options():
    names = [os.environ.get("HEARTHCOUNT_CHROMIUM", ""), *PROGRAMS]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    return {"executable_path": path, "args": ["--disable-background-networking", "--no-proxy-server"]}


def playwright():
    launch_options()
    return sync_playwright()


def sign_in(page, url, username, password):
    page.goto(f"{url}/login/")
    page.locator("[name=username]").fill(username)  # by name, since the page follows the browser's language
    page.locator("[name=password]").fill(password)
    page.locator("form:has([name=password]) button").click()
    page.wait_for_url(lambda address: "/login/" not in address)
