"""The report in headless Chromium."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from bbobkit.experiments import FailedRunsError, Problem, run
from bbobkit.postprocess import report
from bbobkit.postprocess.overview.references import PAPERS, references

ODD_NAME = "=1+1 <b>&#"


def curves(page, plot="ecdf"):
    return page.evaluate(f"document.getElementById('{plot}').data.map(trace => trace.name)")


def use_every_control(page):
    page.wait_for_load_state()
    for button in page.locator("#dimensions button:visible").all() or [None]:
        if button:
            button.click()
        opening = f"In {button.inner_text()}" if button else "Over all problems"
        assert page.locator(".opening:visible p").first.inner_text().startswith(opening)
        for select in page.locator("select:enabled:visible").all():
            last = select.locator("option").count() - 1
            for index in (last, 0):
                select.select_option(index=index)
                assert not re.search("NaN|undefined|null", page.locator("main").inner_text())
        for url in page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)"):
            assert Path(unquote(urlsplit(url).path)).is_file()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def look_at_cocopp_pages(visit, out):
    pages = sorted((out / "cocopp").rglob("*.html"))
    assert len(pages) >= 7
    for file in pages:
        with visit(file) as page:
            if file.name == "pprldflex.html":
                page.keyboard.press("ArrowDown")
            page.wait_for_function("[...document.images].every(image => image.complete)")
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_one_algorithm(folder, visit, broken_links):
    [path] = run(
        "shade-lm", dimensions="2,5", functions="1,3", instances="1-3", budget=1500, jobs=1
    )
    result = report(progress=False, jobs=1)
    assert broken_links("ppdata") == []
    look_at_cocopp_pages(visit, folder / "ppdata")
    with visit(result.page) as page:
        assert page.locator("#warnings").count() == 0
        assert page.locator("#archive-legend").is_hidden()  # Not the same functions.
        assert page.locator("#fixed-comparison").is_hidden()
        # SHADE-LM solves the sphere in 2D + 2 evaluations.
        page.select_option("#target", label="1e−7")
        sphere = page.locator("#heat td").first
        assert "ERT: 12 evaluations" in sphere.get_attribute("title")
        # COCO's tables give best-2009 an ERT of 11 for the target 10.
        page.select_option("#target", label="1e+1")
        ert = float(re.search(r"ERT: (\S+)", sphere.get_attribute("title"))[1])
        assert float(sphere.inner_text()) == pytest.approx(ert / 11, rel=0.05)
        assert sphere.get_attribute("title").endswith("Divisor: 11")
        facts = page.locator("#experiments").inner_text()
        for expected in ("bbobkit run shade-lm", "--budget 1500", "coco-experiment 2.8", path.name):
            assert expected in facts
        assert float(page.locator(".effort:visible td").nth(2).inner_text()) > 0
        use_every_control(page)
        page.locator("#heat td a").first.click()
        assert page.url.endswith("pprldmany_f001.svg")


def test_our_runs_of_the_papers_methods_stand_beside_a_lone_algorithm(folder, write_coco, visit):
    write_coco(folder / "mine", [(function, 5) for function in range(1, 25)])
    shipped = {own.solver: own for own in references("bbob", 5)}
    with visit(report("mine", overview_only=True, progress=False).page) as page:
        assert curves(page)[3:9] == [f"{solver} (bbobkit’s run)" for solver in PAPERS]
        assert page.locator("#places tbody tr").count() == 7
        page.locator("#reference-toggles").get_by_role("button", name="mvmo").click()
        assert "mvmo (bbobkit’s run)" not in curves(page)

        page.select_option("#group", "separ")
        page.fill("#archive-search", "relay")
        page.locator("#archive-found button").click()
        drawn = page.evaluate("ecdf.data.find(trace => trace.name.startsWith('relay')).y")
        assert [100 * y for y in drawn] == pytest.approx(shipped["relay"].groups["separ"])
        page.click("#references summary")
        assert shipped["relay"].command in page.locator("#commands").inner_text()


def test_many_algorithms(folder, write_coco, visit):
    problems = [(function, 5) for function in range(1, 25)]
    for index in range(15):
        runs = {
            i: [(1, 500.0), (10 * index + i + 1, 0.5), (500, 0.5 / (20 - index))] for i in (1, 2)
        }
        write_coco(folder / "all" / f"solver_with_a_long_name_size={index}", problems, runs)
    result = report("all", overview_only=True, progress=False)
    leader = "size=0"
    band = ["archive’s quartiles", "archive’s median", "archive’s best"]
    with visit(result.page) as page:
        assert page.locator("h1").inner_text().endswith("solver_with_a_long_name")
        assert (
            "of 238 by the targets reached within 500 evaluations"
            in page.locator(".standing").first.inner_text()
        )
        assert f"use {leader}" in page.locator(".opening").inner_text()
        assert page.locator(".ranking tbody th").first.inner_text().endswith(leader)
        assert "finds a difference (p < 0.001)" in page.locator("#fixed-summary").inner_text()

        toggle = page.locator("#runtimes .algorithms button").first
        toggle.click()
        assert leader not in curves(page) + curves(page, "convergence")
        page.locator("#runtimes").get_by_role("button", name="none").click()
        assert curves(page) == band
        toggle.click()
        page.fill("#archive-search", "hcma 2013")
        page.locator("#archive-found button").click()
        assert curves(page)[:5] == [*band, "HCMA loshchilov (2013)", leader]
        assert "end of budget" in curves(page)

        page.locator("#ecdf .nsewdrag").hover(position={"x": 400, "y": 200}, force=True)
        assert re.search(rf"{leader}\s+23\.5%", page.locator("#runtimes .readout").inner_text())

        page.select_option("#group", "separ")
        assert page.evaluate("ecdf.data[2].y[6]") == 1  # The best on separable functions.
        cells = page.locator("#places tbody tr").first.locator("td").all_inner_texts()
        above, below = (float(cell.rpartition(": ")[2]) for cell in cells[3:])
        assert above > float(cells[0]) >= below
        page.locator("#places button").first.click()
        assert cells[3].rpartition(": ")[0] in curves(page)

        page.locator("#functions").get_by_role("button", name="Show all").click()
        page.check("#published")
        assert "SHADE-LM (published)" in page.locator("#heat thead").inner_text()
        page.locator("#heat").get_by_role("button", name="f7 Step").click()
        assert page.input_value("#function") == "7"
        colours = page.evaluate("view.scope.members.map(a => a.colour + a.symbol)")
        assert len(set(colours)) == 15
    with visit(result.page, width=390) as page:
        use_every_control(page)


@pytest.mark.slow
def test_partial_data_and_an_odd_name(folder, write_coco, visit, broken_links):
    # They share f1 in 5-D and nothing in 2-D, and only one of them ran in 3-D.
    odd = write_coco(folder / ODD_NAME, [(1, 5), (1, 2)])
    other = write_coco(
        folder / "other", [(1, 5), (2, 2), (1, 3)], runs={7: [(1, 900.0), (50, 300.0)]}
    )
    result = report([odd, other], jobs=1)
    assert broken_links("ppdata") == []
    look_at_cocopp_pages(visit, folder / "ppdata")
    with visit(result.page) as page:
        commands = page.locator("#experiments pre").all_text_contents()
        assert [shlex.split(command)[:4] for command in commands] == [
            ["bbobkit", "report", str(path), "--out"] for path in (odd, other)
        ]
        assert page.locator("#warnings li:visible").all_inner_texts() == list(result.warnings)
        assert "name no winner" in page.locator(".opening:visible").inner_text()
        for place in (".ranking:visible", "#heat", "#friedman", "#errors", "#duels", ".legend"):
            assert ODD_NAME in page.locator(place).first.text_content()
        page.locator("#ecdf .nsewdrag").hover(position={"x": 100, "y": 200}, force=True)
        assert ODD_NAME in page.locator("#runtimes .readout").text_content()
        use_every_control(page)
        page.locator("#dimensions").get_by_text("2-D").click()
        assert "there is no ranking" in page.locator(".opening:visible").inner_text()


@pytest.mark.slow
def test_failures_stand_beside_the_name(folder, visit):
    def brittle(f, lower, upper, budget, rng):
        f(lower)
        if len(lower) == 3 and rng.random() < 0.5:
            raise RuntimeError("diverged")
        f(rng.uniform(lower, upper, (budget - 1, len(lower))))

    with pytest.raises(FailedRunsError):
        run([brittle, "random-search"], dimensions="2,3", functions="1,2", budget=10, jobs=1)
    failures = len(list(folder.glob("exdata/*/failed/*")))
    with visit(report(overview_only=True).page) as page:
        for place in (".ranking:visible", "#heat", "#friedman", "#errors", ".legend"):
            badges = page.locator(place).first.locator(".failures")
            assert badges.all_inner_texts() == [f"{failures} failed"]
        assert "∞" in page.locator("#errors").inner_text()
        use_every_control(page)
        page.locator("#dimensions").get_by_text("2-D").click()
        assert page.locator(".ranking:visible .failures, #heat .failures").count() == 0


@pytest.mark.slow
def test_bbob_a_test_bed_and_a_users_suite_together(folder, visit, broken_links):
    small = {"instances": "1-2", "budget": 20, "jobs": 1, "progress": False}
    own = [
        Problem(lambda x: x @ x, [(-1, 2)] * 3, name=ODD_NAME),
        Problem(lambda x: float("nan"), [(0, 1)], name="</script>inf", optimum=0),
    ]
    run("r-shade", functions=1, dimensions=2, **small)
    run(["r-shade", "random-search"], suite="lm", functions="1,13", **small)
    run(["r-shade", "random-search"], suite=own, label=ODD_NAME, **small)
    result = report(overview_only=True, progress=False)
    assert broken_links("ppdata") == []
    with visit(result.page) as page:
        page.locator("#suites").get_by_role("link", name="lm").click()
        assert "f13 De Joung" in page.locator("#best").inner_text()
        use_every_control(page)
        title = f"{ODD_NAME} and </script>inf"
        page.locator("#suites").get_by_role("link", name=title).click()
        assert page.locator("#suites [aria-current]").inner_text() == title
        assert f"2 algorithms on {title}" in page.locator("h1").inner_text()
        assert "its own targets" in page.locator("#relative").inner_text()
        for place in ("#heat tbody", "#errors tbody", "#best tbody th", "#function"):
            assert ODD_NAME in page.locator(place).first.text_content()
        assert "</script>inf" in page.locator("#heat").text_content()
        assert f"{ODD_NAME}, r-shade" in page.locator(".ranking").inner_text()
        use_every_control(page)
