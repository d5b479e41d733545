"""The viewer, in a real browser."""

import io
from pathlib import Path
from xml.etree import ElementTree

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

import localpp
from tests.localpp.output.test_figures import SCORE, random_tree

HOSTILE = ["</script><img src=x onerror=document.title=1>", '{{ 7*7 }} & "q"', "<!-- x", "Ünï\\n"]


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
    values = dict(zip(page.all("#details th"), page.all("#details td"), strict=True))
    assert values["branch"] == row.branch
    assert float(values["length_high"]) == pytest.approx(row.length_high, rel=1e-3)
    ActionChains(page.browser).double_click(label).perform()
    assert "Callithrix to Aotus (2 taxa)" in page.names


def test_all_of_it_works_by_the_keyboard(opened):
    page = opened(None, "--fold", "Apes=Homo,Pongo")
    assert "Gorilla" not in page.names
    page.press("/", "goril")
    assert (page["#found"].text, page["#details h2"].text) == ("1 of 1", "Gorilla")
    assert "Gorilla" in page.names
    page.press(Keys.ESCAPE, Keys.LEFT, Keys.ENTER)
    assert ("Homo to Gorilla (3 taxa)" in page.names, "Pan" in page.names) == (True, False)
    page.press(Keys.RIGHT, Keys.UP)
    assert page["#details h2"].text == "Homo"
    page.press("w")
    assert (page["#weak-count"].text, len(page.all(".topology"))) == ("2 weak of 9", 3)
    assert page[".weak"].get_attribute("d").count("M") == 2
    height = page["#canvas svg"].size["height"]
    page.press("+")
    assert page["#canvas svg"].size["height"] > 1.3 * height


def test_a_name_stays_text_in_the_page_and_in_the_saved_view(opened):
    tree = "(('{}','{}'),('{}','{}'));".format(*HOSTILE)
    page = opened(localpp.score(io.StringIO(tree), io.StringIO(tree)).to_newick(2))
    assert page.names == HOSTILE
    page.press("/", "<img", Keys.ESCAPE, Keys.LEFT)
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
    page.press("/", "t1199")
    assert page["#canvas"].rect["y"] < page[".match"].rect["y"] < page["#key"].rect["y"]
