"""One well in random datums, units, signs, spellings and layouts."""

import random

import numpy as np

from seisnet.core import InputError

FT = 0.3048
DEPTHS = {
    ("md", "kb"): ["MD", "Measured Depth", "MDRT", "MD RKB", "AHD", "Depth below KB", "MD_DF"],
    ("md", "ground"): ["MD GL", "MDGL", "Measured depth from ground level"],
    ("tvd", "kb"): ["TVD", "TVDKB", "TVD RT", "True Vertical Depth", "TVD BRT"],
    ("tvd", "sea"): ["TVDSS", "SSTVD", "TVD MSL", "TVD_SS", "Z", "Subsea", "Depth below sea level"],
    ("tvd", "ground"): ["TVDGL", "TVD below ground"],
    ("tvd", "seismic"): ["TVD SRD", "TVDSD", "TVD Seismic", "Depth below seismic datum"],
}
NO_LEVEL = ("TVD", "True Vertical Depth")  # refused if negative: see test_well_doubts.py
UNITS = {1.0: ["m", "M", "metres", "meters"], FT: ["ft", "FT", "feet"]}
TIMES = {1: ["TWT", "Two-way time", "TWT picked"], 2: ["OWT", "One way time"]}
NAMES = ["A-1", "Smith #1", "#1 Smith", "Lee # 2", "15/9-F-11 T2", "Å, nord", "*7", "=1+1", "12"]
GROUND = 6.0  # m below the rig


class Writer:
    def __init__(self, well, seed):
        self.w, self.random = well, random.Random(seed)
        self.pick = self.random.choice
        well.kb = self.pick([30.0, 240.0, 700.0, 1000.0, 1800.0])
        well.datum = 0.0 if well.kb == 30 else well.kb - self.pick([20, 60])
        self.name = self.pick(NAMES)

    def depth(self, md, kinds=tuple(DEPTHS), unit=None):
        """A heading, its unit and its values."""
        w, (along, level) = self.w, self.pick(kinds)
        zero = {"kb": 0, "ground": GROUND, "sea": w.kb, "seismic": w.kb - w.datum}[level]
        size = unit or self.pick(list(UNITS))
        values = ((md if along == "md" else w.tvd(md)) - zero) / size
        sign = self.pick([1, -1]) if along == "tvd" else 1
        heading = self.pick(DEPTHS[along, level])
        sign = 1 if heading in NO_LEVEL else sign
        return heading, self.pick(UNITS[size]), sign * values

    def table(self, columns):
        """(heading, unit, values) columns in any order and layout, perhaps with another well."""
        separator = self.pick([",", ";", "\t"])
        if self.pick([0, 1]):
            columns = [*columns, (self.pick(["Well", "Well name", "UWI"]), "", "NAME")]
        self.random.shuffle(columns)
        style = self.pick(["{} ({})", "{} [{}]", "{}_{}", "row"])
        cells = [h if style == "row" or not u else style.format(h, u) for h, u, _ in columns]
        lines = [self.pick(["", "Exported 2021-03-04\n", "# final\n"]) + separator.join(cells)]
        lines += [separator.join(unit for _, unit, _ in columns)] * (style == "row")
        body = self.w.rows(*(values for *_, values in columns), separator=separator)
        other = body.replace("NAME", "B-2").replace("1", "2") * ("NAME" in body)
        return "\n".join([*lines, other + body.replace("NAME", self.quoted())])

    def quoted(self):
        return f'"{self.name}"' if "," in self.name or self.name == "*7" else self.name

    def files(self):
        w, md = self.w, self.w.stations
        way, scale = self.pick([1, 2]), self.pick([1, 1e3])
        times = self.pick([1, -1]) * w.twt(w.shots) / way / scale
        clock = self.pick(TIMES[way]), "ms" if scale == 1 else "s", [f"{t:.6f}" for t in times]
        track = [self.depth(md, [("md", "kb")])]
        size = self.pick(list(UNITS))
        form = self.pick(["angles", "offsets", "coordinates"])
        if form == "angles":
            track.append((self.pick(["Inc", "INCL", "Dev"]), "deg", np.degrees(w.inclination(md))))
            track.append((self.pick(["Azi", "AZIM", "Az", "HAZI"]), "deg", 60))
        else:
            pairs = [("DX", "DY"), ("E/W", "N/S"), ("East", "North")]
            pair = self.pick(pairs if form == "offsets" else [("X", "Y"), ("Easting", "Northing")])
            places = w.offsets(md) if form == "offsets" else w.xy(md)
            track += [(h, UNITS[size][0], v / size) for h, v in zip(pair, places, strict=True)]
            track.append(self.depth(md, [kind for kind in DEPTHS if kind[0] == "tvd"]))
        heading, unit, index = self.depth(w.md)
        order = slice(None, None, self.pick([1, -1]))
        curves = {"DT.US/M": 1e6 / w.vp(w.md)[order], "RHOB.G/CC": 2.3}
        tops = self.depth(np.array([600.0, 1000.0]))
        return {
            "td.txt": self.table([self.depth(w.shots), clock]),
            "track.txt": self.table(track),
            "tops.txt": self.table([("Marker", "", ["Top Chalk", "MFS 2"]), tops]),
            "a.las": w.las(curves, (f"{heading.replace(' ', '_')}.{unit} :", index[order])),
        }


def test_any_spelling_gives_the_same_well_or_a_refusal(drilled):
    refused = 0
    for seed in range(SEEDS := 60):
        writer = Writer(drilled, seed)
        row = {"name": writer.quoted(), "ground": drilled.kb - GROUND, "srd": drilled.datum}
        try:
            well = drilled.read(writer.files(), row)
        except InputError as error:
            assert "could be" in str(error), seed
            assert drilled.kb > 200, seed
            refused += 1
        else:
            assert well.name == writer.name
            drilled.check(well)
    assert refused < SEEDS / 6
