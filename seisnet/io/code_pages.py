"""Which code page some bytes are in, even if they are only a few short names.

Detectors built for prose need sentences. Here each code page gives the bytes a likelihood, from
how common each character is in the names and headings of well files, and one must win clearly.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

WESTERN = "cp1252"
_CLEAR_WIN = math.log(50)
_MOST_WORDS = 300
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][@-~\x80-\xff]*")
_RULE = re.compile(rb"([\x80-\xff])\1{3,}")  # drawn with box characters; it says nothing

_ACCENTED = "À-ÖØ-öø-ÿŠŒŽšœž"
_SIGNS = re.compile(
    r"[µ°±](?![^\x00-\x7f])|°±|(?<=[A-Za-z\d)])[²³¹ºª®™…]+(?![^\x00-\x7f])"
    r"|(?<![^\s,;\d(\"'=.\-])[¼½¾§©®€£¥×÷•‰–—º¿¡«»²³](?![^\x00-\x7f])(?![a-z]\d)"
    r"|(?<=[\w)])[’´·–—×](?![^\x00-\x7f])|(?<=[A-Za-z])’|\xa0"
)
_QUOTED = re.compile(r"[“„‘«]([^“”„‘’«»]+)[”“’»]")
_LATIN_WORD = re.compile(rf"[A-Za-z]{{0,30}}[{_ACCENTED}][A-Za-z{_ACCENTED}]*")

# Shares of letters in Russian text, from the commonest; each has about 0.9 of the one before.
_RUSSIAN = "оаеинтсрвлкмдпуяыгзбьчйжхшюцщэфъёіїєґў"
_VOWELS = "аеёиоуыэюяіїєьъй"
_STEMS = re.compile("скв|глуб|врем|куст|кровл|подош|пласт|гориз|место|мкс|ская|ское|угол|азим")
# Characters that are far commoner in well files than in prose.
_CHINESE = (
    "井深度时间测名号坐标层顶底面海拔补心垂斜方位角声波密米毫秒油气田区块组段东西南北中大庆胜利塔"
    "河长苏川辽华新山里古城江湖沙平台探龙王高金永安兴丰庄桥英哈克玛吉陆渤涠惠州番禺文昌一二三上下"
)
_TAIWANESE = "井深度時間測名號座標層頂底面海台灣鐵砧山出磺坑錦水新竹苗栗南北東西油氣田永和"
_JAPANESE = "坑井深度時間名号座標層上下面海沖基礎試錐新潟秋田長岡南北東西勇払磐城油川山阿賀検"
_KOREAN = "시추공정심도간이름좌표층상하부면동서남북해울산포항가스전대륙붕고래호번깊유탐사제주"
# For each code page: its prior, its favoured characters, and classes of two-byte characters as
# (first code, last code, share of text, how many there are).
_EASTERN = {
    "gb18030": (0.3, _CHINESE, ((0xB0A1, 0xD7F9, 0.6, 3755), (0xD8A1, 0xF7FE, 0.02, 3008))),
    "cp950": (0.04, _TAIWANESE, ((0xA440, 0xC67E, 0.6, 5401), (0xC940, 0xF9D5, 0.01, 7652))),
    "cp932": (0.1, _JAPANESE, ((0x829F, 0x8396, 0.3, 170), (0x889F, 0x9872, 0.35, 2965))),
    "euc_jp": (0.03, _JAPANESE, ((0xA4A1, 0xA5F6, 0.3, 170), (0xB0A1, 0xCFD3, 0.35, 2965))),
    "cp949": (0.06, _KOREAN, ((0xB0A1, 0xC8FE, 0.65, 2350),)),
}
_CYRILLIC = {"cp1251": 0.3, "cp866": 0.08, "koi8_r": 0.02}
_MARKS = "°µμ±×²³№«»–—“”‘’·、。，：；（）【】「」・ー＃－\u3000\xa0"


def is_western(line: bytes) -> bool:
    """Whether a line makes sense in Windows-1252: accents within words, and signs where used."""
    text = _QUOTED.sub(r" \1 ", line.decode(WESTERN, "replace"))
    text = _SIGNS.sub(" ", text)
    return _LATIN_WORD.sub(_without_latin_word, text).isascii()


def code_page(lines: Iterable[bytes], names: Sequence[str] = ()) -> str | None:
    """The East Asian or Cyrillic code page of `lines`, or None if that is in doubt.

    Args:
        lines: those that are not ASCII.
        names: of the files beside this one. A reading that spells one of them is the right one.
    """
    lines = list(lines)
    ranked = readings(lines)
    named = [
        page
        for _, page in ranked
        if page and any(name in line.decode(page, "replace") for name in names for line in lines)
    ]
    if named:
        return named[0]
    (best, page), (second, _) = [*ranked, (-math.inf, None)][:2]
    return page if best - second > _CLEAR_WIN else None


def readings(lines: Iterable[bytes]) -> list[tuple[float, str | None]]:
    """The log-likelihood of each code page that fits, best first. None stands for all others."""
    found = (word for line in lines for word in _WORD.findall(_RULE.sub(b" ", line)))
    words = list(dict.fromkeys(found))[:_MOST_WORDS]
    models: dict[str, tuple[float, Callable[[str], float]]] = {
        **{page: (prior, _cyrillic) for page, prior in _CYRILLIC.items()},
        **{page: (row[0], partial(_eastern, page)) for page, row in _EASTERN.items()},
    }
    scores: list[tuple[float, str | None]] = [(_other(b" ".join(words)), None)]
    for page, (prior, model) in models.items():
        with suppress(UnicodeError):
            text = [word.decode(page) for word in words]
            scores.append((math.log(prior) + sum(map(model, text)) + _plain("".join(text)), page))
    return sorted(scores, key=lambda score: -score[0])


def _without_latin_word(match: re.Match[str]) -> str:
    word = match[0]
    accents = sum(not letter.isascii() for letter in word)
    if len(word) == 1:  # a word such as à, or a name such as Ø-1
        around = match.string[max(match.start() - 1, 0) : match.end() + 1]
        fits = word in "ÅØÖÄÆÉÜ" or (word in "àáéèóåøöíôÀ" and around.strip() == word)
    else:
        cased = any(word[k:].islower() for k in (0, 1)) or word.isupper()
        fits = accents <= 0.7 * len(word) and not re.search(r"[^\x00-\x7f]{4}", word)
        fits = (fits and (cased or accents == 1)) or set(word.upper()) == set("ÆØÅ")
    return "" if fits else word


def _cyrillic(word: str) -> float:
    total = -6.0 * bool(re.search("[A-Za-z][а-яА-Я]|[а-яА-Я][A-Za-z]", word))
    for part in re.findall(r"[^\x00-\x7f]+", word):
        lower = part.lower()
        for letter in lower:
            rank = _RUSSIAN.find(letter)
            total += math.log(0.1 * 0.9**rank if rank >= 0 else 3e-3 if letter in _MARKS else 1e-6)
        letters = "".join(filter(str.isalpha, part))
        tidy = letters.islower() or letters.istitle() or not letters
        total += -0.7 if tidy else -1.5 if letters.isupper() else -7.0
        vowels = [letter in _VOWELS for letter in letters.lower()]
        total += sum(0.35 if a != b else -0.6 for a, b in pairwise(vowels))
        total += 6.0 * bool(_STEMS.search(lower)) - 5.0 * lower.startswith(tuple("ьъый"))
    return total


def _eastern(page: str, word: str) -> float:
    _, favoured, classes = _EASTERN[page]
    total = 0.0
    for character in re.findall(r"[^\x00-\x7f]", word):
        code = int.from_bytes(character.encode(page))
        # The common characters of these three code pages all end in a high byte.
        common = code & 0xFF > 0xA0 or page in ("cp932", "cp950")
        shares = [share / size for low, high, share, size in classes if low <= code <= high]
        share = sum(shares) * common + (character in favoured) * 0.3 / len(favoured)
        total += math.log(share + (character in _MARKS) * 1e-3 + 1e-7)
    return total


def _other(text: bytes) -> float:
    """Other alphabets. Most keep their letters in the top 64 bytes; Thai needs more."""
    high = [byte for byte in text if byte > 127]
    most = math.log(0.004) - sum(math.log(45 if byte >= 0xC0 else 400) for byte in high)
    thai = math.log(0.001) - sum(math.log(80 if byte > 0xA0 else 2000) for byte in high)
    return max(most, thai) + _plain(text.decode("latin-1"))


def _plain(text: str) -> float:
    """ASCII letters count too, since some code pages take them as halves of characters."""
    return -math.log(40) * len(re.findall("[@-~]", text))
