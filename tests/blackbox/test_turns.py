"""Who goes first: short recordings, long ones and imports."""

import music
from decoders import children, endless, paused
from service import eventually


def frozen_decoders(daemon, count):
    """Holds that many runs where they are, however fast the machine."""
    (parent,) = children(daemon.process.pid)
    return paused(*eventually(lambda: len(found := children(parent)) == count and found))


def test_a_clip_passes_the_long_recordings_that_hold_every_worker(serve):
    daemon = serve("--workers", 2)
    ids = [daemon.post(endless(), wait=0, start=start).json["id"] for start in range(2)]
    eventually(lambda: all(daemon.analysis(each).json["progress"] > 0 for each in ids))
    with frozen_decoders(daemon, 2):
        ids.append(daemon.post(endless(), wait=0, start=2).json["id"])
        assert daemon.analyse(music.clip())["status"] == "done"
        statuses = [daemon.analysis(each).json["status"] for each in ids]
        assert statuses == ["running", "running", "queued"]
        assert daemon.delete(ids[0]).status == 204
        eventually(lambda: daemon.analysis(ids[2]).json["status"] == "running")
    gave_way = [line["try"] for line in daemon.log("job") if line["id"] == ids[2]]
    assert gave_way == [1]
