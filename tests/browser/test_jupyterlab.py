"""A chapter's explorer, live in JupyterLab."""

import shutil
import sys

import pytest
from playwright.sync_api import expect

from tests.lab import PATIENCE, Lab
from tools import notebooks


def move_a_slider(page):
    expect(page.locator(".jp-OutputArea [data-mime-type$=stderr]")).to_have_count(0)
    explorer = page.locator(".reliabook-explorer:has(.noUi-handle)").first
    image, handle = explorer.locator("img"), explorer.locator(".noUi-handle").first
    readout = explorer.locator(".widget-readout").first
    image.scroll_into_view_if_needed()
    picture, source, value = image.screenshot(), image.get_attribute("src"), readout.inner_text()

    handle.press("ArrowRight" if float(handle.get_attribute("aria-valuenow")) == 0 else "ArrowLeft")

    expect(image).not_to_have_attribute("src", source, timeout=PATIENCE * 1000)
    image.evaluate("image => image.decode()")
    assert image.screenshot() != picture
    assert readout.inner_text() != value
    assert image.get_attribute("alt")


def test_a_slider_redraws_its_figure(lab, tmp_path):
    chapter = notebooks.chapters()[0]
    shutil.copy(chapter, tmp_path)
    move_a_slider(lab.run_all(chapter.name))


@pytest.mark.installs
@pytest.mark.usefixtures("course_python")
def test_the_course_download_starts_with_its_one_command(browser, course_folder):
    assert "python make.py lab" in (course_folder / "README.md").read_text()
    with Lab([sys.executable, "make.py", "lab"], course_folder, browser) as lab:
        move_a_slider(lab.run_all(notebooks.chapters()[0].name))
