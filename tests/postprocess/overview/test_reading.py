"""A reader's jobs on the overview page, in headless Chromium."""

import re
import statistics
from dataclasses import replace
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest

from bbobkit.experiments import Problem, run
from bbobkit.experiments.vocabulary.records import RunRecord
from bbobkit.postprocess import report

QUIET = {"overview_only": True, "progress": False}
ODD_NAME = "inf <i>&a=b#,+"
# All that a reader sees: the menus, the buttons, the text and both figures.
SNAPSHOT = """() => [
    [...document.querySelectorAll("select, input")].map((own) => [own.value, own.checked]),
    [...document.querySelectorAll("[aria-pressed]")].map((own) => own.ariaPressed),
    document.querySelector("main").innerText,
    [ecdf, convergence].map(({ data, layout }) =>
        [data.map(({ name, y }) => [name, y]), layout.xaxis.range, layout.yaxis.range]),
]"""


@pytest.fixture(scope="module")
def three(tmp_path_factory, write_coco):
    """The page of a report on three algorithms, on all functions in 2-D and 5-D."""
    folder = tmp_path_factory.mktemp("three")
    problems = [(f, d) for f in range(1, 25) for d in (2, 5)]
    for name, pace, last in [("fast", 1, 1e-3), (ODD_NAME, 2, 1e-2), ("slow", 4, 0.2)]:
        runs = {i: [(1, 500.0), (20 * pace + i, 5.0), (1500, last * i)] for i in range(1, 9)}
        write_coco(folder / "all" / name, problems, runs, name=name)
    # On f3, `fast` never leaves its first value.
    stuck = {i: [(1, 500.0), (1500, 500.0)] for i in range(1, 9)}
    write_coco(folder / "all/fast", [(3, 2), (3, 5)], stuck, name="fast")
    return report(folder / "all", out=folder / "out", against="fast", **QUIET).page


def names(page, plot="ecdf"):
    return page.evaluate(f"{plot}.data.filter(t => t.showlegend !== false).map(t => t.name)")


def rows(page, table):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{table} tr:not(thead tr)", cells)


def area_of(page, plot):
    page.locator(f"#{plot}").scroll_into_view_if_needed()
    return page.locator(f"#{plot} .nsewdrag").bounding_box()


def read_at(page, plot, budget):
    """Points at a budget, and returns the readout's heading and its text for each curve."""
    box, (low, high) = area_of(page, plot), page.evaluate(f"{plot}.layout.xaxis.range")
    share = (page.evaluate("Math.log10", budget) - low) / (high - low)
    page.mouse.move(box["x"] + share * box["width"], box["y"] + 50)
    readout = f"#{plot} ~ .readout"
    values = {name[1:]: text for name, text in rows(page, readout)}
    return page.inner_text(f"{readout} b"), values


def test_back_reload_and_a_link_show_the_same_view(three, visit):
    with visit(three) as page:
        first = page.evaluate(SNAPSHOT)
        page.locator("#dimensions").get_by_text("2-D").click()
        menus = {"group": "lcond", "function": "8", "target": "10", "budget": "10", "cells": "ert"}
        for menu, value in menus.items():
            page.select_option(f"#{menu}", value)
        page.select_option("#statistic", "worst")
        page.locator("#errors .sort").first.click()
        page.locator("#ecdf-toggles").get_by_role("button", name=ODD_NAME).click()
        page.fill("#archive-search", "hcma 2013")
        page.press("#archive-search", "Enter")
        unzoomed = page.evaluate(SNAPSHOT)
        box = area_of(page, "ecdf")
        page.mouse.move(box["x"] + 100, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 300, steps=3)
        page.mouse.up()
        page.wait_for_url(re.compile("ecdf-zoom"))
        page.get_by_role("link", name="Fixed budget").click()
        chosen, link = page.evaluate(SNAPSHOT), urlsplit(page.url)
        assert first != unzoomed != chosen
        assert "HCMA loshchilov (2013)" in names(page)
        assert names(page, "convergence") == ["fast", "slow"]

        page.reload()
        assert page.evaluate(SNAPSHOT) == chosen
        page.goto(three.with_name("assets").joinpath("view.js").as_uri())
        page.go_back()
        assert page.evaluate(SNAPSHOT) == chosen
        page.go_back()
        page.go_back()
        assert page.evaluate(SNAPSHOT) == unzoomed
        page.go_forward()
        assert page.evaluate(SNAPSHOT) == chosen
    with visit(three, query=f"?{link.query}#{link.fragment}") as page:
        assert page.evaluate(SNAPSHOT) == chosen
        assert 0 < page.locator("#fixed").bounding_box()["y"] < 100
    garbled = (
        "?dimension=constructor&group=%ff&function=99&target=x&budget=7&statistic=&units=value"
    )
    garbled += "&hide=gone&add=<b>&heat-sort=down.gone&errors-sort=.&ecdf-zoom=2_1_0_1"
    with visit(three, query=f"{garbled}&convergence-zoom=0_1_0_1e999#nowhere") as page:
        assert page.evaluate(SNAPSHOT) == first


@pytest.mark.slow
def test_the_figures_say_what_they_show(three, visit, read_csv):
    shares = {
        (row["algorithm"], float(row["evaluations_per_dimension"])): float(row["fraction"])
        for row in read_csv(three.with_name("ecdf.csv"))
        if (row["dimension"], row["group"]) == ("5", "all")
    }
    with visit(three, query="?function=8&convergence-zoom=0_1_-0.1_0.1") as page:
        # The archive has no value between 10·D and 31.62·D, so it must not be listed there.
        heading, values = read_at(page, "ecdf", 17.9)
        assert heading == "At 17.78·D"
        assert values == {n: f"{shares[n, 17.78279]:.1%}" for n in ("fast", ODD_NAME, "slow")}
        assert "archive’s best" in read_at(page, "ecdf", 10.4)[1]
        assert page.locator("#convergence .ytick").all_text_contents()[:3] == ["0.8", "0.9", "1"]
        with page.expect_download() as download:
            page.click("#convergence-download")
        assert (
            download.value.suggested_filename == "convergence-bbob-5-D-f8-Rosenbrock-original.svg"
        )
        texts = {*ElementTree.parse(download.value.path()).getroot().itertext()}
        assert {"Median and quartiles: f8 Rosenbrock original, bbob in 5-D", ODD_NAME} <= texts


def test_tables_sort_filter_and_agree_with_the_files(three, visit, read_csv):
    signs = {"win": "+", "tie": "=", "loss": "−"}
    tests = [r for r in read_csv(three.with_name("pairwise.csv")) if r["dimension"] == "5"]
    with visit(three, query="?target=10&cells=ert") as page:
        *body, totals, corrected = rows(page, "#duels")
        assert [row[-1][-1] for row in body] == [
            signs[row["outcome"]] for row in tests if row["algorithm"] == "slow"
        ]
        assert body[0][1:] == ["4.50e−3 ± 2.4e−3", "4.50e−2 ± 2.4e−2 +", "9.00e−1 ± 4.9e−1 +"]
        assert totals[-1] == corrected[-1] == "23 / 0 / 1"

        assert rows(page, "#heat")[0] == ["f1 Sphere", "24.5", "44.5", "84.5"]
        page.locator("#heat .sort").first.focus()
        page.keyboard.press("Enter")
        assert rows(page, "#heat")[0][:2] == ["f3 Rastrigin separable", "∞"]
        page.keyboard.press("ArrowRight")
        assert page.evaluate("document.activeElement.name") == ODD_NAME
        assert page.locator("#heat :is(a, button):not([tabindex='-1'])").count() == 1

        assert page.locator(".filtered:visible, .unfiltered:visible").count() == 0
        page.select_option("#group", "separ")
        page.locator("#ecdf-toggles").get_by_role("button", name="slow").press("Enter")
        assert page.evaluate("document.activeElement.name") == "slow"
        for table, columns in [("#heat", 3), ("#errors", 11), ("#duels tbody", 3)]:
            assert [len(row) for row in rows(page, table)] == [columns] * 5
        assert "1 algorithm is hidden" in page.inner_text("#functions .filtered")
        assert page.is_visible("#ranking .unfiltered:visible")

        page.locator(".standing:visible").get_by_role("link", name="Curves").click()
        assert "mvmo (bbobkit’s run)" in names(page)
        assert page.input_value("#group") == "all"


@pytest.mark.slow
def test_a_phone_and_paper(three, visit):
    with visit(three, width=390, touch=True) as page:
        before, box = page.evaluate(SNAPSHOT)[-1], area_of(page, "ecdf")
        page.touchscreen.tap(box["x"] + 100, box["y"] + 100)
        assert page.evaluate(SNAPSHOT)[-1] == before
        assert page.locator("#ecdf ~ .readout").bounding_box()["y"] > box["y"] + box["height"]
        assert "columns" in page.locator(".scroll:has(#errors)").get_attribute("data-more")
        page.emulate_media(media="print")
        figure = page.locator("#ecdf .main-svg").first.bounding_box()
        assert figure["y"] + figure["height"] <= page.locator("#ecdf-toggles").bounding_box()["y"]


def halve(f, lower, upper, budget, rng, steps=20):
    for step in range(budget):
        f(upper * 0.5 ** min(step, steps))


def test_a_users_problem_in_its_own_units(folder, visit):
    suite = [
        Problem(lambda x: x[0] - 4000, [(0, 1)], "no optimum"),
        Problem(lambda x: x[0] + 7, [(0, 1)], "refuted", optimum=7.5),
    ]
    small = {"instances": "1-2", "budget": 40, "jobs": 1, "progress": False}
    older, _ = run(halve, suite=suite, options={"steps": [20, 30]}, **small)
    for file in older.rglob("run.json"):
        record = RunRecord.from_json(file.read_bytes())
        file.write_bytes(replace(record, cpu_seconds=None).to_json())
    with visit(report(**QUIET).page, query="?statistic=mean") as page:
        assert "on no optimum and refuted" in page.inner_text("h1")
        # Ten digits are the fewest that tell −4000 + 2⁻²⁰ from −4000 + 2⁻³⁰.
        lowest = ["−3999.999999", "−4000.000000"]
        assert rows(page, "#errors") == [
            ["no optimum", *lowest],
            ["refuted", "7.000001", "7.000000"],
        ]
        values = read_at(page, "convergence", 40)[1]
        assert [text.split()[0] for text in values.values()] == lowest
        page.select_option("#function", label="refuted")
        assert read_at(page, "convergence", 40)[1]["steps=20"].startswith("7.000001 (")

        page.select_option("#function", label="no optimum")
        page.select_option("#units", "error")
        values = read_at(page, "convergence", 40)[1]
        assert [text.split()[0] for text in values.values()] == ["9.53e−7", "0"]
        labels = page.locator("#convergence").text_content()
        assert "floor: 0 or less" in labels
        assert "fopt" not in labels.replace("\u200b", "")

        times = [row[3] for row in rows(page, ".effort")]
        assert ["wall time" in text for text in times] == [True, False]


@pytest.mark.slow
def test_a_large_sweep_features_its_best(folder, visit, read_csv):
    options = {"steps": list(range(1, 53))}
    suite = [Problem(lambda x: x[0], [(0, 1)], "slope", optimum=0)]
    run(halve, suite=suite, options=options, instances=1, budget=60, jobs=1, progress=False)
    with visit(report(against="steps=1", **QUIET).page) as page:
        ranked = read_csv("ppdata/ranking.csv")
        assert len(rows(page, ".ranking")) == len(ranked) == 52
        assert names(page) == [*(row["label"] for row in ranked[:6]), "steps=1"]
        assert len(set(page.evaluate("ecdf.data.map(trace => trace.line?.color)")) - {None}) == 7
        assert page.locator("#heat .sort").count() == page.locator(".experiment").count() == 21
        assert "only 21 of the 52" in page.inner_text("#functions .only-featured")
        mean = statistics.fmean(float(row["area"]) for row in ranked)
        effect = f"{100 * (float(ranked[-1]['area']) - mean):.1f}".replace("-", "−")
        assert rows(page, ".sweep")[0][::3] == ["1", effect]
