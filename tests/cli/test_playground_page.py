"""The playground's page, in the Chromium on the PATH. Screenshots go to the build folder."""

import json
import os
import re
import shutil
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

SCREENSHOTS = Path(os.environ.get("RECKON_BUILD", "build/release")).resolve() / "screenshots"
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on the PATH; `./dev test --all` installs it"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium,
            args=["--disable-gpu", "--disable-quic"],
            ignore_default_args=["--hide-scrollbars"],
        )


@pytest.fixture
def open_page(browser, start_playground):
    """Opens a playground. The test fails if a script does, or if the page asks another host."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    faults = []

    def open_one(*arguments):
        page = context.new_page()
        page.server = start_playground(*arguments)
        address = f"http://127.0.0.1:{page.server.port}/"
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.goto(address)
        return settled(page)

    yield open_one
    context.close()
    assert faults == []


@pytest.fixture
def page(open_page):
    return open_page()


def settled(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
    return page


def enter(page, **fields):
    for name, text in fields.items():
        page.fill(f"#{name}", text)
    return settled(page)


def text_of(page, selector):
    return settled(page).locator(selector).text_content()


def selection(page):
    return page.evaluate("""() => {
        const area = document.activeElement;
        return [area.id, area.value.slice(area.selectionStart, area.selectionEnd)];
    }""")


def test_each_dialect_has_an_example_that_runs(page):
    with urllib.request.urlopen(page.url + "setup") as setup:
        dialects = list(json.load(setup)["builtins"])
    results = set()
    for dialect in dialects:
        page.get_by_role("radio", name=dialect).check()
        results.add(text_of(page, "#results"))
        assert page.locator(".message").count() == 0
        assert re.fullmatch(r"\d rows · [\d.]+ [nµm]s a row", text_of(page, "#summary"))
        assert text_of(page, "#bytecode").startswith("main")
    assert len(results) == len(dialects) == page.get_by_role("radio").count()


def test_results_follow_the_typing(page):
    enter(page, source="", rows="a,b\n1,2\n3,4")
    page.type("#source", "this.a + this.b", delay=20)
    assert text_of(page, "#results") == "3\n7\n"
    enter(page, options="--as 'a + b'")
    assert text_of(page, "#results") == "a,b,a + b\n1,2,3\n3,4,7\n"
    enter(page, options="--as 'a")
    assert "quote" in text_of(page, "#problems")
    assert page.locator("#copy").is_disabled()


def test_errors_and_traps_are_marked_and_lead_to_their_place(page):
    source = 'root."😀é" = true || false && true\nroot.b = 1 - this.a'
    enter(page, source=source, rows='{"a":1}\n{"a":"😀"}\n{"a":2}')
    assert text_of(page, "#source-pane mark.warning") == "&&"
    assert text_of(page, "#source-pane mark.error") == "1 - this.a"
    page.locator("#problems button").press("Enter")
    assert selection(page) == ["source", "&&"]
    page.locator("#results button").press("Enter")
    assert selection(page) == ["rows", '{"a":"😀"}']
    enter(page, source="1 +")
    assert page.locator("#source-pane mark.error").count() == 1
    assert page.locator("#rows-pane mark").count() == 0


def test_the_marks_wrap_as_the_text_does(page):
    enter(page, source="# some words\t" * 90 + "\n" * 30 + "1", rows='{"a":"long é text"} ' * 200)
    for area in ["#source", "#rows"]:
        page.locator(area).press("Control+End")
        page.wait_for_function(
            """area => area.scrollTop > 0 && ["scrollTop", "scrollHeight"].every(
                name => Math.abs(area[name] - area.previousElementSibling[name]) < 2)""",
            arg=page.locator(area).element_handle(),
        )


def test_the_marks_follow_each_edit(page):
    for source in ["1 +\n2\n3", "1 +\n2", "1 +\n1 +\n2", "", "\n\n", "2\n\n2"]:
        enter(page, source=source)
        assert page.locator("#source-pane .marks > div").all_text_contents() == source.split("\n")


def test_a_message_does_not_hide_the_cursor(page):
    enter(page, source="let a = 1\n" * 40).press("#source", "Control+End")
    page.keyboard.type("this.upercase()")
    mark = settled(page).locator("#source-pane mark")
    expect(mark).to_be_in_viewport(ratio=0.5)


def test_copying_waits_for_the_last_edit(page):
    page.fill("#source", "range(0, 3000).map_each(a -> range(0, 3000).sum()).sum()")
    page.click("#copy")
    expect(page.locator("#copied")).to_have_text("Copied")
    assert "3000" in page.evaluate("navigator.clipboard.readText()")


def test_pasted_rows_come_along_to_another_dialect(page):
    page.evaluate("navigator.clipboard.writeText('n\\n5')")
    page.fill("#rows", "")
    page.press("#rows", "Control+v")
    page.get_by_role("radio", name="formula").check()
    assert text_of(enter(page, source="n + 1"), "#results") == "6\n"


def test_users_text_stays_text(open_page, write):
    page = open_page(write("<i>.jsonl", json.dumps({"a": MARKUP}) + "\n{}"))
    enter(page, source=f'this.a | throw("""{MARKUP}""")', options="-r", search=MARKUP)
    assert MARKUP in text_of(page, "#results pre")
    assert MARKUP in text_of(page, "#results .message")
    assert MARKUP in text_of(page, "#command")
    assert text_of(page, "#rows-note") == "<i>.jsonl"
    assert page.locator("img, i").count() == 0
    assert page.title() == "reckon playground"


def test_it_works_by_keyboard_alone(page):
    keys = page.keyboard
    keys.press("Control+a")
    keys.type("this.name.uppercase()")
    keys.press("ArrowLeft")
    keys.press("F1")
    assert selection(page) == ["search", "uppercase"]
    assert "uppercase()" in page.locator("#builtins li").first.text_content()
    keys.press("Escape")
    settled(page)
    visited = []
    while "copy" not in visited and len(visited) < 20:
        keys.press("Tab")
        visited.append(page.evaluate("document.activeElement.id"))
    assert visited == ["options", "rows", "results", "search", "builtins", "bytecode", "copy"]
    keys.press("Enter")
    expect(page.locator("#copied")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == "reckon run 'this.name.uppercase()'"
    for key in ["Escape", "Shift+Tab", "Shift+Tab", "ArrowRight"]:
        keys.press(key)
    assert text_of(page, "#command").startswith("reckon run -d formula")


def test_no_work_is_lost(open_page, write):
    page = enter(open_page(write("a.csv", "n,m\r\n5,0\r\n")), source="this.n * 2")
    assert text_of(page, "#command") == "reckon run 'this.n * 2' a.csv"
    page.get_by_role("radio", name="formula").check()
    assert text_of(enter(page, source="n + 1"), "#results") == "6\n"
    page.get_by_role("button", name="Show the example").click()
    assert "balance" in text_of(page, "#results")
    enter(page, source="years", options="")
    page.reload()
    page.get_by_role("button", name="Back to my work").click()
    assert text_of(page, "#results") == "6\n"
    page.get_by_role("button", name="Show the example").click()
    assert text_of(page, "#results") == "10\n5\n25\n"
    page.get_by_role("button", name="Back to my work").click()
    page.get_by_role("radio", name="bloblang").check()
    assert text_of(page, "#results") == "10\n"


def test_it_says_when_the_server_is_gone(page):
    page.server.kill()
    page.server.wait()
    assert "does not answer" in text_of(enter(page, source="1"), "#results")


def brightness(page, selector, name):
    colour = page.locator(selector).evaluate(f"node => getComputedStyle(node).{name}")
    return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("width", [1400, 320])
def test_layouts_and_colours(page, scheme, width):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 500})
    enter(page, rows=page.input_value("#rows").replace('"qty":12', '"qty":null'), search="ts_f")
    page.focus("#source")
    page.screenshot(path=SCREENSHOTS / f"{scheme}-{width}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    boxes = [page.locator(f"#{name}-pane").bounding_box() for name in ["source", "rows", "results"]]
    assert len({box["y" if width == 1400 else "x"] for box in boxes}) == 1
    ground = brightness(page, "#source-pane", "backgroundColor")
    assert (ground > 128) == (scheme == "light")
    assert abs(ground - brightness(page, "#source", "color")) > 150
