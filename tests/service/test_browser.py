import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from epifill.epidemics.measures.defaults import DEFAULT_POLICIES
from epifill.store import keys
from epifill.store.database import Database
from tests.conftest import unavailable
from tests.support.http import files_of
from tests.support.processes import wait_for

HOSTILE = "<script>alert(1)</script>"
DROP = """
const files = new DataTransfer();
files.items.add(new File([arguments[2]], arguments[1]));
const zone = document.getElementById(arguments[0]).closest(".drop");
zone.dispatchEvent(new DragEvent("drop", {dataTransfer: files}));
"""


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync" + " no-sandbox" * (os.geteuid() == 0)
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


@pytest.fixture(scope="module")
def browser():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        unavailable("needs chromium and chromedriver")
    with start_chromium() as browser:
        yield browser


def by_id(browser, name):
    return browser.find_element(By.ID, name)


def assert_quiet_and_local(browser, api):
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = [
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    ]
    own = str(api.base_url)
    assert any(url.startswith(own) for url in asked)
    assert [url for url in asked if not url.startswith((own, "data:", "blob:", "chrome:"))] == []


def press(browser, *strokes):
    ActionChains(browser, duration=0).send_keys(*strokes).perform()


def tab_to(browser, selector):
    for _ in range(60):
        if browser.execute_script("return document.activeElement.matches(arguments[0])", selector):
            return browser.switch_to.active_element
        press(browser, Keys.TAB)
    raise AssertionError(f"Tab does not reach {selector}")


def in_the_report(browser, expression):
    """Waits for it, or for an error."""
    errors = "return [...document.querySelectorAll('.problem')].map(p => p.textContent).join('')"
    report = "const report = document.querySelector('iframe')?.contentDocument; return "
    is_drawn = report + "report?.readyState == 'complete' && !!report.querySelector('h1')"
    wait_for(lambda: browser.execute_script(is_drawn) or browser.execute_script(errors), 240)
    assert browser.execute_script(errors) == ""
    return browser.execute_script(report + expression)


def assert_fits_a_phone(browser):
    """Nothing of the report reaches past a screen of 390 px, or needs scrolling sideways."""
    phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        width = "report.documentElement.clientWidth"
        wait_for(lambda: in_the_report(browser, width) <= 390, 10)
        too_wide = f"cell => cell.getBoundingClientRect().right > {width} + 1"
        cells = "[...report.querySelectorAll('td, th, img, pre, h1')]"
        assert in_the_report(browser, f"{cells}.filter({too_wide}).map(c => c.outerHTML)") == []
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_school_compares_policies_by_keyboard_and_the_report_survives_a_reload(
    browser, api, data_folder
):
    browser.get(str(api.base_url))
    # This stands for the system's file dialog, which no page controls.
    tab_to(browser, "#contacts").send_keys(str(data_folder / "LyonSchool/primaryschool.csv.gz"))
    wait_for(lambda: by_id(browser, "question").is_displayed(), 60)
    for fact in ("242 people", "125,773 contacts", "2 days", "Teachers: 10", "Nights"):
        assert fact in by_id(browser, "preview").text
    for selector, strokes in (
        ("#population", "300"),
        ("#immune", "10"),
        ("[value=wed]", Keys.SPACE),
        ("#disease", "Infl"),
        ("[value='weekly tests']", Keys.SPACE),
        ("[value='close the group of a case']", Keys.SPACE),
        ("#advanced summary", Keys.ENTER),
        ("#runs", "100"),
        ("#surrogates", "2"),
        ("#seed", "1"),
        ("#checks", Keys.SPACE),
        ("#name", "Flu this winter" + Keys.ENTER),
    ):
        tab_to(browser, selector)
        press(browser, strokes)
    headline = in_the_report(browser, "report.querySelector('h1').textContent")
    assert "300" in headline

    (job,) = api.get("/v1/jobs").json()["items"]
    result, epidemic = api.result(job), job["spec"]["epidemic"]
    assert (epidemic["disease"], epidemic["r0"], epidemic["beta"]) == ("influenza", 1.5, None)
    assert (epidemic["immune"], epidemic["horizon"]) == (0.1, 60 * 86400)
    assert result["setting"]["calendar"]["open"] == ["mon", "tue", "thu", "fri"]
    assert list(result["policies"]) == ["weekly tests", "close the group of a case"]
    offered = browser.execute_script("return import('/static/policies.js').then(m => m.POLICIES)")
    for name, measure in DEFAULT_POLICIES.items():
        assert type(measure)(**offered[name]["measure"]) == measure

    assert job["id"] in browser.current_url
    browser.refresh()
    assert in_the_report(browser, "report.querySelector('h1').textContent") == headline
    assert_fits_a_phone(browser)
    ActionChains(browser).key_down(Keys.SHIFT).send_keys(Keys.TAB * 3).key_up(Keys.SHIFT).perform()
    press(browser, Keys.ENTER)
    wait_for(lambda: headline in by_id(browser, "jobs").text, 30)
    assert "Flu this winter\nInfluenza among 300 people (R0 1.5;" in by_id(browser, "jobs").text
    assert_quiet_and_local(browser, api)


def test_with_a_key_columns_are_corrected_and_names_stay_text(browser, api, sample, tmp_path):
    database = Database(f"sqlite:///{tmp_path}/data/epifill.db")
    with database.writing() as connection:
        _, key = keys.create(connection, "ann")
    database.close()
    api.client.headers["Authorization"] = f"Bearer {key}"
    browser.get(str(api.base_url))
    wait_for(lambda: by_id(browser, "key").is_displayed(), 30)
    by_id(browser, "key").send_keys(key, "\n")
    wait_for(lambda: by_id(browser, "jobs").text == "None yet.", 30)
    assert all("401" in entry["message"] for entry in browser.get_log("browser"))

    files = {part: content.decode() for part, content in files_of(sample).items()}
    files["people"] = files["people"].replace("class-1", HOSTILE)
    stored = api.upload(files=files, name=HOSTILE)
    for part, text in files.items():
        browser.execute_script(DROP, part, "another name", text)
    for role, shown in (("_", "No groups"), ("group", HOSTILE)):
        menu = wait_for(lambda: browser.find_elements(By.ID, "people-column-1"), 30)[0]
        Select(menu).select_by_value(role)
        wait_for(lambda shown=shown: shown in by_id(browser, "preview").text, 30)
    assert by_id(browser, "population").get_attribute("value") == "80"
    browser.find_element(By.CSS_SELECTOR, "#advanced summary").click()
    by_id(browser, "checks").click()
    by_id(browser, "surrogates").send_keys("2")
    by_id(browser, "runs").send_keys("100\n")

    assert HOSTILE in in_the_report(browser, "report.body.textContent")
    assert in_the_report(browser, "report.scripts.length") == 0
    assert in_the_report(browser, "[...report.images].every(image => image.naturalWidth)")
    assert by_id(browser, "job-name").text == HOSTILE
    assert [one["id"] for one in api.get("/v1/datasets").json()["items"]] == [stored["id"]]
    assert_quiet_and_local(browser, api)


def test_the_api_reference_works_offline(browser, api):
    browser.get(f"{api.base_url}/docs")
    wait_for(
        lambda: (
            "/v1/jobs/{job_id}/report"
            in browser.find_element(By.TAG_NAME, "body").text.replace("\u200b", "")
        ),
        30,
    )
    assert_quiet_and_local(browser, api)
