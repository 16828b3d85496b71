"""The page in a real browser. Values are checked against the files as segyio reads them."""

import base64
import io

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image

from seisnet.benchmarks.browser import chromium, find_chromium, settle

pytestmark = pytest.mark.skipif(
    not find_chromium(), reason="needs Chromium on PATH: install your system's chromium package"
)
HOSTILE = "<b>A</b>&amp;$x$"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def view(browser, serve):
    """Opens runs. Any error in the console, or request to another address, fails the test."""
    page, faults, home = browser.new_page(viewport={"width": 1400, "height": 700}), [], []
    page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda r: r.url.startswith(("data:", *home)) or faults.append(r.url))

    def begin(*arguments):
        home.append(f"http://127.0.0.1:{serve(*arguments).port}/")
        page.goto(home[-1])
        settle(page)
        return page

    yield begin
    page.close()
    assert faults == []


def pixel(page, x, y, plot=".plot"):
    """Where Plotly's own axes put a point."""
    return page.locator(plot).first.evaluate(
        """(plot, [x, y]) => {
            const [box, { xaxis: h, yaxis: v }] = [plot.getBoundingClientRect(), plot._fullLayout];
            return [box.left + h._offset + h.l2p(x), box.top + v._offset + v.l2p(y)];
        }""",
        [float(x), float(y)],
    )


def values_at(page, x, y):
    page.mouse.move(*pixel(page, x, y))
    texts = page.locator(".value").all_inner_texts()
    return [float(text.replace("no data", "nan")) for text in texts]


def click(page, target):
    page.click(target) if isinstance(target, str) else page.mouse.click(*target)
    settle(page)


def ranges(page):
    return page.eval_on_selector_all(
        ".plot",
        "plots => plots.map(({ layout: l }) => [...l.xaxis.range, ...l.yaxis.range])",
    )


def picture(page, panel, script="panel => panel.querySelector('.values').toDataURL()"):
    source = page.locator(".panel").nth(panel).evaluate(script)
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))))


def test_stepping_through_a_cube_shows_the_files_values(view, cube_runs, peer_cube):
    (seismic, times), (result, _) = (
        peer_cube(cube_runs / name) for name in ("cube.sgy", "plain/impedance.sgy")
    )

    def expected(*index):
        return pytest.approx([seismic[index], result[index]], rel=1e-5)

    page = view(cube_runs / "plain")
    assert page.input_value("#number") == "108"
    assert values_at(page, 33, times[10]) == expected(4, 2, 10)
    page.keyboard.press("ArrowRight")
    settle(page)
    assert values_at(page, 44, times[50]) == expected(5, 13, 50)
    page.wait_for_selector("#position:has-text('Inline 110 Crossline 44 X 500185 m')")

    click(page, "#kinds [value=crossline]")
    click(page, "#previous")
    assert values_at(page, 102, times[30]) == expected(1, 6, 30)

    click(page, "#kinds [value=time]")
    page.fill("#number", f"{times[41]:g}")
    page.press("#number", "Enter")
    settle(page)
    assert values_at(page, 32, 114) == expected(7, 1, 41)
    across, up = np.subtract(pixel(page, 33, 116), pixel(page, 32, 114))
    assert across == pytest.approx(-up, abs=0.1)  # the bins are square

    page.select_option(".colours >> nth=1", "magma")
    for end, value in (("low", 3000), ("high", 8000)):
        page.fill(f".{end} >> nth=1", str(value))
        page.press(f".{end} >> nth=1", "Enter")
        settle(page)
    colours = colormaps["magma"]((result[::-1, :, 41] - 3000) / 5000, bytes=True)
    assert np.abs(picture(page, 1).astype(int) - colours).max() <= 3

    click(page, "#kinds [value=horizon]")
    assert values_at(page, 36, 104) == expected(2, 5, 25)

    click(page, "#kinds [value=inline]")
    click(page, pixel(page, 5e5 - 15 * 8, 6e6 + 20 * 8, "#map"))
    assert page.input_value("#number") == "116"

    page.select_option(".under >> nth=1", "input 1")
    settle(page)
    page.mouse.move(*pixel(page, 40, times[7]))
    shown = page.inner_text(".value >> nth=1").split(" over ")
    assert [float(text) for text in shown[::-1]] == expected(8, 9, 7)
    limit = float(page.input_value(".high >> nth=0"))
    grey = colormaps["gray_r"](0.5 + seismic[8].T / (2 * limit), bytes=True)
    over = colormaps["magma"]((result[8].T - 3000) / 5000, bytes=True)
    assert np.abs(picture(page, 1) - (0.65 * over + 0.35 * grey)).max() <= 5


def test_two_runs_are_linked_and_subtracted(view, cube_runs, peer_cube):
    (plain, times), (other, _) = (
        peer_cube(cube_runs / n / "impedance.sgy") for n in ("plain", "other")
    )
    page = view(cube_runs / "plain", cube_runs / "other")
    first, second = plain[4, 3, 20], other[4, 3, 32]
    assert first != second
    assert values_at(page, 34, times[20]) == pytest.approx([first, second, second - first], 1e-4)
    assert np.isnan(values_at(page, 34, times[1])).tolist() == [False, True, True]
    assert page.input_value(".low >> nth=0") == page.input_value(".low >> nth=1")

    whole = ranges(page)[0]
    page.mouse.move(*pixel(page, 37, times[30]))
    page.mouse.wheel(0, -300)
    page.wait_for_function(
        "low => document.querySelectorAll('.plot')[2].layout.xaxis.range[0] > low", arg=whole[0]
    )
    settle(page)
    zoomed = ranges(page)[0]
    page.mouse.down()
    page.mouse.move(*pixel(page, 38, times[33]), steps=3)
    moving = page.locator(".values").first.bounding_box()
    page.mouse.up()
    settle(page)
    # The picture follows the drag, and lies where the axes say.
    left, top = pixel(page, 30.5, times[0] - 2)
    right, bottom = pixel(page, 44.5, times[-1] + 2)
    box = {"x": left, "y": top, "width": right - left, "height": bottom - top}
    assert moving == pytest.approx(box, abs=1) == page.locator(".values").first.bounding_box()
    assert ranges(page) == [ranges(page)[0]] * 3
    assert ranges(page)[0][0] == pytest.approx(zoomed[0] - 1, abs=0.1)
    assert values_at(page, 34, times[20])[:2] == pytest.approx([first, second], 1e-5)
    page.mouse.dblclick(*pixel(page, 37.5, times[30]))
    settle(page)
    assert ranges(page) == [whole] * 3


def test_a_click_on_a_well_shows_its_logs_and_names_stay_text(view, cube_runs):
    page = view(cube_runs / "plain")
    assert page.inner_text("#wells button >> nth=0") == HOSTILE
    click(page, "#wells button >> nth=0")
    click(page, "#close-well")
    assert page.is_hidden("#well")
    labels = page.locator(".plot >> nth=0").locator(".annotation-text").all_text_contents()
    assert {HOSTILE, "<img src=x>"} <= set(labels)
    assert HOSTILE in page.locator("#map .textpoint").all_text_contents()
    assert page.locator("b, img").count() == 0

    marks = page.evaluate(
        """async () => {
            const index = document.getElementById("slider").value;
            return (await fetch(`api/marks?kind=inline&index=${index}&run=0`)).json();
        }"""
    )
    well = next(well for well in marks["wells"] if well["name"] == HOSTILE)
    x, time, value = well["x"][30], well["y"][30], well["curves"]["impedance"][30]
    (left, right, bottom, top), ribbons = (
        ranges(page)[1],
        picture(page, 1, "panel => panel.querySelector('.plot').layout.images[0].source"),
    )
    row, column = (time - top) / (bottom - top), (x - left) / (right - left)
    low, high = (float(page.input_value(f".{end} >> nth=1")) for end in ("low", "high"))
    painted = ribbons[int(row * ribbons.shape[0]), int(column * ribbons.shape[1])]
    assert painted == pytest.approx(
        colormaps["viridis"]((value - low) / (high - low), bytes=True), abs=3
    )

    click(page, pixel(page, x, time))
    assert page.inner_text("#well-name") == HOSTILE
    assert {"log", "estimate", "left out"} <= set(page.locator(".legendtext").all_text_contents())


def test_a_line_whose_seismic_has_gone_says_so_and_shows_the_rest(
    view, tmp_path, small_case, write_case, invert, peer_cube
):
    seismic, wells = write_case(small_case(), tmp_path)
    run = invert(tmp_path / "run", f"seismic={seismic}", f"wells={wells}")
    seismic.unlink()
    page, (result, times) = view(run), peer_cube(run / "impedance.sgy")
    assert f"Its seismic has moved from {seismic}" in page.inner_text("#notes")
    assert values_at(page, 17, times[40]) == pytest.approx([result[0, 16, 40]], 1e-5)
    assert page.locator("#wells button").count() == 5
