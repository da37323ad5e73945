"""A throw-away Galaxy server on loopback with our wrappers. Runs in Galaxy's environment."""

import contextlib
import os
import secrets
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import yaml
from bioblend.galaxy import GalaxyInstance

WRAPPERS = Path(__file__).resolve().parent.parent
GALAXY_BIN = Path(sys.executable).parent
LOOPBACK = "127.0.0.1"
ADMIN = "admin@example.org"
GALAXY_TOOLS = ("data_source/upload.xml", "filters/grep.xml", "stats/filtering.xml")
WORKERS = 3
SLOTS = 2
"""Not the wrappers' fallback of 1, so that the tests run the searches on several threads."""
START_SECONDS = 900
STOP_SECONDS = 10


@dataclass(frozen=True)
class Server:
    url: str
    key: str


def wrappers() -> dict[str, Path]:
    """By tool id."""
    roots = {path: ElementTree.parse(path).getroot() for path in sorted(WRAPPERS.glob("*.xml"))}
    return {root.attrib["id"]: path for path, root in roots.items() if root.tag == "tool"}


@contextlib.contextmanager
def running_server(folder: Path, xlchain_bin: Path) -> Iterator[Server]:
    """All that the server writes goes into `folder`."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    url, bootstrap_key = f"http://{LOOPBACK}:{port}", secrets.token_hex()
    (folder / "data").mkdir()
    _write_tool_lists(folder)
    _write_dependency(folder, xlchain_bin)
    config, log = folder / "galaxy.yml", folder / "galaxy.log"
    config.write_text(yaml.safe_dump({"galaxy": _settings(folder, url, bootstrap_key)}))
    web = [GALAXY_BIN / "galaxy-web", "-c", config, "-b", f"{LOOPBACK}:{port}"]
    # Without Celery's warm processes, every job spends most of its time importing Galaxy.
    worker = [GALAXY_BIN / "celery", "--app", "galaxy.celery", "worker", "--pool", "threads"]
    worker += [f"--concurrency={WORKERS}", "--queues=celery,galaxy.internal,galaxy.external"]
    with _process(web, config, log) as process, _process(worker, config, folder / "celery.log"):
        _await_port(process, port, log)
        users = GalaxyInstance(url, bootstrap_key).users
        admin = users.create_local_user("admin", ADMIN, secrets.token_hex())
        yield Server(url, users.create_user_apikey(admin["id"]))


@contextlib.contextmanager
def _process(command: list[Any], config: Path, log: Path) -> Iterator[subprocess.Popen[bytes]]:
    own = {"PATH": f"{GALAXY_BIN}:{os.defpath}", "GALAXY_CONFIG_FILE": str(config)}
    with log.open("wb") as stream:
        process = subprocess.Popen(
            command,
            cwd=config.parent,
            env=os.environ | own,
            stdout=stream,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def _await_port(process: subprocess.Popen[bytes], port: int, log: Path) -> None:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection((LOOPBACK, port)):
            return
        time.sleep(1)
    sys.exit(f"Galaxy did not start; see {log}")


def _write_tool_lists(folder: Path) -> None:
    bundled = Path(str(distribution("galaxy-app").locate_file("galaxy/tools/bundled")))
    toolbox = ElementTree.Element("toolbox")
    for path in (*(bundled / name for name in GALAXY_TOOLS), *wrappers().values()):
        ElementTree.SubElement(toolbox, "tool", file=str(path))
    ElementTree.ElementTree(toolbox).write(folder / "tool_conf.xml")
    (folder / "tool_data_table_conf.xml").write_text("<tables/>")
    (folder / "tool_sheds_conf.xml").write_text("<tool_sheds/>")


def _write_dependency(folder: Path, xlchain_bin: Path) -> None:
    """Jobs find xlchain only this way, which is the one that docs/galaxy.md gives."""
    version = ElementTree.parse(WRAPPERS / "macros.xml").findtext("token[@name='@TOOL_VERSION@']")
    package = folder / "dependencies" / "xlchain" / str(version)
    package.mkdir(parents=True)
    (package / "env.sh").write_text(
        f'export PATH={shlex.quote(str(xlchain_bin))}:"$PATH"\n'
        f"export XLCHAIN_CACHE={shlex.quote(os.environ['XLCHAIN_CACHE'])}\n"
    )


def _settings(folder: Path, url: str, bootstrap_key: str) -> dict[str, Any]:
    offline = {
        "conda_auto_init": False,
        "conda_auto_install": False,
        "enable_mulled_containers": False,
        "involucro_auto_init": False,
        "enable_old_display_applications": False,
        "gtn_database_url": "",
        "gtn_database_refresh_interval": 0,
    }
    local = {
        "runner": "local",
        "local_slots": SLOTS,
        "env": [{"execute": f'export PATH={shlex.quote(str(GALAXY_BIN))}:"$PATH"'}],
    }
    runner = {"load": "galaxy.jobs.runners.local:LocalJobRunner", "workers": WORKERS}
    return offline | {
        "data_dir": str(folder / "data"),
        "managed_config_dir": str(folder / "data" / "config"),
        "database_connection": f"sqlite:///{folder}/data/galaxy.sqlite?isolation_level=IMMEDIATE",
        "tool_config_file": str(folder / "tool_conf.xml"),
        "tool_data_table_config_path": str(folder / "tool_data_table_conf.xml"),
        "tool_sheds_config_file": str(folder / "tool_sheds_conf.xml"),
        "tool_dependency_dir": str(folder / "dependencies"),
        "dependency_resolvers": [{"type": "galaxy_packages"}],
        "enable_celery_tasks": True,
        "metadata_strategy": "directory_celery",
        "celery_conf": {
            "broker_url": f"sqlalchemy+sqlite:///{folder}/celery-tasks.sqlite",
            "result_backend": f"db+sqlite:///{folder}/celery-results.sqlite",
        },
        "galaxy_infrastructure_url": url,
        "admin_users": ADMIN,
        "bootstrap_admin_api_key": bootstrap_key,
        "id_secret": secrets.token_hex(16),
        "job_config": {
            "runners": {"local": runner},
            "execution": {"default": "local", "environments": {"local": local}},
        },
    }
