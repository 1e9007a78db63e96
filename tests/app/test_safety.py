"""The rules of safety, on the app's own port and in its own folder."""

import http.client
import json
import socket
import subprocess
import sys
import time

import psutil
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from slopewise.io.study_file import example_text
from tests.app.driving import Server

GROUND = "x,y\n0,0\n10,0\n20,5\n30,5\n"
LAYERED = """[materials.clay]
unit_weight = 19
cohesion = 10
friction_angle = 25
[geometry]
ground = "{}"
[[layers]]
material = "clay"
bottom = -5
"""


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """Beside its folder lie files that it must not read. Its port was busy."""
    home = tmp_path_factory.mktemp("safety")
    (home / "work" / "results" / "a").mkdir(parents=True)
    (home / "private").mkdir()
    for name in ("ground.csv", "result.json", "a.png", "a.toml"):
        (home / "private" / name).write_text(GROUND)
    for link in ("out", "results/a/b"):
        (home / "work" / link).symlink_to(home / "private")
    (home / "work" / "ground.csv").write_text(GROUND)
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with Server(home / "work", "--port", str(port)) as server:
            assert server.port != port
            yield server


def ask(app, path, method="GET", body=None, **headers):
    own = {"Cookie": f"slopewise-{app.port}={app.token}"} | headers
    connection = http.client.HTTPConnection("127.0.0.1", app.port)
    connection.request(method, path, body, {k.replace("_", "-"): x for k, x in own.items() if x})
    reply = connection.getresponse()
    reply.text = reply.read().decode(errors="replace")
    connection.close()
    return reply


def socket_of(app, **headers):
    own = {"Cookie": f"slopewise-{app.port}={app.token}", "Origin": app.origin} | headers
    own = {name: value for name, value in own.items() if value}
    return connect(f"ws://127.0.0.1:{app.port}/socket", additional_headers=own, proxy=None)


def page_after(app, *messages, until=""):
    parts = {}
    with socket_of(app) as own:
        for number, message in enumerate(messages, 1):
            own.send(json.dumps(message | {"number": number}))
            while True:
                parts |= (update := json.loads(own.recv(180)))["parts"]
                is_met = number < len(messages) or until in json.dumps(parts)
                if update["heard"] == number and not update["busy"] and is_met:
                    break
    return json.dumps(parts)


def opening(name):
    return {"kind": "place", "place": {"study": name}}


def test_it_listens_only_on_the_loopback(app):
    server = psutil.Process(app.process.pid)
    own = [c for p in (server, *server.children()) for c in p.net_connections()]
    assert [each.laddr for each in own if each.status == "LISTEN"] == [("127.0.0.1", app.port)]


def test_the_token_becomes_a_strict_cookie_and_nothing_is_served_without_it(app):
    reply = ask(app, f"/?token={app.token}", Cookie=None)
    assert reply.status == 200 and len(app.token) >= 32
    assert {"HttpOnly", "SameSite=Strict"} <= set(reply.getheader("set-cookie").split("; "))
    assert "default-src 'self'" in reply.getheader("content-security-policy")
    for path in (
        "/",
        "/?token=",
        "/?token=%C3%A9",
        "/static/main.js",
        f"/study/a.toml?token={app.token}",
    ):
        for cookie in (None, f"slopewise-{app.port}=wrong", f"slopewise-1={app.token}"):
            assert ask(app, path, Cookie=cookie).status == 403
    assert (
        ask(app, "/static/main.js", Cookie=f'a="b; slopewise-{app.port}={app.token}').status == 200
    )


def test_another_host_or_origin_is_refused_even_with_the_cookie(app):
    other = f"http://127.0.0.1:{app.port + 1}"
    assert ask(app, f"/?token={app.token}", Host=f"example.test:{app.port}").status == 403
    assert ask(app, "/static/main.js", Origin=other).status == 403
    assert ask(app, "/static/main.js", Sec_Fetch_Site="same-site").status == 403
    for origin in (None, "null", other):
        assert ask(app, "/upload?name=b.csv", "POST", b"1", Origin=origin).status == 403
    assert not (app.folder / "b.csv").exists()
    for headers in ({"Origin": other}, {"Origin": None}, {"Cookie": None}):
        with pytest.raises(InvalidStatus, match="403"):
            socket_of(app, **headers)


@pytest.mark.parametrize(
    "path",
    [
        "/files/../private/a.png",
        "/files/%2e%2e/private/a.png",
        "/files/out/a.png",
        "/files/results/a/b/result.json",
        "/files/ground.csv",
        "/data/results/a/b",
        "/study/out/a.toml",
        "/static/../folder.py",
    ],
)
def test_no_address_reads_outside_the_folder(app, path):
    assert ask(app, path).status in (400, 404)


def test_no_upload_lands_outside_the_folder(app):
    def upload(query):
        return json.loads(ask(app, f"/upload?{query}", "POST", b"1", Origin=app.origin).text)

    assert upload("name=../c.csv") == {"name": "c.csv"}
    assert "outside" in upload("name=c.csv&beside=out/a.toml")["error"]
    assert "no kind" in upload("name=sitecustomize.py")["error"]
    assert sorted(each.name for each in app.folder.parent.iterdir()) == ["private", "work"]


def test_a_study_reads_only_files_in_the_folder(app):
    outside = app.folder.parent / "private" / "ground.csv"
    for number, name in enumerate(
        ["../private/ground.csv", "out/ground.csv", outside, "ground.csv"]
    ):
        (app.folder / f"s{number}.toml").write_text(LAYERED.format(name))
        is_refused = "lies outside the folder" in page_after(app, opening(f"s{number}.toml"))
        assert is_refused == (name != "ground.csv")
    assert "lies outside the folder" in page_after(app, opening("out/a.toml"))


def test_a_study_chooses_neither_where_results_go_nor_a_cluster(app):
    options = f'[analysis]\nsolver = "bishop"\nout = "../escaped"\nscheduler = "tcp://127.0.0.1:{app.port}"\n'
    (app.folder / "t.toml").write_text(f"{example_text('cho-undrained')}\n{options}")
    page_after(app, opening("t.toml"), {"kind": "run"}, until="Open the report")
    choose = {"kind": "event", "handler": "run//menu/pf:click"}
    page_after(app, opening("t.toml"), choose, {"kind": "run"}, until="names a cluster")
    assert not (app.folder.parent / "escaped").exists()
    (report,) = app.folder.glob("results/t/*/report.html")
    policy = ask(app, f"/files/{report.relative_to(app.folder)}").getheader(
        "content-security-policy"
    )
    assert policy.startswith("sandbox") and "allow-scripts" not in policy


def test_a_malformed_message_leaves_the_page_alive(app):
    with socket_of(app) as own:
        for text in ("", "[]", '{"number": 1, "kind": "drop"}'):
            own.send(text)
        own.send(json.dumps({"number": 2, "kind": "place", "place": {}}))
        deadline = time.monotonic() + 60
        while json.loads(own.recv(60))["heard"] != 2:
            assert time.monotonic() < deadline


def test_without_the_extra_the_command_names_the_remedy(tmp_path):
    program = "import sys; sys.modules['uvicorn'] = None; from slopewise.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "app"], capture_output=True, text=True)
    assert done.returncode == 2 and 'pip install ".[app]"' in done.stderr
