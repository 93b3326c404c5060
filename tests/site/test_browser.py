"""The built site in headless Chromium, served on loopback and opened from disk."""

import os
import re
import shutil
import threading
from functools import partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest

from support.pages import write_market, write_rules
from support.running import indexsmith, write_rule

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
ODD = """<b id=odd>A</b> *B* [c](d) &amp; {: #e } {{ f }}"""
"""Markup of HTML, Markdown and templates."""


class Files(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    rules, data = write_rules(folder / "rules"), write_market(folder / "data", 90, name=ODD)
    write_rule(
        rules,
        f"""
        id: odd
        extends: trio
        name: &odd '{ODD}'
        family: *odd
        summary: *odd
        interpretation: *odd
        source: {{guide: *odd, version: *odd, publisher: *odd, section: *odd}}
        variants: {{pr-eur: {{alpha: *odd}}}}
        parameters: {{word: {{value: *odd, about: *odd, symbol: *odd}}}}
        selection:
          filters: {{'{ODD}': id != word}}
        weighting: {{by: if id = word then 1 else 2}}
        amendments: [{{effective: 2024-02-01, version: *odd, summary: *odd}}]
        """,
        "odd",
    )
    named = (rules, "world-luxury", "levdax-x2", "daxplus-covered-call")
    result = indexsmith("site", *named, "--data", data, "--out", folder / "site")
    assert result.exit_code == 0, result.stderr
    assert (folder / "site/guides/index.html").as_uri() in result.stdout
    return folder / "site"


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        if os.environ.get("CI"):
            pytest.fail("Chromium is missing, and CI must run the browser tests")
        pytest.skip("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def served(built):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=built)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, served):
    """Opens a page. The test fails if any request leaves the site or fails, or if a script does."""
    faults, contexts = [], []

    def open_page(path, root=served, **settings):
        def inside_only(route):
            if route.request.url.startswith(root):
                return route.continue_()
            faults.append(f"left the site: {route.request.url}")
            return route.abort()

        contexts.append(context := browser.new_context(**settings))
        context.route("**/*", inside_only)
        context.on("response", lambda got: got.status >= 400 and faults.append(f"{got.status}: {got.url}"))
        page = context.new_page()
        page.set_default_timeout(30_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(root + path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def test_the_catalogue_finds_an_index_by_name_and_isin(visit):
    page = visit("guides/index.html")
    names = page.locator(".card:visible > a")
    for typed, found in [
        ("trio dou", ["Double Trio"]),
        ("nothing", []),
        ("de000a0llpu8", ["World Luxury Index"]),
    ]:
        page.fill("#finder", typed)
        assert names.all_inner_texts() == found
    assert page.locator("article h2:visible").count() == 1
    names.click()
    page.wait_for_url("**/world-luxury.html")


@pytest.mark.parametrize("on_disk", [False, True])
def test_the_search_of_the_site_finds_an_isin(visit, built, served, on_disk):
    page = visit("how-to/build-the-site.html", f"{built.as_uri()}/" if on_disk else served)
    page.locator(".md-search__input").press_sequentially("DE000A0C4B34")
    page.get_by_text("1 matching document").wait_for()
    assert "guides/levdax-x2.html" in page.locator(".md-search-result__link").first.get_attribute("href")


def test_the_formula_and_the_chart_render(visit):
    page = visit("guides/double.html")
    fraction = page.locator("article > .formula mfrac").first
    above, below = (part.bounding_box() for part in fraction.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]  # as plain text they would stand side by side
    plot, line = (page.locator(f".levels {part}").bounding_box() for part in (".plot", "path.line"))
    assert line["width"] > 0.8 * plot["width"] > 300
    assert line["height"] > 0.5 * plot["height"]
    assert page.locator(".charts .plot").count() == 3
    with page.expect_download() as download:
        page.get_by_text("Download the levels").click()
    assert download.value.path().read_text().startswith("date,index,variant,level,label\n2024-01-02,double,")


def test_text_from_rules_and_data_stays_text(visit, built):
    page = visit("guides/odd.html")
    assert page.title() == f"{ODD} - Indexsmith"
    assert page.locator("h1").inner_text().rstrip("¶") == ODD
    assert page.locator(".summary").inner_text() == ODD
    assert ODD in page.locator(".weights td").all_inner_texts()
    assert page.locator("#odd, #e, a[href='d']").count() == 0
    files = [*built.rglob("*.html"), built / "search/search_index.json"]
    assert [path.name for path in files if "<b id" in path.read_text("utf-8")] == []


def test_no_page_is_wider_than_a_phone(visit, served):
    page = visit("how-to/build-the-site.html", viewport={"width": 360, "height": 720})
    guides = (f"guides/{name}" for name in ("index", "trio", "world-luxury", "daxplus-covered-call"))
    for path in [*guides, "reference/rules", "reference/language"]:
        page.goto(f"{served}{path}.html")
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_a_phone_shows_each_case_of_a_formula_with_its_condition(visit):
    page = visit("guides/levdax-x2.html", viewport={"width": 390, "height": 720})
    boxes = [cell.bounding_box() for cell in page.locator(".cases mtd + mtd").all()]
    assert max(box["x"] + box["width"] for box in boxes) <= 390


def test_dark_mode_follows_the_system_and_prints_dark_on_white(visit):
    def brightness(selector, part):
        colour = page.locator(selector).first.evaluate(f"element => getComputedStyle(element).{part}")
        return sum(map(float, re.findall(r"[\d.]+", colour)[:3])) / 3

    page = visit("guides/trio.html", color_scheme="dark")
    assert brightness("body", "backgroundColor") < 60 < 150 < brightness(".formula math", "color")
    page.emulate_media(media="print")
    page.wait_for_function("getComputedStyle(document.querySelector('.md-header')).display == 'none'")
    assert brightness(".formula math", "color") < 60
    assert page.locator(".notice").is_visible()


def test_no_link_is_broken_and_nothing_is_loaded_from_elsewhere(built):
    pages = {path: path.read_text("utf-8") for path in built.rglob("*.html") if path.name != "404.html"}
    broken, count = [], 0
    for path, text in pages.items():
        for element, address in re.findall(r'<(\w+)\b[^<>]*?\s(?:href|src)="([^"]*)"', text):
            url, count = urlsplit(unescape(address)), count + 1
            if url.scheme or url.netloc:
                sound = element == "a" or url.scheme == "data"
            else:
                target = (path.parent / unquote(url.path)).resolve() if url.path else path
                sound = target.is_file() and (not url.fragment or f'id="{url.fragment}"' in pages[target])
            broken += [] if sound else [f"{path.name}: {address}"]
    assert count > len(pages) * 10
    assert broken == []


@pytest.mark.parametrize("index", ["trio", "double", "odd"])
def test_a_guide_links_to_a_factsheet_of_two_sheets(visit, index):
    page = visit(f"guides/{index}.html")
    page.get_by_role("link", name="Factsheet", exact=True).click()
    page.wait_for_url(f"**/{index}.factsheet.html")
    assert page.locator("#odd, script").count() == 0
    assert "Synthetic figures." in page.inner_text(".notice")
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) == 2
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", printed)  # A4, in points
