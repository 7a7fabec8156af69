"""Reading stored analyses under load, beside nginx serving the same bytes from files."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import audio, catalogue
from .daemon import ANALYSES, HOST, Daemon, free_port, listening, serve
from .figures import Figure
from .plan import BenchError, Plan
from .process import cores, run

CONNECTIONS = 16
WORKERS = 2
QUEUED_AUDIO_SECONDS = 4000  # for each worker and second of load: more than it can analyse
NGINX_SETTINGS = """
daemon off;
worker_processes WORKERS;
pid nginx.pid;
events {}
http {
    access_log access.log;
    client_body_temp_path temp;
    fastcgi_temp_path temp;
    proxy_temp_path temp;
    scgi_temp_path temp;
    uwsgi_temp_path temp;
    default_type application/json;
    sendfile on;
    tcp_nopush on;
    keepalive_requests 1000000;
    server { listen ADDRESS; root files; }
}
"""


@contextmanager
def nginx(documents: list[bytes]) -> Iterator[int]:
    """Serves the documents as /0, /1 and so on, at the port that it gives."""
    port = free_port()
    # Under root its workers run as nobody, who may be unable to enter the checkout.
    with tempfile.TemporaryDirectory(prefix="clavis-bench-") as name:
        folder = Path(name)
        (folder / "files").mkdir()
        for number, document in enumerate(documents):
            (folder / "files" / str(number)).write_bytes(document)
        for path in [folder, *folder.rglob("*")]:
            path.chmod(0o755)
        settings = NGINX_SETTINGS.replace("WORKERS", str(WORKERS))
        (folder / "nginx.conf").write_text(settings.replace("ADDRESS", f"{HOST}:{port}"))
        command = [*cores(WORKERS), "nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with listening(command, port, folder / "log"):
            yield port


def load(plan: Plan, port: int, targets: list[str], gzip: bool) -> dict[str, float]:
    with plan.scratch() as scratch:
        (scratch / "targets").write_text("\n".join(targets))
        command = ["wrk", "--threads", 1, "--connections", CONNECTIONS]
        command += ["--duration", plan.scale.load_seconds]
        command += ["--script", Path(__file__).with_name("load.lua")]
        command += ["--header", "Accept-Encoding: gzip"] if gzip else []
        printed = run([*command, f"http://{HOST}:{port}", "--", scratch / "targets"]).output
    found: dict[str, float] = json.loads(printed.splitlines()[-1])
    if found["errors"] or not found["rate"]:
        raise BenchError(f"requests failed under load:\n{printed}")
    return found


def against_nginx(plan: Plan, daemon: Daemon, name: str, targets: list[str], gzip: bool) -> Figure:
    documents = [daemon.ask("GET", target, gzip=gzip) for target in targets]
    files = [f"/{number}" for number in range(len(documents))]
    with nginx(documents) as port:
        turns = [
            (load(plan, daemon.port, targets, gzip)["rate"], load(plan, port, files, gzip)["rate"])
            for _ in range(plan.scale.rounds)
        ]
    ours, theirs = (max(rates) for rates in zip(*turns, strict=True))
    basis = f"{ours:,.0f} against {theirs:,.0f} a second, {len(documents[0]) / 1000:.1f} kB each"
    measure, headline = f"{name}: rate against nginx", name.endswith("by id")
    return Figure(measure, ours / theirs, "×", basis, at_least=0.25, headline=headline)


def while_busy(plan: Plan, daemon: Daemon, name: str, targets: list[str], gzip: bool) -> Figure:
    """Songs, rather than one long job, so that results are being written meanwhile."""
    count = WORKERS * plan.scale.load_seconds * QUEUED_AUDIO_SECONDS // plan.scale.song_seconds
    jobs = [daemon.submit(edition) for edition in audio.editions(audio.song(plan), count)]
    found = load(plan, daemon.port, targets, gzip)
    if daemon.get(f"{ANALYSES}/{jobs[-1]}")["status"] != "queued":
        raise BenchError("the workers ran out of jobs before the load ended")
    catalogue.forget_uploads(plan, daemon)
    basis = f"at {found['rate']:,.0f} a second"
    return Figure(f"{name}: p99 with busy workers", found["p99_ms"], "ms", basis, 20)


def reads(plan: Plan) -> Iterator[Figure]:
    songs = catalogue.songs(plan)
    by_id = [f"{ANALYSES}/{analysis_id}" for analysis_id, _ in songs]
    by_hash = [f"{ANALYSES}?sha256={sha256}" for _, sha256 in songs]
    ways = [("by id", by_id, False), ("by id in gzip", by_id, True), ("by hash", by_hash, False)]
    with serve(plan, catalogue.filled(plan), prefix=cores(WORKERS)) as daemon:
        if not daemon.get(by_hash[0])["items"]:
            raise BenchError("a stored analysis was not found by its hash")
        catalogue.forget_uploads(plan, daemon)
        for measure in (against_nginx, while_busy):
            for way, targets, gzip in ways:
                yield measure(plan, daemon, f"{plan.scale.stored:,} stored, {way}", targets, gzip)
