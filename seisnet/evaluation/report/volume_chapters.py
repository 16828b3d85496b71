"""The chapters of a report that show volumes: the seismic, and whatever a result holds."""

import numpy as np
from matplotlib.colors import Normalize

from seisnet.core.target import title_of
from seisnet.evaluation.report.cuts import Cut
from seisnet.evaluation.report.figures import Picture, Scale, label_of
from seisnet.evaluation.report.page import Chapter
from seisnet.evaluation.report.volumes import Volumes, channel_names, family_of

_MOST_REALISATIONS = 4  # of each property


def seismic(volumes: Volumes) -> Chapter:
    named = zip(channel_names(volumes.survey, "Seismic"), volumes.stacks, strict=True)
    pictures = [volumes.plotter.section(cut, volumes.amplitudes, f"{name}.") for name, cut in named]
    return Chapter("Seismic", pictures)


def properties(volumes: Volumes) -> Chapter:
    survey, plotter, pictures = volumes.survey, volumes.plotter, list[Picture]()
    names = volumes.named("property") if volumes.result.volumes else list(survey.background)
    # Angles and vintages of one property share a colour scale.
    for family in dict.fromkeys(map(family_of, names)):
        members = [name for name in names if family_of(name) == family]
        cuts = [cut for name in members for cut in _versions(volumes, name, family)]
        label = ("Relative " + family) if survey.relative else label_of(family)
        scale = Scale.of_property([cut.section for cut, _, _ in cuts], label)
        pictures += [plotter.section(cut, scale, text, curve=curve) for cut, curve, text in cuts]
    for name in volumes.named("relative"):
        cut, curve = volumes.cut(name), volumes.property_of(name)
        scale = Scale.centred([cut.section], f"Relative {label_of(curve).lower()}", clip=95)
        caption = f"Relative {title_of(curve).lower()}: the result without its low frequencies."
        pictures.append(plotter.section(cut, scale, caption))
    for name in volumes.named("reflectivity"):
        cut = volumes.cut(name)
        scale = Scale.centred([cut.section], "Reflection coefficient", clip=99.5)
        pictures.append(plotter.section(cut, scale, f"{title_of(name)}."))
    return Chapter("Result" if volumes.result.volumes else "Background", pictures)


def uncertainty(volumes: Volumes) -> Chapter:
    pictures, plotter = [], volumes.plotter
    for name in volumes.named("uncertainty"):
        cut = volumes.cut(name)
        scale = Scale.spanning([cut.section], label_of(name), "magma")
        pictures.append(plotter.section(cut, scale, f"{title_of(name)}."))
    for kind in ("bound", "realisation"):
        for curve in dict.fromkeys(map(volumes.property_of, volumes.named(kind))):
            names = [name for name in volumes.named(kind) if volumes.property_of(name) == curve]
            cuts = {title_of(n): volumes.cut(n, sliced=False) for n in names[:_MOST_REALISATIONS]}
            scale = Scale.of_property([cut.section for cut in cuts.values()], label_of(curve))
            meaning = "the truth should lie below P10 a tenth of the time, and as often above P90"
            if kind == "realisation":
                meaning = f"{len(cuts)} of {len(names)} realisations, each as likely as the others"
            pictures.append(plotter.gallery(cuts, scale, f"{title_of(curve)}: {meaning}."))
    return Chapter("Uncertainty", pictures)


def data_fit(volumes: Volumes) -> Chapter:
    plotter, scale = volumes.plotter, volumes.amplitudes
    pictures = [
        plotter.section(volumes.cut(name), scale, f"{title_of(name)} seismic.")
        for name in volumes.named("modelled")
    ]
    names = channel_names(volumes.survey, "Residual")
    for name, stack, residual in zip(names, volumes.stacks, volumes.residuals, strict=False):
        misfit, power = (np.nansum(c.section.astype(float) ** 2) for c in (residual, stack))
        caption = (
            f"{name}: seismic minus modelled seismic, in the colour scale of the seismic. Its "
            f"RMS is {np.sqrt(misfit / (power or 1)):.0%} of the seismic's on this section."
        )
        pictures.append(plotter.section(residual, scale, caption))
    shifted = bool(pictures and volumes.named("shift"))
    notes = ["Residuals are against the vintages as given, time shifts included."] * shifted
    return Chapter("Data fit", pictures, notes=notes)


def interpretation(volumes: Volumes) -> Chapter:
    result, plotter, pictures = volumes.result, volumes.plotter, list[Picture]()
    if "classes" in result.volumes:
        cuts = {"Classes": volumes.cut("classes")}
        if (true := volumes.true("classes")) is not None:
            cuts["True classes"] = true
        largest = max(np.nanmax(cut.section, initial=1) for cut in cuts.values())
        scale = Scale.classes(max(int(largest), len(result.class_names)), result.class_names)
        # Without a property to look at, classes only make sense on their seismic.
        over = None if volumes.named("property") else volumes.stacks[0]
        pictures += [plotter.section(c, scale, f"{n}.", over=over) for n, c in cuts.items()]
    if names := volumes.named("membership"):
        meanings = dict(enumerate(result.class_names, 1))
        numbers = [int(name.rpartition("_")[2]) for name in names]
        titles = [f"Class {k}: {meanings.get(k, '')}".rstrip(": ") for k in numbers]
        cuts = {t: volumes.cut(n, sliced=False) for t, n in zip(titles, names, strict=True)}
        scale = Scale(Scale.spanning([np.arange(2)], "", "magma").colours, Normalize(0, 1), "")
        pictures.append(plotter.gallery(cuts, scale, "Membership of each class, from 0 to 1."))
    if result.horizons:
        stack = volumes.stacks[0]
        grey = Scale.centred([stack.section], "Amplitude", "gray_r")
        pictures.append(plotter.section(stack, grey, "Horizons.", horizons=result.horizons))
    return Chapter("Interpretation", pictures)


def _versions(volumes: Volumes, name: str, family: str) -> list[tuple[Cut, str, str]]:
    """The result, truth and background of one property, each with its log and caption."""
    survey, view = volumes.survey, volumes.view
    logged = {curve for well in view.wells for curve in well.curves}
    curve = next((c for c in (name, family) if c in logged), "")
    title, versions = title_of(name), []
    if name in volumes.result.volumes:
        caption = f"{title}." + " Wells show their logs in the same colours." * bool(curve)
        versions.append((volumes.cut(name), curve, caption))
        if (true := volumes.true(name)) is not None:
            versions.append((true, curve, f"{title}: the true model, which no method sees."))
    written = [each for each in volumes.named("background") if volumes.property_of(each) == name]
    if written or name in survey.background:
        cut = (
            volumes.cut(written[0])
            if written
            else view.cut(survey.background[name].__getitem__, survey.axis)
        )
        versions.append((cut, curve, f"{title}: the background model."))
    return versions
