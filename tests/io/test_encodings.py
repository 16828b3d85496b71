import pytest

from seisnet.core import InputError
from seisnet.io.encodings import assumed_encoding, undecoded
from seisnet.io.logs.read import read_log
from seisnet.io.text import read_lines

NAMES = {
    "gbk": "井1 大庆1 塔中4 胜1 苏14-2 渤中19-6 威201 鄂尔多斯 任4",
    "big5": "台西1 鐵砧山3 青草湖",
    "shift_jis": "新潟1 南長岡 北1 あけぼの1 申川",
    "euc_jp": "新潟1 あけぼの1",
    "euc_kr": "동해1 고래5 홍게1",
    "cp1251": "Скв-1 Приобская-3 101Р БС10 Самотлор 12а Б-1",
    "cp866": "Скв-1 101Р Самотлор",
    "koi8_r": "Скв-1 БС10 Ямал",
    "cp1253": "Πρίνος-1 Κατάκολο",
    "cp1256": "الغوار بئر-1",
    "cp874": "เอราวัณ",
}
WESTERN = (
    "Gjøa-1 Åsgard Ø-1 Völkersen São_João µs/ft °C g/cm³ 12¼ Nº1 Lacq–3 L’Étang “A-1” Größe Þór "
    "CAÑADÓN Conceição été ±5 ©2020 Ås Pöytä 58°26´ 5€"
)


def read_back(folder, name, encoding, tail=""):
    """A name as it is read from the end of a long ASCII file."""
    path = folder / "wells.csv"
    path.write_text("A-1,a.las,1\n" * 500 + f"{name},b.las,2\n{tail}", encoding)
    return list(read_lines(path, 2**20, "a table"))[500][1].split(",")[0]


@pytest.mark.parametrize("encoding", NAMES)
def test_short_names_are_decoded_or_named_and_the_key_settles_them(tmp_path, encoding):
    for name in NAMES[encoding].split():
        read = read_back(tmp_path, name, encoding)
        assert read == name or "logs.encoding=" in undecoded(read)
        with assumed_encoding(encoding):
            assert read_back(tmp_path, name, encoding) == name
            assert read_back(tmp_path, name, "utf-8") == name


@pytest.mark.parametrize("encoding", list(NAMES)[:8])
def test_usual_names_need_no_key(tmp_path, encoding):
    name = NAMES[encoding].split()[0]
    assert read_back(tmp_path, name, encoding) == name


def test_western_names_stay_western(tmp_path):
    for name in WESTERN.split():
        assert read_back(tmp_path, name, "cp1252") == name
        assert read_back(tmp_path, name, "cp1252", "# " + "Ä" * 40) == name  # a rule from DOS


def test_a_file_that_it_names_settles_the_code_page(tmp_path):
    assert '"威201" in gb18030' in undecoded(read_back(tmp_path, "威201", "gbk"))
    (tmp_path / "威201.las").touch()
    assert read_back(tmp_path, "威201", "gbk", "B,威201.las,3") == "威201"


def test_a_las_name_in_doubt_is_a_warning(tmp_path):
    text = "~V\nVERS. 2.0 :\n~W\nWELL. 101Р :\n~C\nDEPT.M :\nDT.US/F :\n~A\n1 90\n2 91\n"
    (tmp_path / "a.las").write_text(text, "cp1251")
    log = read_log(tmp_path / "a.las")
    assert log.items["WELL"][0] == "101\ufffd"
    assert log.notes[0].level == "warning"
    assert '"101Р" in cp1251' in log.notes[0]


@pytest.mark.parametrize("name", ["klingon", "utf-16", "base64"])
def test_an_unusable_encoding_is_refused(name):
    with pytest.raises(InputError, match=f"logs.encoding={name}"), assumed_encoding(name):
        pass
