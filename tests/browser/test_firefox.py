"""The playground in Firefox. Playwright drives only its own build of that, so this speaks the
standard protocol, WebDriver BiDi."""

import json
import re
import shutil
import subprocess
from itertools import count

import pytest

websocket = pytest.importorskip("websocket")
UNTIL = """new Promise(done => {
    const look = () => (%s) ? done(true) : setTimeout(look, 20);
    look();
})"""
IS_IDLE = "document.querySelector('.playground[data-state=ready][aria-busy=false]')"
SIDES = [("x", "width"), ("y", "height")]
CONTROL, ARROW_RIGHT = "\ue009", "\ue014"


class Tab:
    def __init__(self, socket):
        self.socket, self.ids = socket, count()
        self.call("session.new", capabilities={})
        self.context = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method, **params):
        self.socket.send(json.dumps({"id": next(self.ids), "method": method, "params": params}))
        answer = json.loads(self.socket.recv())
        assert answer["type"] == "success", answer
        return answer["result"]

    def value(self, code):
        target = {"context": self.context}
        answer = self.call("script.evaluate", expression=code, target=target, awaitPromise=True)
        return answer["result"].get("value")

    def perform(self, kind, actions):
        sources = [{"type": kind, "id": kind, "actions": actions}]
        self.call("input.performActions", context=self.context, actions=sources)

    def press(self, *keys):
        down = [{"type": "keyDown", "value": key} for key in keys]
        self.perform("key", down + [{"type": "keyUp", "value": key} for key in keys])

    def drag(self, selector, pixels):
        box = f"document.querySelector('{selector}').getBoundingClientRect()"
        x, y = (self.value(f"{box}.{at} + {box}.{size} / 2") for at, size in SIDES)
        start, end = ({"type": "pointerMove", "x": int(x + by), "y": int(y)} for by in (0, pixels))
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self.perform("pointer", [start, down, end, up])

    def until_address(self, address):
        self.value(UNTIL % f"{IS_IDLE} && location.hash === {address!r}")


@pytest.fixture
def tab(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("put firefox on PATH to test the playground in it")
    command = [program, "--headless", "--profile", tmp_path, "--remote-debugging-port=0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            lines = (re.search(r"BiDi listening on (ws://\S+)", line) for line in firefox.stderr)
            address = f"{next(filter(None, lines))[1]}/session"
            options = {"timeout": 120, "suppress_origin": True, "http_no_proxy": ["*"]}
            yield Tab(websocket.create_connection(address, **options))
        finally:
            firefox.terminate()


def test_mouse_and_keys_move_a_job_and_open_an_entry(site, tab):
    size = {"width": 1400, "height": 1000}
    tab.call("browsingContext.setViewport", context=tab.context, viewport=size)
    url = f"{site}playground.html#jobs=0,4,4,7;0,2,4,3"
    tab.call("browsingContext.navigate", context=tab.context, url=url, wait="complete")
    tab.value(UNTIL % IS_IDLE)
    verdict, track = (
        "document.querySelector('.verdict').innerText",
        "document.querySelector('.track')",
    )
    assert "Late weight 3," in tab.value(verdict)

    tab.drag('.due[data-job="1"]', 2 * tab.value(f"{track}.clientWidth / {track}.dataset.span"))
    tab.until_address("#jobs=0,4,4,7;0,2,6,3")
    assert "Late weight 0," in tab.value(verdict)

    tab.drag("td.e2_0_3", 0)
    tab.until_address("#jobs=0,4,4,7;0,2,6,3&r=0&w=3")
    tab.press(ARROW_RIGHT)
    tab.until_address("#jobs=0,4,4,7;0,2,6,3&r=0&w=4")
    assert "C₂(0, 4) = 4." in tab.value("document.querySelector('.panel').innerText")

    tab.press(CONTROL, "z")
    tab.until_address("#jobs=0,4,4,7;0,2,4,3")
    assert "Late weight 3," in tab.value(verdict)
