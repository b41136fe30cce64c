"""Downloads, from a server on loopback that stands in for the publishers."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from alb.errors import DataUnavailable
from alb.lines.benchmarks import download_set, entries, set_status
from alb.lines.download import address, sources
from alb.lines.sets import InstanceSet, find_instance, load_instances
from tests.tables.files import refusal

GRAPH = b"2\r\n3\r\n4\r\n1,2\r\n-1,-1\r\n"
FILE = "scholl/BUXEY.IN2"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves one small graph as every Scholl file, whose hashes are set to match."""
    state = SimpleNamespace(body=GRAPH, length=len(GRAPH), status=200, asked=[], folder=tmp_path / "data")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            self.send_response(state.status)
            self.send_header("Content-Length", str(state.length))
            self.end_headers()
            self.wfile.write(state.body)

        def log_message(self, *_):
            pass

    for entry in entries("scholl_salbp1"):
        monkeypatch.setitem(sources()[entry.file], "sha256", hashlib.sha256(GRAPH).hexdigest())
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ALB_DATA_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("ALB_DATA", str(state.folder))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ALB_OFFLINE", raising=False)
        yield state
        server.shutdown()


def test_a_file_is_downloaded_on_first_use_only(mirror):
    for name in ("buxey_m9", "buxey_m7"):
        assert find_instance(name).line.times == (3, 4)
    assert mirror.asked == [f"/{FILE}"]


def test_a_set_downloads_with_progress(mirror):
    steps = []
    assert set_status("scholl_salbp1").files_present == 0
    assert download_set("scholl_salbp1", lambda *step: steps.append(step)).files_present == 25
    assert steps == [(done, 25) for done in range(1, 26)]


def test_only_the_chosen_instances_are_downloaded(mirror):
    assert len(load_instances(InstanceSet("scholl_salbp2", limit=2))) == 2
    assert mirror.asked == [f"/{FILE}"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"body": GRAPH[:9]}, "cut short"),
        ({"body": GRAPH[:9], "length": 9}, "cut short"),
        ({"status": 404}, "404"),
    ],
)
def test_a_failed_download_is_refused_by_name_and_never_kept(mirror, fault, words):
    vars(mirror).update(fault)
    message = refusal(find_instance, "buxey_m9")
    assert FILE in message and words in message
    assert not [path for path in mirror.folder.rglob("*") if path.is_file()]


def test_a_file_on_disk_is_checked_too(mirror):
    find_instance("buxey_m9")
    (mirror.folder / FILE).write_bytes(GRAPH.replace(b"\r", b""))
    assert find_instance("buxey_m9").line.times == (3, 4)
    (mirror.folder / FILE).write_bytes(GRAPH.replace(b"4", b"5"))
    assert "BUXEY.IN2 is cut short or changed" in refusal(find_instance, "buxey_m9")


def test_offline_nothing_is_tried_and_the_message_says_what_to_put_where(mirror, monkeypatch):
    monkeypatch.setenv("ALB_OFFLINE", "1")
    with pytest.raises(DataUnavailable) as caught:
        load_instances(InstanceSet("scholl_salbp2"))
    assert f"save {address(FILE)} as {mirror.folder / FILE}" in str(caught.value)
    assert not mirror.asked


def test_a_read_only_folder_gives_what_it_has_and_says_so(mirror):
    find_instance("buxey_m9")
    mirror.folder.chmod(0o555)
    told = []
    instances = load_instances(InstanceSet("scholl_salbp2"), tell=told.append)
    assert {instance.name[:5] for instance in instances} == {"buxey"}
    assert f"Only {len(instances)} of the 302" in told[0] and "read-only" in told[0]
    assert "TONGE70" in refusal(load_instances, InstanceSet("scholl_salbp2", only=("buxey_m9", "tonge_m9")))
    assert len(mirror.asked) == 1
    mirror.folder.chmod(0o755)


def test_the_address_pins_the_publishers_commit(monkeypatch):
    monkeypatch.delenv("ALB_DATA_URL", raising=False)
    assert address("otto/instance_n=20_1.alb") == (
        "https://raw.githubusercontent.com/jordipereiragude/salbp2instances/"
        "844e6372da359b1b53f933e7f6e7051b08a414f1/otto/small/instance_n=20_1.alb"
    )
