"""Tracing the boundaries of one class on one section (Ravasi and Birnie 2021, figure 1).

A section is (traces, samples) of class numbers, with 0 where there is no trace. Depths are in
samples, and a contact between samples k and k + 1 lies at k + 0.5.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import label, uniform_filter

from seisnet.core import Array


@dataclass(frozen=True, eq=False)
class Line:
    """`depths` at rising `traces`, between the classes `above` and `below` (0: not considered)."""

    above: int
    below: int
    traces: Array
    depths: Array

    @property
    def classes(self) -> tuple[int, int]:
        return self.above, self.below


def cleaned(mask: Array, least_area: int, window: int) -> Array:
    """Without small objects, and without samples whose window is mostly outside the class."""
    objects, _ = label(mask, np.ones((3, 3)))
    mask = mask & (np.bincount(objects.ravel()) >= least_area)[objects]
    return mask & (uniform_filter(mask.astype(np.float32), window, mode="nearest") > 0.5)


def edge_strength(mask: Array) -> Array:
    """The total variation of `mask` at its contacts along time: positive at tops, else negative.

    An edge between traces only, such as a vertical fault, has no time of its own.
    """
    image = mask.astype(np.float32)
    down, along = np.diff(image, axis=1), np.diff(image, axis=0, append=image[-1:])[:, :-1]
    return down * np.hypot(down, along)


def connected(edges: Array, steepest: int) -> list[tuple[Array, Array]]:
    """Chains of (traces, samples) through the positive `edges`, left to right and top to bottom.

    A chain takes the nearest free point within `steepest` samples, and the stronger of two.
    """
    points = np.argwhere(edges > 0).tolist()
    free = dict(zip(map(tuple, points), edges[edges > 0].tolist(), strict=True))
    chains = []
    for first, sample in points:
        if free.pop((first, sample), None) is None:
            continue
        samples = [sample]
        while True:
            trace, last = first + len(samples), samples[-1]
            near = [k for k in range(last - steepest, last + steepest + 1) if (trace, k) in free]
            if not near:
                break
            samples.append(min((abs(k - last), -free[trace, k], k) for k in near)[2])
            del free[trace, samples[-1]]
        chains.append((first + np.arange(len(samples)), np.array(samples)))
    return chains


def labelled(traces: Array, samples: Array, section: Array, label_by: str, span: int) -> list[Line]:
    """A chain cut wherever the commonest class within `span` samples above or below changes."""
    steps, last = np.arange(span), section.shape[1] - 1
    sides = []
    for side, places in (
        ("above", samples[:, None] - steps),
        ("below", samples[:, None] + 1 + steps),
    ):
        seen = section[traces[:, None], places.clip(0, last)]
        votes = (seen[:, :, None] == seen[:, None, :]).sum(-1)
        sides.append((side, seen[np.arange(len(seen)), votes.argmax(1)]))
    pairs = np.stack([classes * (label_by in (side, "both")) for side, classes in sides], axis=1)
    pairs[sides[0][1] == sides[1][1]] = 0  # the rim of a speck, inside one class
    cuts = np.flatnonzero(np.diff(pairs, axis=0).any(1)) + 1
    return [
        Line(int(pairs[run[0], 0]), int(pairs[run[0], 1]), traces[run], samples[run] + 0.5)
        for run in np.split(np.arange(len(traces)), cuts)
        if pairs[run[0]].any()
    ]


def combined(lines: list[Line], reach: int, throw: float) -> list[Line]:
    """Join like-labelled lines where one starts within `reach` traces and `throw` of another's end.

    The closest ends are joined first.
    """
    starting = defaultdict(list)
    for index, line in enumerate(lines):
        starting[line.classes, int(line.traces[0])].append(index)
    joins = []
    for index, line in enumerate(lines):
        for gap in range(-reach, reach + 1):
            for other in starting.get((line.classes, int(line.traces[-1]) + gap), ()):
                later = lines[other]
                offset = abs(later.depths[0] - line.depths[-1])
                onward = later.traces[0] > line.traces[0] and later.traces[-1] > line.traces[-1]
                if onward and offset <= throw:
                    joins.append((np.hypot(gap, offset), index, other))
    following: dict[int, int] = {}
    continued = set()
    for _, index, other in sorted(joins):
        if index not in following and other not in continued:
            following[index] = other
            continued.add(other)
    merged = []
    for index in sorted(set(range(len(lines))) - continued):
        parts = [lines[index]]
        while index in following:
            index = following[index]
            parts.append(lines[index])
        traces, first = np.unique(np.concatenate([p.traces for p in parts]), return_index=True)
        depths = np.concatenate([part.depths for part in parts])[first]
        merged.append(Line(*parts[0].classes, traces, depths))
    return merged


def regridded(line: Line, steepest: int, longest_gap: int) -> Line:
    """With a depth at every trace across short gaps. Long gaps and fault throws stay open."""
    traces = np.arange(line.traces[0], line.traces[-1] + 1)
    before = np.searchsorted(line.traces, traces, side="right") - 1
    width = np.diff(line.traces, append=line.traces[-1] + 1)[before]
    rise = np.abs(np.diff(line.depths, append=line.depths[-1]))[before]
    kept = (traces == line.traces[before]) | (width <= longest_gap + 1) & (rise <= steepest)
    return Line(*line.classes, traces[kept], np.interp(traces[kept], line.traces, line.depths))


def separation(first: Line, second: Line) -> tuple[int, float]:
    """The number of traces that two lines share, and their mean distance there."""
    if first.traces[0] > second.traces[-1] or second.traces[0] > first.traces[-1]:
        return 0, np.inf
    _, here, there = np.intersect1d(first.traces, second.traces, True, return_indices=True)
    distances = np.abs(first.depths[here] - second.depths[there])
    return len(here), float(distances.mean()) if len(here) else np.inf


def distinct(lines: list[Line], least_distance: float) -> list[Line]:
    """Longest first, dropping each line that mostly runs within `least_distance` of a kept one."""
    kept: list[Line] = []
    for line in sorted(lines, key=lambda each: -len(each.traces)):
        overlaps = (separation(line, longer) for longer in kept)
        if sum(shared for shared, gap in overlaps if gap < least_distance) <= len(line.traces) / 2:
            kept.append(line)
    return kept
