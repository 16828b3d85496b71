import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image

from seisnet.core import Geometry, Horizon, Note, Result, Survey, Tie, TimeAxis, Truth, Well
from seisnet.datasets.synthetic import synthetic
from seisnet.evaluation.report.cuts import View
from seisnet.evaluation.report.figures import figure_style, panels, picture
from seisnet.evaluation.report.lettering import ABOVE, place_labels, shortened
from seisnet.evaluation.report.run_report import write_comparison, write_report

ODD = "<script>$\\frac_$ & 井"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.images, self.texts = set(), {}, []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            source, caption = dict(attributes)["src"], dict(attributes)["alt"]
            self.images[caption] = Image.open(io.BytesIO(base64.b64decode(source.split(",")[1])))

    def handle_data(self, data):
        self.texts.append(data.strip())

    def caption(self, start):
        return next(caption for caption in self.images if caption.startswith(start))


@pytest.fixture
def report(tmp_path):
    def write(survey, result, title="Run", **options):
        write_report(tmp_path / "report.html", survey, result, title=title, **options)
        return Page(tmp_path / "report.html")

    return write


def test_an_inversion_is_shown_whole_and_users_text_stays_text(report):
    case = synthetic(traces=24, samples=64, wells=1, snr_db=20, upsample=2, wavelet_given=True)
    well, true = replace(case.survey.wells[0], name=ODD, notes=("spiky",)), case.truth.volumes
    trace = case.survey.seismic_at(well)[0]
    tie = Tie(ODD, 0.25, 0.75, 0.004, 0.05, trace, trace, 0 * trace)
    survey = replace(case.survey, wells=(well,), ties=(tie,), notes=(f"survey {ODD}",))
    result = Result(
        {"impedance": true["impedance"], "impedance_std": true["impedance"] / 50},
        survey.output_axis,
        {"seconds": {"solve": 1.5}},
        {ODD: [100.0, 1.0, float("nan")]},
        (Horizon(ODD, np.full(24, 0.9)),),
        ("result note",),
    )
    page = report(
        survey,
        result,
        title=ODD,
        truth=case.truth,
        tables=[(f"table {ODD}", [{"well": ODD, "PCC": 0.98765}, {"r²": 0.5}])],
        settings=f"out: {ODD}",
        blind_logs={ODD: {"impedance": true["impedance"][0]}},
    )
    assert not page.tags & {"script", "link"}
    expected = [
        ODD,
        f"survey {ODD}",
        f"Well {ODD}: spiky",
        f"table {ODD}",
        f"out: {ODD}",
        "result note",
    ]
    expected += ["0.988", "0.750", "seconds.solve", "Uncertainty", "At the wells"]
    assert set(expected) <= set(page.texts)
    assert page.caption("Horizons.")
    assert "RMS is 10% of" in page.caption("Residual")  # the truth leaves the noise, at 20 dB


def test_time_lapse_and_classes_are_shown(report):
    base = synthetic(traces=16, samples=40, wells=0).survey
    survey = replace(base, seismic=base.seismic * np.float32([1, 3])[:, None])
    ones = np.ones((16, 40), np.float32)
    names = ["impedance_1", "change", "motion_time", "motion_crossline", "membership_1", "classes"]
    volumes = dict.fromkeys(names, ones) | {"denoised": base.seismic[:, 0] / 4}
    page = report(survey, Result(volumes, survey.axis, class_names=(ODD,)))
    assert "is 100%" in page.caption("NRMS")  # 200 x 2 / (1 + 3)
    assert "RMS is 75% of" in page.caption("Residual")
    assert all(map(page.caption, ["Change.", "Classes.", "Motion: its size and direction."]))


def test_a_single_trace_without_a_result_is_reported(report):
    survey = Survey(np.ones((1, 1, 5), np.float32), TimeAxis(0, 0.004, 5), Geometry.line(1))
    page = report(survey, None)
    assert "Seismic." in page.images and "Result" not in page.texts


def test_a_notes_level_and_not_its_words_makes_it_a_warning(report):
    notes = ("Warning Bay is the survey's name.", Note("The tie is poor.", "warning", "tie"))
    survey = Survey(np.ones((1, 1, 5), np.float32), TimeAxis(0, 0.004, 5), Geometry.line(1))
    texts = report(survey.noted(*notes), None).texts
    order = [texts.index(text) for text in (notes[1], "General", notes[0])]
    assert order == sorted(order)


def test_further_volumes_horizons_and_operators_are_drawn_as_what_they_are(report):
    case = synthetic(inlines=6, traces=8, samples=40, wells=0, blind_wells=0)
    survey, true = case.survey, case.truth.volumes["impedance"]
    survey = replace(survey, horizons=(Horizon("Top", np.linspace(0.7, 0.9, 48)),))
    extra = ["p10", "p90", "realisation_1", "background", "relative", "residual"]
    volumes = dict.fromkeys(["impedance", *extra], true)
    volumes["geological_time"] = np.tile(1e3 * survey.axis.times, (48, 1))
    design = {"frequencies_hz": [0, 50], "spectra": {"Seismic": [1, 2]}}
    design |= {"times_ms": [-4, 0, 4], "operator": [1, 0, -1]}
    page = report(survey, Result(volumes, survey.axis, {"coloured": design}))
    starts = ["Along Top", "Thin lines", "Coloured", "Relative", "Residual", "Impedance."]
    starts += ["Impedance: the truth should", "Impedance: 1 of 1 real", "Impedance: the backg"]
    others = set(page.images) - set(map(page.caption, starts))
    assert others == {"Base map.", "Seismic.", page.caption("Spectra")}


def test_the_section_runs_along_deviated_wells():
    axis, geometry = TimeAxis(0, 0.004, 100), Geometry.regular(40, 60)
    down = np.linspace(0, 1, 100)
    cells = [(5 + 25 * down, 20 + 8 * down**2), (20 - 4 * down, 34 - 12 * down)]
    paths = [geometry.grid[tuple(np.rint(each).astype(int))] for each in cells]
    wells = [Well(f"W{k}", axis, {}, path[50], path) for k, path in enumerate(paths)]
    view = View.through(Survey(np.ones((2400, 1, 100), np.float32), axis, geometry), wells)
    for course, true in zip(view.courses, cells, strict=True):
        assert len(set(np.sign(np.diff(course))) - {0}) == 1 and np.abs(np.diff(course)).max() < 1
        drawn = [np.interp(course, view.along, side) for side in view.cells.T]
        assert np.abs(np.subtract(drawn, true)).max() < 2.5


def test_labels_do_not_overlap_and_a_name_that_no_font_has_is_spelt_out():
    names = ["Well one", "Well two", "Well three", "بئر"]
    with figure_style():
        figure, (axes,) = panels(1, 1, 3)
        axes.set(xlim=(0, 1), ylim=(0, 1))
        labels = [(shortened(name), "black") for name in names]
        place_labels(axes, np.full((4, 2), 0.5), labels, ABOVE)
        figure.draw_without_rendering()
        boxes = [Text.get_window_extent(text) for text in axes.texts]
        assert len(boxes) == 4 and all(box.count_overlaps(boxes) == 1 for box in boxes)
        assert picture(figure, "Map.").caption == "Map. [1] is بئر."


def test_a_huge_ragged_cube_is_sampled_through_its_wells(report):
    class Lazy:
        def __init__(self, *shape):
            self.shape, self.read = (999_000, *shape), 0

        def __getitem__(self, traces):
            assert len(traces) <= 2048
            self.read += len(traces)
            return np.ones((len(traces), *self.shape[1:]), np.float32)

    axis, geometry = TimeAxis(0, 0.004, 8), Geometry.cube(*np.divmod(np.arange(999_000), 1001))
    wells = [Well(f"W{k}", axis, {"impedance": np.ones(8)}, k) for k in (200_300, 500_100, 700_900)]
    survey, volume = Survey(Lazy(1, 8), axis, geometry, tuple(wells[:2])), Lazy(8)
    report(survey, Result({"impedance": volume}, axis), truth=Truth((wells[2],)))
    assert max(volume.read, survey.seismic.read) < 20_000
    cells = View.through(survey, wells).cells
    for well in wells:
        assert np.abs(cells - divmod(well.trace, 1001)).max(axis=1).min() <= 1


def test_a_comparison_draws_sections_in_the_scale_of_the_first(tmp_path):
    axis, ramp = TimeAxis(0, 0.004, 20), np.linspace(0, 1, 20) * np.ones((30, 1))
    sections = {ODD: {"truth": (ramp, axis), ODD: (ramp + 5, axis)}}
    write_comparison(tmp_path / "all.html", title="All", tables=[], sections=sections)
    (image,) = Page(tmp_path / "all.html").images.values()
    top_of_viridis = (253, 231, 37)
    pixel = image.getpixel((image.width * 3 // 4, image.height // 4))
    np.testing.assert_allclose(pixel, top_of_viridis, atol=4)
