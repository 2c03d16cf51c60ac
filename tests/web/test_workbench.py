"""The workbench: its server, and its page in a real browser."""

import http.client
import json
import subprocess
import sys
import zipfile
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from support import program

from wabah.web.server import MOST_BYTES
from wabah.web.workers import Worker

SIR = """title: Mine <img src=x onerror="document.title='ran'">
dS/dt = 1 - beta*S*I - 0.1*S
dI/dt = beta*S*I - gamma*I
beta = 0.1   # contacts
gamma = 0.5
S(0) = 9
I(0) = 1
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "private.csv").write_text("a,n\nx,1\ny,2\n")
    command = [sys.executable, "-m", "wabah", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()


def post(url, job, body, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)
    sent = body if isinstance(body, bytes) else json.dumps(body).encode()
    connection.request("POST", f"/api/{job}", sent, {"Content-Type": "application/json", **headers})
    response = connection.getresponse()
    return response.status, json.loads(response.read())


def test_the_server_answers_only_its_own_page(url):
    assert urlsplit(url).hostname == "127.0.0.1"
    assert post(url, "quick", {"text": SIR}, Origin=url.rstrip("/"))[1]["r0"] == pytest.approx(2)
    assert post(url, "quick", {"text": SIR}, Origin="http://other.invalid")[0] == 403
    assert post(url, "quick", {"text": SIR}, Origin="null")[0] == 403
    assert post(url, "quick", {"text": SIR}, Host=f"other.invalid:{urlsplit(url).port}")[0] == 403
    assert post(url, "quick", {"text": SIR}, **{"Content-Type": "text/plain"})[0] == 415
    assert post(url, "quick", b"", **{"Content-Length": str(MOST_BYTES + 1)})[0] == 413
    for body in (b"[", b"[" * 100_000, b'{"text": 5}', b'{"values": {"a": NaN}}', b'{"format": "/x"}'):
        assert post(url, "report", body)[0] == 400


def test_a_model_from_the_page_reads_no_file(url):
    text = "index i: 1..2\ndx[i]/dt = -a[i]*x[i]\nx[i](0) = 1\na[i] = {}"
    assert (
        "cannot read files" in post(url, "read", {"text": text.format('table("private.csv")')})[1]["error"]["message"]
    )
    through_a_name = {"text": text.format(1), "values": {'a[i]=table("private.csv")#': 1}}
    assert "cannot read files" in post(url, "quick", through_a_name)[1]["error"]["message"]


def test_work_is_limited():
    worker = Worker(0.01, 0)
    try:
        assert "seconds" in worker("findings", {"text": SIR, "values": {}, "lang": "en"})["error"]["message"]
    finally:
        worker.stop()


@pytest.fixture
def page(url):
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path)
        page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith((url, "data:", "blob:")) or faults.append(sent.url))
        expect.set_options(timeout=60_000)
        page.set_default_timeout(120_000)
        page.goto(url)
        yield page
        browser.close()
    assert not faults


def test_a_session_in_the_browser(page, tmp_path):
    expect(page.locator("#r0")).to_have_text("R₀ = 7.49625")
    page.fill("#text", SIR.replace("gamma*I", "gamma*(I"))
    expect(page.locator("#error")).to_contain_text("Line 3: This '(' is never closed")
    expect(page.locator("#lines .wrong")).to_have_attribute("data-number", "3")
    expect(page.locator("#results")).to_be_hidden()
    page.fill("#text", SIR)
    expect(page.locator("#r0")).to_have_text("R₀ = 2")
    expect(page.locator("#title")).to_contain_text("<img src=x")
    expect(page.locator("#findings")).to_contain_text("globally asymptotically stable")
    expect(page.locator("#picture img")).to_be_visible()
    expect(page.locator("#diagram")).to_contain_text("transcritical 0.05")
    curve = page.locator("#series path").last.get_attribute("d")

    page.get_by_role("slider", name="gamma").fill("1.25")
    assert "endemic state (equilibrium 2)" not in page.inner_text("#findings")
    expect(page.locator("#r0")).to_have_text("R₀ = 0.8")
    expect(page.locator("#equilibria")).not_to_contain_text("endemic")
    assert page.locator("#series path").last.get_attribute("d") != curve
    expect(page.locator("#findings")).to_contain_text("a few cases die out")
    expect(page.locator("#diagram")).to_contain_text("transcritical 0.125")

    page.select_option("#lang", "id")
    expect(page.locator("#findings")).to_contain_text("itik kesetimbangan bebas penyakit")
    page.select_option("#format", "md")
    with page.expect_download() as download:
        page.get_by_text("Unduh laporan").click()
    text = zipfile.ZipFile(download.value.path()).read("report.md").decode()
    assert "R_0 = {0.8}" in text
    assert "Bilangan reproduksi dasar" in text

    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "mine.epi")
    assert (tmp_path / "mine.epi").read_text() == SIR.replace("0.5", "1.25")
    page.reload()
    expect(page.locator("#text")).to_have_value(SIR)
    page.select_option("#examples", "ebola-media")
    expect(page.locator("#r0")).to_have_text("R₀ = 3.28619")
    page.click("#back")
    expect(page.locator("#r0")).to_have_text("R₀ = 2")
    page.set_input_files("#file", tmp_path / "mine.epi")
    expect(page.locator("#r0")).to_have_text("R₀ = 0.8")
    assert page.title() == "Wabah"


def test_the_end_of_an_outdated_request_does_not_disturb_the_current_one(page):
    held, sent = [], []
    page.route("**/api/picture", lambda route: held.append(route))
    page.on("request", lambda request: sent.append(request.url.rpartition("/")[2]))
    for text in (SIR + "\n", SIR):
        with page.expect_request(
            lambda request, text=text: "picture" in request.url and request.post_data_json["text"] == text
        ):
            page.fill("#text", text)
    expect(page.locator("#findings")).to_contain_text("globally asymptotically stable")
    sent.clear()
    held[-2].fulfill(json={"superseded": True})
    page.wait_for_timeout(300)
    assert "diagram" not in sent
    held[-1].continue_()
    expect(page.locator("#picture img")).to_be_visible()
    expect(page.locator("#diagram")).to_contain_text("transcritical 0.05")
