import os

import pytest

from judge.sandbox import Host

pytestmark = pytest.mark.usefixtures("full_sandbox")


@pytest.fixture(params=["run", "call", "interact"])
def read(request, python, scripted, tmp_path):
    """Try to read a file with `tmp_path` readable. Gives the host's pid, or None if that was refused."""

    def attempt(host, path):
        code = f"open({str(path)!r}).read(); os.write(2, b'%d' % os.getppid())"
        job = python(code, readable=(str(tmp_path),))
        if request.param == "run":
            outcome = host.run(job)
        elif request.param == "call":
            outcome = host.call(scripted(code, readable=(str(tmp_path),)))
        else:
            outcome = host.interact(job, python("")).program
        said = outcome.stderr.head(9999)
        return None if b"PermissionError" in said else int(said)

    return attempt


def test_hidden_paths_are_replaced_in_a_running_host(read, tmp_path):
    first, second = tmp_path / "first/1.ans", tmp_path / "second/1.ans"
    for path in first, second:
        path.parent.mkdir()
        path.write_text("42")
    with Host() as host:
        pid = read(host, first)
        assert pid
        host.hide((str(first.parent),))
        assert (read(host, first), read(host, second)) == (None, pid)
        paths = [str(second.parent)]
        host.hide(paths)
        assert (read(host, first), read(host, second)) == (pid, None)
        paths.append(str(first))
        host.hide(paths)
        assert (read(host, first), read(host, second)) == (None, None)


def test_the_workspace_stays_hidden(read, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with Host() as host:
        (host.private / "secret").write_text("42")
        host.hide(())
        assert read(host, host.private / "secret") is None


def test_the_same_tuple_is_not_resolved_again(tmp_path, monkeypatch):
    paths = (str(tmp_path),)
    resolved = []
    with Host(hidden=paths) as host, monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", resolved.append)
        host.hide(paths)
    assert resolved == []
