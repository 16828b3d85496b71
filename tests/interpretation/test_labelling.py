import pickle
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter
from scipy.signal import resample

from seisnet.core import Geometry, InputError, Survey, TimeAxis
from seisnet.datasets.f3_structures import exemplars_file, f3_structures
from seisnet.evaluation.label_metrics import labelling_scores
from seisnet.evaluation.report.contact_sheet import write_contact_sheet
from seisnet.interpretation import (
    Exemplar,
    LabelSettings,
    find_similar,
    fit_labeller,
    label_structures,
    labelling,
    read_exemplars,
)
from seisnet.io import write_segy

AXIS = TimeAxis(1.0, 0.004, 48)
SMALL = LabelSettings(patch_traces=32, patch_time=64, retrieved=8)


def section(kinds, seed=0, width=70):
    """Stretches of flat layers (1), chaos (2) and dipping layers (3), all equally bright."""
    rng, count = np.random.default_rng(seed), width * len(kinds)
    trace, sample = np.indices((count, AXIS.count))
    chaos = gaussian_filter(rng.standard_normal(trace.shape), 1)
    textures = np.stack([np.sin(sample), 0.7 * chaos / chaos.std(), np.sin(sample + 0.6 * trace)])
    classes = np.repeat(kinds, width)[:, None] + 0 * sample
    seismic = np.choose(classes - 1, textures) + 0.1 * rng.standard_normal(trace.shape)
    return Survey(seismic[:, None].astype(np.float32), AXIS, Geometry.line(count)), classes


def exemplars_on(survey):
    points = {"layers": 35, "chaos": 105, "dipping": 175}
    return [Exemplar(name, survey, trace, 1.1) for name, trace in points.items()]


EXEMPLARS = exemplars_on(section([1, 2, 3])[0])


@pytest.fixture(scope="module")
def labelled():
    survey, classes = section([3, 1, 2, 1], seed=1)
    return survey, classes, label_structures(survey, EXEMPLARS, SMALL)


def test_exemplars_on_one_section_label_another(labelled):
    _, classes, result = labelled
    assert result.class_names == ("layers", "chaos", "dipping")
    assert np.mean(result.volumes["classes"] == classes) > 0.9
    total = sum(result.volumes[f"membership_{k}"] for k in (1, 2, 3))
    np.testing.assert_allclose(total, 1, atol=1e-5)


def test_the_scale_of_either_file_changes_nothing(labelled):
    survey, _, result = labelled
    louder = label_structures(replace(survey, seismic=1000 * survey.seismic), EXEMPLARS, SMALL)
    np.testing.assert_array_equal(louder.volumes["classes"], result.volumes["classes"])


def test_exemplars_may_be_sampled_differently(labelled):
    survey, classes, _ = labelled
    source = EXEMPLARS[0].survey
    finer = replace(source, seismic=resample(source.seismic, 96, axis=2), axis=AXIS.upsampled(2))
    result = label_structures(survey, exemplars_on(finer)[:2], SMALL)
    assert np.mean((result.volumes["classes"] == classes)[90:]) > 0.9


def test_dead_traces_get_no_class_and_do_not_disturb_their_neighbours(labelled):
    survey, classes, _ = labelled
    dead = np.isin(np.arange(280), [20, 95, *range(105, 115), *range(260, 280)])
    holed = replace(survey, seismic=survey.seismic * ~dead[:, None, None])
    found = label_structures(holed, EXEMPLARS, SMALL).volumes["classes"]
    assert not found[dead].any() and np.mean((found == classes)[~dead]) > 0.9


def test_a_long_line_is_labelled_in_pieces_without_seams(monkeypatch):
    survey, _ = section([1, 2, 3, 2, 1, 3, 1, 2, 3, 1], seed=2)
    labeller = pickle.loads(pickle.dumps(fit_labeller(survey, EXEMPLARS, SMALL)))
    whole = labeller.label(survey).volumes["membership_2"]
    start, halo = 317 - labeller.halo, labeller.halo
    piece, traces = survey.crop(slice(None), slice(start, 400 + halo))
    found = labeller.label(piece, first_column=start).volumes["membership_2"]
    np.testing.assert_allclose(found[halo:-halo], whole[traces][halo:-halo], atol=1e-5)
    monkeypatch.setattr(labelling, "PIECE", 401)
    monkeypatch.setattr("seisnet.interpretation.patches.PIECE", 401)
    np.testing.assert_allclose(labeller.label(survey).volumes["membership_2"], whole, atol=1e-5)


def test_a_shuffled_ragged_cube_is_labelled_inline_by_inline():
    lines = [section(kinds, seed=3) for kinds in ([1, 2], [3, 1])]
    order = np.random.default_rng(0).permutation([*range(10, 280), 200])  # one duplicate
    seismic = np.concatenate([line.seismic for line, _ in lines])[order]
    cube = Survey(seismic, AXIS, Geometry.cube(*np.divmod(order, 140)))
    labeller = fit_labeller(cube, EXEMPLARS, SMALL)
    whole = labeller.label(cube).volumes["classes"]
    assert whole.all() and np.mean(whole == np.concatenate([c for _, c in lines])[order]) > 0.9
    inline, traces = cube.crop(slice(1, 2), slice(None))
    np.testing.assert_array_equal(labeller.label(inline).volumes["classes"], whole[traces])


def test_retrieval_ranks_separate_patches_of_the_same_texture(labelled, tmp_path):
    survey, classes, _ = labelled
    found = find_similar(survey, Exemplar("query", survey, 175, 1.1), 5, SMALL)
    assert [classes[match.trace, 0] for match in found.matches] == [2] * 5
    scores = [match.similarity for match in found.matches]
    assert scores == sorted(scores, reverse=True) and scores[0] < 1
    places = np.array([(m.trace / 16, m.time / 0.032) for m in (found.query, *found.matches)])
    assert (np.abs(places[:, None] - places).max(axis=2) + np.eye(6)).min() > 0.99
    patch = found.query.patch
    assert np.corrcoef(patch.ravel(), survey.seismic[159:191, 0, 17:33].ravel())[0, 1] > 0.9999
    write_contact_sheet(tmp_path / "sheet.png", found, survey.geometry)
    assert Image.open(tmp_path / "sheet.png").format == "PNG"


@pytest.fixture
def table(tmp_path):
    cube = Survey(np.ones((6, 1, 48), np.float32), AXIS, Geometry.regular(2, 3, 25.0))
    (tmp_path / "data").mkdir()
    write_segy(tmp_path / "data" / "cube.sgy", cube.seismic[:, 0], cube, AXIS)

    def read(text):
        (tmp_path / "points.csv").write_text(text, "utf-8-sig")
        return read_exemplars(tmp_path / "points.csv", cube)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "class,seismic,trace,time\nsalt,data/cube.sgy,5,1100\nother,,1,1000\nSalt.,,2,1004",
        "My picks\n\nLabel;IL;XL;TWT (s)\nsalt;2;2;1,1\nother;1;1;1,0\nsalt;1;2;1,004",
        "class\tx\ty\ttime\nsalt\t27\t24\t1100\nother\t0\t0\t1000\n**salt**\t25\t0\t1004",
    ],
)
def test_tables_give_the_same_points_however_they_are_written(table, text):
    points = [(point.name, point.trace, round(point.time, 6)) for point in table(text)]
    assert points == [("salt", 4, 1.1), ("other", 0, 1.0), ("salt", 1, 1.004)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,,7,,,1100", "line 3: .* trace 7 .* outside its section, which holds traces 1 to 6"),
        ("b,,0,,,1100", "line 3: .* outside"),
        ("b,,1,,,900", "line 3: .* 1000 to 1188 ms"),
        ("b,,,9,1,1100", "line 3: .* inline 9 and crossline 1 lies outside"),
        ("b,,,,,1100", "line 3: .* no position"),
        ("b,,1,,,", "line 3: .* lacks"),
        ("b,gone.sgy,1,,,1100", "line 3: .*gone.sgy"),
        ("a,,2,,,1100", "1 class"),
    ],
)
def test_a_bad_row_is_named(table, row, message):
    with pytest.raises(InputError, match=message):
        table(f"class,seismic,trace,inline,crossline,time\na,,1,,,1100\n{row}")


@pytest.mark.parametrize("bad", [{"features": "x"}, {"patch_time": 0.1}, {"retrieved": 1.5}])
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        LabelSettings(**bad)


def test_f3_is_labelled_from_its_exemplars(public_data):
    public_data("f3_structures")
    case = f3_structures(281)
    found = label_structures(case.survey, read_exemplars(exemplars_file())).volumes["classes"]
    assert labelling_scores(found, case.truth.volumes["classes"])["mean IoU"] > 0.57
