import csv
import io
import zipfile

import pytest

from judge.engine.judge import Judge
from judge.grading.cpu_timeout import CpuTimeout
from judge.grading.intake.download import read_class
from judge.grading.intake.entries import EntryReader
from judge.grading.rubric import Rubric
from judge.sandbox import probe_protections


@pytest.fixture(scope="session")
def sandboxed():
    if missing := probe_protections().missing:
        pytest.skip(f"grading requires the sandbox, which here lacks {', '.join(missing)}")


@pytest.fixture(scope="session")
def zipped():
    """The bytes of a zip. A name given as bytes is stored as it is, without the flag for UTF-8."""

    def pack(files, method=zipfile.ZIP_DEFLATED):
        buffer, raw = io.BytesIO(), {}
        with zipfile.ZipFile(buffer, "w", method) as archive:
            for index, (name, data) in enumerate(files.items()):
                if isinstance(name, bytes):
                    stand_in = f"<{index}".ljust(len(name), ">")
                    raw[stand_in.encode()], name = name, stand_in
                archive.writestr(name, data)
        data = buffer.getvalue()
        for stand_in, name in raw.items():
            data = data.replace(stand_in, name)
        return data

    return pack


@pytest.fixture(scope="session")
def write():
    def write_files(folder, files):
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return folder

    return write_files


@pytest.fixture(scope="session")
def reading_timeout():
    with CpuTimeout(EntryReader.__module__) as timeout:
        yield timeout


@pytest.fixture(scope="session")
def intake(reading_timeout):
    """Read a class without running it: its submissions by the students' keys."""
    with Judge() as judge:

        def read(path, **rubric):
            submissions = read_class(path, EntryReader(Rubric((), **rubric), judge, reading_timeout))
            return {work.student.key: work for work in submissions}

        yield read


@pytest.fixture(scope="session")
def rows():
    def read(path):
        with open(path, encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read
