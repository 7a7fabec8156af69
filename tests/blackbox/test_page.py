"""The page at /, in headless Chromium against the real daemon."""

import base64
import re

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import music
from browser import Browser, site
from service import eventually

NAME = '<img src=x onerror="alert(1)"> Étude.wav'


@pytest.fixture(scope="module")
def chromium():
    with Browser() as browser:
        yield browser


@pytest.fixture
def page(chromium):
    yield chromium
    assert chromium.faults() == []


@pytest.fixture
def piece(tmp_path):
    (tmp_path / NAME).write_bytes(music.piece())
    return tmp_path / NAME


@pytest.fixture(scope="module")
def stored(daemon):
    return daemon.analyse(music.piece(), name=NAME)


def upload(page, *paths):
    eventually(lambda: page.texts("#method option"))
    page.choose("#files", *paths)


def press(page, *keys):
    ActionChains(page).send_keys(*keys).perform()
    return page.switch_to.active_element


def tab_to(page, selector):
    for _ in range(40):
        if page.execute_script(
            "return arguments[0].matches(arguments[1])", press(page, Keys.TAB), selector
        ):
            return
    pytest.fail(f"Tab never reaches {selector}")


def audio(page, name):
    return page.all("#audio")[0].get_property(name)


def test_the_policy_allows_nothing_inline_or_foreign(daemon):
    policy = daemon.get("/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert sources == {"'none'", "'self'", "blob:", "'script'"}


def test_an_upload_shows_its_key_bars_and_chords(page, daemon, piece, stored):
    page.visit(daemon.url)
    upload(page, piece)
    page.expect("#key, #camelot", "D major", "10B")
    page.expect("#name", NAME)
    assert not page.all("main img")
    facts = dict(zip(page.texts("#facts dt"), page.texts("#facts dd"), strict=True))
    assert facts["Tempo"] == f"{stored['tempo']['bpm']:.0f} bpm"
    assert facts["Pitch of A"].startswith(f"{stored['tuning']['hz']:.1f} Hz")
    assert re.fullmatch(r">?\d+%", facts["Confidence"])
    assert page.texts("#alternatives .chip")[0][0] == stored["alternatives"][0]["name"][0]
    assert page.texts("#segments div") == ["D", "F", "D"]
    assert page.texts("#wheel .home text") == ["D"]
    assert page.texts("#wheel .lit text") == ["F"]

    bars = page.all("#bars button")
    assert len(bars) == len(stored["bars"])
    assert {"D", "G", "F", "C"} <= set(page.texts("#bars .chords span"))
    home, away = (bars[bar].value_of_css_property("background-color") for bar in (3, 12))
    assert home != away
    picture = daemon.analysis(stored["id"], format="svg").body.decode()
    assert "#" + bytes(map(int, re.findall(r"\d+", home)[:3])).hex() in picture


def test_a_click_on_a_bar_plays_from_there(page, daemon, piece, stored):
    page.visit(f"{daemon.url}/#{stored['id']}")
    assert not page.one("#play").is_enabled()
    page.choose("#attach", piece)
    page.one("#bars button:nth-child(11)").click()
    start = stored["bars"][10]["start"]
    eventually(lambda: audio(page, "currentTime") > start + 0.2)
    page.one("#play[aria-label=Pause]").click()
    page.one("#play[aria-label=Play]")
    assert page.execute_script("return audio.played.start(0)") == pytest.approx(start, abs=0.05)
    now = audio(page, "currentTime")
    sounding = next(bar for bar in stored["bars"] if bar["end"] > now + 0.001)
    page.expect("#bars [aria-current] .number", str(sounding["index"] + 1))
    strip, cursor = page.one("#strip").rect, page.one("#cursor").rect
    share = (cursor["x"] - strip["x"]) / strip["width"]
    assert share == pytest.approx(now / stored["audio"]["duration"], abs=0.005)

    page.one("#strip").click()  # in its middle
    assert audio(page, "currentTime") == pytest.approx(stored["audio"]["duration"] / 2, abs=0.5)


def test_a_wrong_file_is_neither_played_nor_compared(page, daemon, stored, tmp_path):
    (tmp_path / "odd.ape").write_bytes(b"MAC " * 100)
    page.visit(f"{daemon.url}/#{stored['id']}")
    page.one("#play")
    page.choose("#attach", tmp_path / "odd.ape")
    eventually(lambda: "cannot play" in page.one("#no-file").text)
    page.one("#compare").click()
    page.expect("#problem", "odd.ape is not the file that was analysed.")


def test_the_keyboard_reaches_everything(page, daemon, stored):
    page.visit(daemon.url)
    page.one("#stored a")
    tab_to(page, "#files")
    tab_to(page, f"#stored a[href='#{stored['id']}']")
    press(page, Keys.ENTER)
    page.one("#bars button")
    tab_to(page, "#seek")
    press(page, Keys.RIGHT, Keys.RIGHT)
    assert page.one("#clock").text.startswith("0:10 /")
    tab_to(page, "#bars button")
    assert press(page, Keys.DOWN, Keys.RIGHT).accessible_name.startswith("Bar 10,")
    press(page, Keys.ENTER)
    page.expect("#bars [aria-current] .number", "10")
    assert press(page, Keys.TAB).text == "Compare methods"


def test_dropped_files_each_get_an_answer(page, serve):
    files = {
        "up.wav": music.piece(1, seconds=16),
        "quiet.wav": music.wav(bytes(160000), 8000),
        "notes.txt": b"not music\n" * 50,
    }
    drop = """
        const decoded = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt());
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of Object.entries(arguments[0]))
            dataTransfer.items.add(new File([decoded(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    """
    page.visit(serve().url)
    page.expect("#search-note", "Nothing is stored yet.")
    page.execute_script(drop, {name: base64.b64encode(it).decode() for name, it in files.items()})
    page.expect("#uploads .name", "notes.txt")
    assert "audio" in page.one("#uploads .failure").text
    eventually(lambda: {"5B", "–"} <= set(page.texts("#stored .chip")))
    eventually(lambda: any(note.startswith("No key") for note in page.texts("#stored .note")))
    page.all("#stored a")[page.texts("#stored .name").index("quiet.wav")].click()
    page.expect("#key", "No key")
    assert page.one("#warnings li").text


def test_progress_shows_and_a_cancelled_job_makes_room(page, serve, piece):
    daemon = serve("--workers", 0, "--max-queue", 1)
    page.visit(daemon.url)
    page.execute_script("""
        const list = document.getElementById("uploads");
        window.steps = [];
        new MutationObserver(() => steps.push(list.querySelector(".note")?.textContent))
            .observe(list, { subtree: true, childList: true });
    """)
    upload(page, piece)
    page.expect("#uploads .note", "Queued")
    assert "Uploading, 100%" in page.execute_script("return steps")

    piece.with_name("next.wav").write_bytes(music.clip())
    upload(page, piece.with_name("next.wav"))
    page.expect("#uploads .note", "Queued", "The queue is full; trying again shortly")
    page.one("#uploads button").click()
    page.expect("#uploads .note", "Queued")
    assert [item["name"] for item in daemon.get("/v1/analyses").json["items"]] == ["next.wav"]


def test_options_go_with_the_upload_and_methods_are_compared(page, serve, piece):
    daemon = serve()
    page.visit(daemon.url)
    page.one("#upload-form summary").click()
    page.one("[name=duration]").send_keys("16")
    Select(page.one("#method")).select_by_visible_text("harmonic-sum")
    page.one("[name=harmonics]").send_keys("9")
    upload(page, piece)
    page.one("#compare").click()
    methods = [method["name"] for method in daemon.get("/v1/methods").json["methods"]]
    page.expect("#estimates tbody th", *methods)
    compared, first = daemon.get("/v1/analyses").json["items"]
    assert (first["method"], first["options"]["harmonics"]) == ("harmonic-sum", 9)
    assert compared["options"]["duration"] == 16
    assert page.texts("#estimates .chip")[0] == music.KEY

    page.refresh()  # the file is forgotten, and the stored comparison serves
    page.one("#compare").click()
    page.expect("#estimates tbody th", *methods)


def test_the_library_is_searched_paged_and_pruned(page, serve):
    daemon = serve()
    daemon.analyse(music.piece(), name="d.wav")
    daemon.analyse(music.piece(1, seconds=16), name="eb.wav")
    for take in range(25):
        daemon.analyse(music.wav(bytes(200 + 2 * take), 8000))
    page.visit(daemon.url)
    page.one("#more").click()
    eventually(lambda: page.texts("#stored .name")[25:] == ["eb.wav", "d.wav"])

    def search(match, key):
        Select(page.one("#match")).select_by_value(match)
        page.one("#search-key").clear()
        page.one("#search-key").send_keys(key, Keys.ENTER)

    search("key", "D#")
    page.expect("#stored .name", "eb.wav")
    search("contains_key", "F major")
    page.expect("#stored .name", "d.wav")
    search("key", "Q")
    eventually(lambda: "Q" in page.texts("#search-note")[0])
    search("compatible_with", "5A")
    page.expect("#stored .name", "eb.wav")
    page.one("#stored a").click()
    page.expect("#key", "E♭ major")
    page.one("#delete").click()
    page.switch_to.alert.accept()
    page.expect("#search-note", "Nothing matches.")
    page.one("#welcome")


def test_an_api_key_is_asked_for_and_used(page, serve, piece, tmp_path):
    daemon = serve(env={"CLAVIS_API_KEYS": "sesame"})
    page.visit(daemon.url)
    page.one("#api-key").send_keys("barley", Keys.ENTER)
    page.expect("#key-note", "That key was refused.")
    page.one("#api-key").send_keys("sesame", Keys.ENTER)
    upload(page, piece.rename(tmp_path / "take.wav"))
    page.expect("#key", music.KEY)

    page.refresh()
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    page.one("#exports [value=lab]").click()
    eventually(
        lambda: [path for path in tmp_path.glob("take.lab") if "\tF major\n" in path.read_text()]
    )
    page.one("#forget-key").click()
    page.one("#api-key")


def test_it_works_under_a_path_prefix(page, daemon, piece):
    prefix, strays = "/music/keys", []

    def proxy(request):
        if not request.path.startswith(prefix + "/"):
            strays.append(request.path)
            return 404, "text/plain", b""
        body = request.rfile.read(int(request.headers.get("Content-Length", 0)))
        headers = {"Content-Type": request.headers.get("Content-Type", "text/plain")}
        reply = daemon.request(request.command, request.path.removeprefix(prefix), body, headers)
        return reply.status, reply.headers["Content-Type"], reply.body

    with site(proxy) as origin:
        page.visit(f"{origin}{prefix}/")
        upload(page, piece)
        page.expect("#key", music.KEY)
        assert page.one("header a").get_property("href") == f"{origin}{prefix}/openapi.yaml"
    assert strays == []


def test_a_link_to_nothing_says_so(page, daemon):
    page.visit(f"{daemon.url}/#0123")
    assert "analysis" in page.one("#problem").text


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_phone_and_every_key_is_legible(page, daemon, scheme):
    def luminance(colour):
        shares = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    analysis = daemon.analyse(music.piece(seconds=16), name="x" * 200, compare="true")
    page.visit(f"{daemon.url}/#{analysis['id']}", 320, 640, scheme)
    page.one("#estimates td")
    page.one("#upload-form summary").click()
    assert page.execute_script("return document.documentElement.scrollWidth") == 320
    ink = luminance(page.one("#key").value_of_css_property("color"))
    assert (ink > 0.5) == (scheme == "dark")
    fills = page.execute_script(
        "return [...document.querySelectorAll('#welcome path')].map(e => getComputedStyle(e).fill)"
    )
    assert len(set(fills)) == 24
    for fill in fills:
        darker, lighter = sorted([ink, luminance(fill)])
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, fill  # WCAG 2, level AA
