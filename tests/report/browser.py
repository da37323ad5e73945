"""Opening a report in headless Chromium, with no driver to install."""

import json
import os
import shutil
import subprocess

from lxml import html

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
WATCH = "<script>const problems = []; onerror = alert = (each) => problems.push(each)</script>"
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1280,900"),
)


def visit(page, script, folder):
    """`script` runs after the page's own, and leaves its findings in the body's data-seen."""
    path = folder / "visited.html"
    page = page.replace("</head>", f"{WATCH}</head>")
    path.write_text(page.replace("</body>", f"<script>{script}</script></body>"), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={folder / 'profile'}"
    command = [CHROMIUM, *FLAGS, *as_root, profile, "--dump-dom", path.as_uri()]
    done = subprocess.run(command, capture_output=True, check=True, timeout=120)
    return json.loads(html.fromstring(done.stdout.decode()).body.get("data-seen"))
