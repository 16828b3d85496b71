import sys

from seisnet.core.plugins import load_installed_plugins
from seisnet.nets import networks


def test_an_installed_package_registers_through_the_entry_point(tmp_path, monkeypatch):
    record = tmp_path / "theirs-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[seisnet.plugins]\ntheirs = their_networks\n")
    (tmp_path / "their_networks.py").write_text(
        "from seisnet.nets import Network, register\n@register('theirs')\nclass Own(Network): ..."
    )
    assert "theirs" not in networks()
    monkeypatch.syspath_prepend(tmp_path)
    load_installed_plugins.cache_clear()
    assert networks()["theirs"] is sys.modules.pop("their_networks").Own
