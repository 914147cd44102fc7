"""cocopp's pages in headless Chromium: headings, the way back, and captions."""

import re

import pytest

from bbobkit.postprocess import report

NAMES = ["early", "later", "still later", "too late"]
RAW_LATEX = r"[\\${}^]|!!|##|algorithm[A-Z]\b|\[¯\]"
# The target of the link, if it lies wholly on the screen and nothing covers it.
VISIBLE_LINK = """() => {
  const link = [...document.links].find(a => a.innerText.includes("Report overview"));
  const {left, right, top, bottom} = link.getBoundingClientRect();
  const corners = [[left + 1, top + 1], [right - 1, bottom - 1]];
  return corners.every(([x, y]) => document.elementFromPoint(x, y) === link) && link.href;
}"""


@pytest.fixture(scope="module")
def page(browser):
    return browser.new_page(offline=True)


@pytest.mark.slow
@pytest.mark.parametrize("algorithms", [1, 2, 4])
def test_every_page_leads_back_and_reads_as_text(page, tmp_path, write_coco, algorithms):
    for place, name in enumerate(NAMES[:algorithms]):
        runs = {i: [(1, 500.0), (40 * place + 10 + i, 0.05 if place else 1e-9)] for i in (1, 2)}
        write_coco(tmp_path / "in" / name, [(1, 5)], runs)
    data = sorted((tmp_path / "in").iterdir())
    overview = report(data, out=tmp_path / "out", pdf=algorithms == 2, jobs=1, progress=False).page
    folder, words = overview.with_name("cocopp"), {}
    for file in folder.rglob("*.html"):
        page.goto(file.as_uri())
        words[file.name] = " ".join(page.inner_text("body").split())
        assert not re.findall(RAW_LATEX, words[file.name]), file.name
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 500})
            # Links between the pages lead to anchors far down.
            for height in (0, 10_000):
                page.evaluate(f"scrollTo(0, {height})")
                assert page.evaluate(VISIBLE_LINK) == overview.as_uri(), (file.name, width)
    assert len(words) >= 5

    page.goto((folder / "pprldmany-single-functions/pprldmany.html").as_uri())
    page.get_by_text("All of cocopp’s pages").click()
    subject = f"{algorithms} algorithms" if algorithms > 1 else "Algorithm early"
    assert page.inner_text("h1").startswith(f"Results for {subject} on ")
    assert ("bbobkit report exdata/NAME --out DIR" in page.inner_text("body")) == (algorithms > 1)

    if algorithms > 1:
        page.set_viewport_size({"width": 390, "height": 500})
        page.goto((folder / "pprldflex.html").as_uri())
        for part in page.locator("select, button, #content").all():
            box = part.bounding_box()
            assert box["x"] + box["width"] <= 390
            assert box["y"] + box["height"] <= 500
    if algorithms == 2:
        assert "for early (●) and later (■)" in words["pprldistr2.html"]
        assert "(early first)" in words["pprldistr2.html"]
        commands = overview.with_name("cocopp_commands.tex").read_text()
        assert re.search(r"algorithmB\\ \([^)]*\\Box", commands)
        # Only the first of the two reaches 1e-8.
        assert "<!-- -8: 1/0 -->" in (folder / "pplogabs_05D_noiselessall.svg").read_text()
