"""Headless Chromium, driven through its DevTools pipe, with a real mouse and keyboard."""

import base64
import itertools
import json
import os
import select
import shutil
import subprocess
import time
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"),
)
LAPTOP = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
PATIENCE_SECONDS = 120
PROBE = (Path(__file__).parent / "probe.js").read_text("utf-8")


class Browser:
    """One tab at a laptop's size. Downloads land in `folder`."""

    def __init__(self, folder):
        self.folder, self._numbers, self._unread = folder, itertools.count(1), b""
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        command = [CHROMIUM, *FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}"]
        # Chromium reads commands from descriptor 3 and answers on 4.
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self._session = {}
        self.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", flatten=True, **tab)
        self.send("Page.enable")
        self.send("Page.addScriptToEvaluateOnNewDocument", source=PROBE)
        self.send("Emulation.setDeviceMetricsOverride", **LAPTOP)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._process:  # closing the pipe ends Chromium
            pass

    def _message(self):
        pipe = self._process.stdout
        while b"\0" not in self._unread:
            assert select.select([pipe], [], [], PATIENCE_SECONDS)[0], "Chromium does not answer"
            more = pipe.read(1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        text, _, self._unread = self._unread.partition(b"\0")
        return json.loads(text)

    def send(self, method, **params):
        call = {"id": next(self._numbers), "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(call).encode() + b"\0")
        while (answer := self._message()).get("id") != call["id"]:
            pass
        assert "result" in answer, answer
        return answer["result"]

    def open(self, page, address=""):
        path = self.folder / f"report{next(self._numbers)}.html"
        path.write_text(page, "utf-8")
        self.send("Page.navigate", url=path.as_uri() + address)
        while self._message().get("method") != "Page.loadEventFired":
            pass
        self.ask("ready")
        self.settle()

    def ask(self, code):
        answer = self.send(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer["result"]
        return answer["result"].get("value")

    def settle(self):
        assert self.ask("settled().then(() => problems)") == []

    def texts(self, selector):
        return self.ask(f"all({json.dumps(selector)}).map((each) => each.textContent)")

    def values(self, selector, attribute):
        return self.ask(f"all({json.dumps(selector)}).map((e) => e.getAttribute('{attribute}'))")

    def _mouse(self, kind, **more):
        self.send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **more)

    def click(self, selector, text=None):
        """On the first such element that can be reached, and whose text starts with `text`."""
        self.drag(selector, 0, 0, text)

    def drag(self, selector, right, down, text=None):
        start = self.ask(f"target({json.dumps(selector)}, {json.dumps(text)})")
        end = {"x": start["x"] + right, "y": start["y"] + down}
        self._mouse("mousePressed", **start)
        self._mouse("mouseMoved", buttons=1, **end)
        self._mouse("mouseReleased", **end)
        self.settle()

    def type(self, selector, text):
        self.click(selector)
        self.ask("document.execCommand('selectAll')")
        self.send("Input.insertText", text=text)
        self.settle()

    def choose(self, selector, value):
        """A menu's list is not part of the page, and cannot be clicked."""
        menu = f"document.querySelector({json.dumps(selector)})"
        self.ask(f"{menu}.value = {json.dumps(value)}; {menu}.dispatchEvent(new Event('change'))")
        assert self.ask(f"{menu}.value") in (value, "")
        self.settle()

    def download(self, selector, text):
        """The file that a button saves."""
        before = set(self.folder.iterdir())
        self.click(selector, text)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            new = set(self.folder.iterdir()) - before
            if len(new) == 1 and (path := new.pop()).suffix in (".svg", ".tsv"):
                return path.rename(path.with_stem(f"saved{next(self._numbers)}"))
            time.sleep(0.02)
        raise TimeoutError(text)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.send("Page.captureScreenshot")["data"]))
