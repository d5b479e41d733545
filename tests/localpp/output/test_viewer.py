"""The viewer, in a real browser."""

import io
from pathlib import Path
from xml.etree import ElementTree

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

import localpp
from localpp.output.drawing.view import CLADE_COLOURS
from tests.localpp.output.test_figures import SCORE, random_tree

HOSTILE = ["</script><img src=x onerror=document.title=1>", '{{ 7*7 }} & "q"', "<!-- x", "Ünï\\n"]
WHEEL = """const [clientX, clientY] = arguments;
const turn = {clientX, clientY, deltaY: -99, ctrlKey: true};
document.getElementById("canvas").dispatchEvent(new WheelEvent("wheel", turn))"""


class Viewer:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def all(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.browser.execute_script(script, selector)

    @property
    def names(self):
        return self.all(".names text")

    def middle_of(self, name):
        script = (
            "const b = arguments[0].getBoundingClientRect(); return [b.x, b.y, b.width, b.height]"
        )
        text = self.browser.find_element("xpath", f"//*[name()='text' and .='{name}']")
        left, top, width, height = self.browser.execute_script(script, text)
        return [left + width / 2, top + height / 2]

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def saved(self):
        where = {"behavior": "allow", "downloadPath": str(Path.cwd())}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        self["#save"].click()
        WebDriverWait(self.browser, 20, 0.05).until(lambda _: Path("tree.svg").exists())
        return [node.text for node in ElementTree.parse("tree.svg").findall(".//{*}text")]


@pytest.fixture
def opened(browser, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def open_page(tree=None, *options):
        if tree:
            Path("scored.tre").write_text(tree, encoding="utf-8")
        else:
            cli(*SCORE, "-t", 2, "-o", "scored.tre")
        assert cli("plot", "-q", "scored.tre", "-o", "tree.html", *options)[0] == 0
        browser.set_window_size(1400, 800)
        browser.get(Path("tree.html").absolute().as_uri())
        return Viewer(browser)

    yield open_page
    assert not browser.get_log("browser")
    assert not browser.execute_script("return performance.getEntriesByType('resource')")


def test_clicking_a_branch_shows_its_topologies_by_name_with_its_values(opened):
    page = opened(None, "--outgroup", "Papio", "--ladderize")
    (label,) = page.browser.find_elements("xpath", "//*[name()='text' and .='0.51']")
    ActionChains(page.browser).click(label).perform()
    row = localpp.score(*SCORE[2::2]).to_dataframe().sort_values("pp1").iloc[0]
    first, second, third = page.all(".topology")
    assert f"{100 * row.q1:.1f}% of quartets, posterior 0.51• Callithrix with Aotus" in first
    assert f"{100 * row.q2:.1f}%" in second
    assert "Aotus with Cebus, Saimiri" in second
    assert "Callithrix with Cebus, Saimiri" in third
    assert page.all("#details dt")[:2] == ["Support", "Length"]
    support, length = page.all("#details dd")[:2]
    assert support == "Local posterior 0.51: weak, being below 0.95"
    assert length.startswith(f"{row.length:.3g} coalescent units (95%: {row.length_low:.3g} to")
    values = dict(zip(page.all("#details th"), page.all("#details td"), strict=True))
    assert values["branch"] == row.branch
    assert float(values["length_high"]) == pytest.approx(row.length_high, rel=1e-3)
    names, blank = page.names, page["#canvas"]
    ActionChains(page.browser).move_to_element_with_offset(blank, 0, 200).double_click().perform()
    assert page.names == names
    (label,) = page.browser.find_elements("xpath", "//*[name()='text' and .='0.51']")
    ActionChains(page.browser).double_click(label).perform()
    assert "Callithrix to Aotus (2 taxa)" in page.names


def test_all_of_it_works_by_the_keyboard(opened):
    page = opened(None, "--fold", "Apes=Homo,Pongo")
    assert "Gorilla" not in page.names
    page.press("/", "goril")
    assert (page["#found"].text, "Gorilla" in page.names) == ("1 found", False)
    page.press(Keys.ENTER)
    assert (page["#found"].text, page["#details h2"].text) == ("1 of 1", "Gorilla")
    assert "Gorilla" in page.names
    page.press(Keys.ESCAPE, Keys.LEFT, Keys.ENTER)
    assert ("Homo to Gorilla (3 taxa)" in page.names, "Pan" in page.names) == (True, False)
    page.press(Keys.RIGHT, Keys.UP)
    assert page["#details h2"].text == "Homo"
    page.press("w")
    assert (page["#weak-count"].text, len(page.all(".topology"))) == ("1 of 2", 3)
    assert page[".weak"].get_attribute("d").count("M") == 2
    height = page["#canvas svg"].size["height"]
    page.press("+")
    assert page["#canvas svg"].size["height"] > 1.3 * height


def test_a_name_stays_text_in_the_page_and_in_the_saved_view(opened):
    tree = "(('{}','{}'),('{}','{}'));".format(*HOSTILE)
    page = opened(localpp.score(io.StringIO(tree), io.StringIO(tree)).to_newick(2))
    assert page.names == HOSTILE
    page.press("/", "<img", Keys.ENTER, Keys.ESCAPE, Keys.LEFT)
    assert all(name in page.all(".topology")[0] for name in HOSTILE)
    assert (page.browser.title, page.all("img")) == ("scored.tre", [])
    assert set(HOSTILE) <= set(page.saved())


def test_a_large_tree_fits_or_folds_and_the_view_is_what_is_saved(opened):
    page = opened(random_tree(1200).to_newick(2))
    assert len(page.names) == 1200
    page["#fit"].click()
    assert page["#canvas svg"].size["height"] <= page["#canvas"].size["height"]
    page["#overview"].click()
    assert page["#canvas svg"].size["height"] <= page["#canvas"].size["height"]
    assert 10 < len(page.names) < 50
    Select(page["#unit"]).select_by_visible_text("none")
    assert {*page.names, "Branches are not to scale."} <= set(page.saved())
    page.press("/", "t1199", Keys.ENTER)
    assert page["#canvas"].rect["y"] < page[".match"].rect["y"] < page["#key"].rect["y"]


@pytest.mark.parametrize("layout", [[], ["--circular"]])
def test_fit_keeps_the_names_and_a_zoom_keeps_the_one_under_the_pointer(opened, layout):
    page = opened(random_tree(103).to_newick(2), *layout)
    page["#fit"].click()
    assert len(page.names) == 103
    name = page.names[80]
    before = page.middle_of(name)
    for _ in range(3):
        page.browser.execute_script(WHEEL, *before)
    assert page["#canvas svg"].size["height"] > 1.5 * page["#canvas"].size["height"]
    # A wider tree still begins at the window's left edge, so only a circle is held both ways.
    held = slice(0 if layout else 1, 2)
    assert page.middle_of(name)[held] == pytest.approx(before[held], abs=4)


def test_unfolding_keeps_the_place_and_every_name_is_saved(opened):
    page = opened((scored := random_tree(300)).to_newick(2))
    page.press("/", "t250", Keys.ENTER)
    page["#overview"].click()
    before = page.middle_of("t250")
    page["#unfold"].click()
    assert page.middle_of("t250")[1] == pytest.approx(before[1], abs=1)
    page["#fit"].click()
    assert 20 < len(page.names) < 100
    assert set(scored.table.tree.taxa) <= set(page.saved())


def test_a_fold_counts_the_weak_branches_inside_and_steps_reach_them_from_any_focus(opened):
    page = opened(None, "--outgroup", "Mus", "--fold", "Monkeys=Callithrix,Cebus")
    assert "Monkeys (4 taxa, 1 weak)" in page.names
    page["#zoom-in"].click()
    seen = []
    for key in "wwW":
        page.press(key)
        seen.append((page["#weak-count"].text, page["#details h2"].text))
    assert [count for count, _ in seen] == ["1 of 2", "2 of 2", "1 of 2"]
    assert seen[0] == seen[2]
    assert "Callithrix to Aotus (2 taxa)" in dict(seen).values()


def test_a_clade_inside_another_keeps_its_colour(opened):
    page = opened(None, "--outgroup", "Mus", "--colour", "Humans=Homo")
    page.press("/", "gorilla", Keys.ENTER, Keys.ESCAPE, Keys.LEFT)
    page[".swatch:last-child"].click()
    first, last = (page.all(f".names [fill='{CLADE_COLOURS[end]}']") for end in (0, -1))
    assert (first, last) == (["Homo"], ["Pan", "Gorilla"])
    assert {"Humans", "Homo to Gorilla"} <= set(page.saved())
