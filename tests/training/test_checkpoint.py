import zipfile
from pathlib import Path

import numpy as np
import pytest
import torch

import seisnet
from seisnet.core import InputError

STORED = Path(__file__).parent / "format_1"


@pytest.mark.parametrize("model", ["cnn", "default", "gru", "gru_cnn", "lstm", "tcn1d", "tcn2d"])
def test_format_1_still_gives_its_output(model):
    """These files were written by the first release. Never write them again."""
    expected = np.load(STORED / "expected.npz")
    survey = seisnet.from_arrays(expected["seismic"], 0.004, start=0.8)
    result = seisnet.predict(seisnet.load_checkpoint(STORED / f"{model}.ckpt"), survey)
    assert {f"{model} {name}" for name in result.volumes} == {
        key for key in expected if key.startswith(f"{model} ")
    }
    for name, volume in result.volumes.items():
        np.testing.assert_allclose(volume, expected[f"{model} {name}"], rtol=1e-4)


@pytest.mark.parametrize("name", ["format_2", "format_3", "format_4", "format_5"])
def test_later_formats_still_give_their_output(name):
    """A small default model with every part that the format added. Never write it again."""
    folder = STORED.with_name(name)
    expected = np.load(folder / "expected.npz")
    survey = seisnet.from_arrays(expected["seismic"], 0.004, start=0.8)
    result = seisnet.predict(seisnet.load_checkpoint(folder / "default.ckpt"), survey)
    for volume in ("impedance", "impedance_std"):
        np.testing.assert_allclose(result.volumes[volume], expected[volume], rtol=1e-4)


def test_loading_runs_no_code(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    torch.save({"format": "seisnet", "version": 1, "model": Trap()}, tmp_path / "trap.ckpt")
    with pytest.raises(InputError, match=r"trap\.ckpt .*Nothing in it was run"):
        seisnet.load_checkpoint(tmp_path / "trap.ckpt")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda c: c.update(version=99), "Upgrade seisnet"),
        (lambda c: c.pop("format"), "not a seisnet checkpoint"),
        (lambda c: c["model"].update(name="os.system"), "unknown"),
        (lambda c: c["model"]["options"].update(widths=[10**6, 10**6]), "damaged"),
        (lambda c: c["model"]["options"].update(widths=[4] * 10**5), "size limit"),
        (lambda c: c["model"]["scaling"].update(rms=torch.ones(1).expand(10**12)), "not whole"),
        (lambda c: c["model"]["scaling"]["trend"].fill_(torch.nan), "not finite"),
        (lambda c: c["model"]["anchor"].update(remoteness=torch.ones(1)), "do not fit"),
        (lambda c: c["model"].pop("weights"), "damaged"),
        (lambda c: c["model"].update(notes=[3]), "damaged"),
    ],
)
def test_a_tampered_checkpoint_is_refused_by_name(tmp_path, edit, message):
    content = torch.load(STORED / "default.ckpt", weights_only=True)
    edit(content)
    torch.save(content, tmp_path / "edited.ckpt")
    with pytest.raises(InputError, match=rf"edited\.ckpt.*{message}"):
        seisnet.load_checkpoint(tmp_path / "edited.ckpt")


@pytest.mark.parametrize("damage", ["empty", "truncated", "flipped"])
def test_a_damaged_file_is_refused_by_name(tmp_path, damage):
    content = bytearray((STORED / "default.ckpt").read_bytes())
    with zipfile.ZipFile(STORED / "default.ckpt") as archive:
        largest = max(
            (m for m in archive.infolist() if "/data/" in m.filename), key=lambda m: m.file_size
        )
        content[content.index(archive.read(largest)) + 8] ^= 1
    kept = {"empty": 0, "truncated": len(content) // 2, "flipped": None}[damage]
    (tmp_path / "bad.ckpt").write_bytes(content[:kept])
    with pytest.raises(InputError, match=r"bad\.ckpt is damaged"):
        seisnet.load_checkpoint(tmp_path / "bad.ckpt")
