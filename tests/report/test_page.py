"""The HTML page, in a real browser."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from cot_common.study_io import parse_study
from tests.report.studies import AWKWARD_NAMES, awkward_study, render, two_plans, with_squares
from tests.support import SHARED, cot, given_plan, needs_shared, valley

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def opened(browser, tmp_path):
    """Open a study's page offline. It must fetch nothing, log nothing and raise no dialog."""

    @contextmanager
    def open_page(study, width=1280):
        path = tmp_path / "report.html"
        path.write_text(render("page", study), encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        events = []
        page.on("request", lambda request: events.append(request.url))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.goto(path.as_uri())
        yield page
        page.close()
        assert events == [path.as_uri()]

    return open_page


def with_halves(*source):
    """A real network, with today's map and one that cuts the list of places in two."""
    study = parse_study(cot("cot-data", *source).stdout)
    ids = [place.id for place in sorted(study.network.places, key=lambda place: place.lon)]
    study.plans.append(given_plan(study.network, "halves", ids[: len(ids) // 2], ids[len(ids) // 2 :]))
    return study


@pytest.fixture(scope="module")
def turkey():
    return with_halves("sample", "turkey")


def boxes(page, selector):
    return [element.bounding_box() for element in page.locator(selector).all()]


def test_findings_come_first_then_maps_charts_and_tables(opened):
    with opened(two_plans(with_squares(valley()))) as page:
        tops = [
            boxes(page, f"#{name}")[0]["y"]
            for name in ("findings", "maps", "simulation", "trade-off", "tables")
        ]
        assert tops == sorted(tops)
        assert "6.4% less flow" in page.inner_text("#findings")
        assert page.locator("#trade-off .plan").count() == 2 * 2
        titles = page.locator("#simulation .interval title").all_text_contents()
        assert {
            "current: 90.00 ± 0.40",
            "liver-2: +15.0 ± 0.5 worse",
            "liver-2: +0.1 ± 0.3 within noise",
        } <= set(titles)


def test_maps_stand_side_by_side_on_a_desktop(opened, turkey):
    with opened(turkey) as page:
        left, right = boxes(page, ".maps figure")
        assert left["y"] == right["y"]
        assert left["x"] + left["width"] <= right["x"]
        assert page.locator(".region path").count() == 2 * 81


def test_a_phone_needs_no_sideways_scrolling(opened, turkey):
    for study in (turkey, awkward_study()):
        with opened(study, width=360) as page:
            page.evaluate("document.querySelectorAll('details').forEach(table => table.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") == 360
            assert all(box["width"] > 320 for box in boxes(page, ".maps figure > svg"))


def test_pointing_at_a_moved_place_gives_its_details(opened):
    with opened(two_plans(with_squares(valley()))) as page:
        page.locator("#map1-0-moved path").hover()
        details = page.evaluate("document.querySelector('path:hover > title').textContent")
        assert details.startswith("Cray · region of Avon · moved from Eyam")


def test_places_without_boundaries_are_points(opened):
    with opened(two_plans()) as page:
        assert page.locator(".maps circle > title").count() == 10
        assert page.locator(".maps .moved").count() == 1


def test_names_stay_text(opened):
    with opened(awkward_study()) as page:
        assert page.locator("script, img, [onload], [onerror]").count() == 0
        assert page.title().endswith(AWKWARD_NAMES[0])
        assert "{{ 7*7 }}" in page.inner_text("#background")


def test_print_cuts_off_no_table(opened, turkey):
    # The width of A4 inside the page's margins.
    with opened(turkey, width=673) as page:
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") == 673
        left, right = boxes(page, ".maps figure")
        assert left["y"] == right["y"]
        assert 2 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 6


@needs_shared
def test_3108_places_stay_usable(opened):
    study = with_halves("build", SHARED / "data" / "us-counties")
    with opened(study) as page:
        assert page.locator(".region path").count() == 2 * 3108
        assert len(page.content()) < 3e6
        assert page.evaluate("document.documentElement.scrollHeight") < 8000
        page.locator("#table-assignments summary").click()
        assert page.locator("#table-assignments tbody tr").count() == 3108
        assert boxes(page, "#table-assignments")[0]["height"] < 900
