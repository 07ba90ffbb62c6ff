import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

from epifill.store import keys
from epifill.store.database import Database
from tests.conftest import unavailable
from tests.support.http import files_of
from tests.support.processes import wait_for

HOSTILE = "<script>alert(1)</script>"
DROP = """
const files = new DataTransfer();
files.items.add(new File([arguments[2]], arguments[1]));
const zone = document.getElementById(arguments[0]).parentElement;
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


@pytest.mark.parametrize("with_key", [False, True])
def test_from_dropping_a_file_to_the_report(browser, api, sample, tmp_path, with_key):
    if with_key:
        database = Database(f"sqlite:///{tmp_path}/data/epifill.db")
        with database.writing() as connection:
            _, key = keys.create(connection, "ann")
        database.close()
    browser.get(str(api.base_url))
    if with_key:
        wait_for(lambda: by_id(browser, "key").is_displayed(), 30)
        by_id(browser, "key").send_keys(key, "\n")
    wait_for(lambda: by_id(browser, "jobs").text == "None yet.", 30)
    assert all("401" in entry["message"] and with_key for entry in browser.get_log("browser"))

    files = {part: content.decode() for part, content in files_of(sample).items()}
    browser.execute_script(DROP, "contacts", HOSTILE, files["contacts"])
    browser.execute_script(
        DROP, "people", "people.txt", files["people"].replace("class-1", HOSTILE)
    )
    wait_for(lambda: HOSTILE in by_id(browser, "preview").text, 30)
    assert by_id(browser, "population").get_attribute("value") == "80"
    by_id(browser, "start").click()
    wait_for(
        lambda: by_id(browser, "result").is_displayed() or by_id(browser, "error").is_displayed()
    )
    assert by_id(browser, "error").text == ""
    assert HOSTILE in by_id(browser, "jobs").text

    browser.switch_to.frame(by_id(browser, "report"))
    wait_for(
        lambda: browser.execute_script(
            "return document.images.length && document.readyState == 'complete'"
        ),
        30,
    )
    assert "people being infected" in browser.find_element(By.TAG_NAME, "h1").text
    assert HOSTILE in browser.find_element(By.TAG_NAME, "body").text
    assert browser.find_elements(By.TAG_NAME, "script") == []
    assert browser.execute_script("return [...document.images].every(image => image.naturalWidth)")
    browser.switch_to.default_content()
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
