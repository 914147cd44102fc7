"""Write the overview page of one suite."""

import posixpath
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import wording
from ..analysis.study import Study
from ..official.figures import Pages
from .page_data import page_data
from .palette import style

ASSETS = "assets"


def write_page(
    study: Study, folder: Path, suites: dict[str, str], warnings: list[str], official: Pages | None
) -> None:
    """`suites` gives the folder of each suite's page."""
    here = suites[study.suite.name]
    if here == ".":
        _write_assets(folder / ASSETS)
    environment = Environment(
        loader=PackageLoader("bbobkit.postprocess.overview"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=wording.number,
        ranges=wording.ranges,
        counted=wording.count,
        listing=wording.listing,
        power=_power,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    standings = {
        (standing.algorithm, dimension): standing
        for dimension, findings in study.dimensions.items()
        for standing in findings.ranking.standings
    }
    html = environment.get_template("index.html").render(
        study=study,
        warnings=warnings,
        styles={a.name: style(index) for index, a in enumerate(study.algorithms)},
        standings=standings,
        first_dimension=_first_dimension(study),
        assets=posixpath.relpath(ASSETS, here),
        suites={
            suite: posixpath.relpath(f"{there}/index.html", here) for suite, there in suites.items()
        },
        official=official,
        versions={name: version(name) for name in ("bbobkit", "cocopp", "scipy")},
        data=page_data(study, official.figures if official else {}),
    )
    (folder / "index.html").write_text(html, encoding="utf-8", errors="replace")


def _power(value: float) -> Markup:
    """`10<sup>−8</sup>`, or plain digits for what is no power of ten."""
    mantissa, exponent = f"{value:.2e}".split("e")
    if mantissa != "1.00":
        return Markup.escape(f"{value:.3g}")
    return Markup("10<sup>{}</sup>").format(str(int(exponent)).replace("-", "−"))


def _first_dimension(study: Study) -> int:
    """The page opens on the largest dimension among those that compare the most."""

    def breadth(dimension: int) -> tuple[int, int]:
        ground = study.dimensions[dimension].ground
        return len(ground.names) * len(ground.functions), dimension

    return max(study.dimensions, key=breadth)


def _write_assets(folder: Path) -> None:
    folder.mkdir()
    plotly = files("plotly").joinpath("package_data", "plotly.min.js")
    for file in [plotly, *files("bbobkit.postprocess.overview").joinpath("static").iterdir()]:
        (folder / file.name).write_bytes(file.read_bytes())
