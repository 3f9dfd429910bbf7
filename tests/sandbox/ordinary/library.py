"""Uses much of the standard library, and prints what does not depend on where it runs."""

import asyncio
import getpass
import grp
import hashlib
import locale
import mimetypes
import mmap
import multiprocessing
import os
import platform
import pwd
import select
import shutil
import signal
import socket
import sqlite3
import subprocess
import tempfile
import time
import uuid
import zipfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import shared_memory
from pathlib import Path


def add_one(value):
    with value.get_lock():
        value.value += 1


def files():
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as nameless:
        first = Path(folder, "first")
        first.write_text("text")
        shutil.copy2(first, f"{folder}/copy")
        os.link(first, f"{folder}/link")
        with zipfile.ZipFile(f"{folder}/a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(first, "first")
        database = sqlite3.connect(f"{folder}/db")
        database.executescript("create table t(n); insert into t values (4)")
        print(database.execute("select n from t").fetchall(), sorted(os.listdir(folder)))
        database.close()
        nameless.truncate(10)
        print(mmap.mmap(nameless.fileno(), 10)[:2], shutil.disk_usage(folder).total > 0)


def look_ups():
    print(getpass.getuser(), pwd.getpwuid(os.getuid()).pw_name, grp.getgrgid(os.getgid()).gr_name)
    print(mimetypes.guess_type("a.html"), platform.system(), os.cpu_count(), socket.gethostname())
    print(locale.setlocale(locale.LC_ALL, ""), time.localtime(0).tm_zone, uuid.uuid4().version)
    print(hashlib.sha256(b"").hexdigest())


def threads_and_signals():
    with ThreadPoolExecutor(2) as pool:
        print(list(pool.map(abs, [-1, -2])))
    print(asyncio.run(asyncio.sleep(0, "awake")))
    rang = []
    signal.signal(signal.SIGALRM, lambda *_: rang.append(True))
    signal.setitimer(signal.ITIMER_REAL, 0.001)
    while not rang:
        select.select([], [], [], 0.001)


def processes():
    print(subprocess.run("echo b | tr b c | cat", shell=True, capture_output=True).stdout)
    os.chdir(Path(__file__).parent)
    for method in "fork", "forkserver":
        context = multiprocessing.get_context(method)
        value = context.Value("i", 1)
        child = context.Process(target=add_one, args=(value,))
        child.start()
        child.join()
        print(value.value)
    context = multiprocessing.get_context("fork")
    with context.Manager() as manager:
        print(list(manager.list([1, 2])))
    with ProcessPoolExecutor(2, context) as pool:
        print(list(pool.map(abs, [-1, -2])))
    memory = shared_memory.SharedMemory(create=True, size=10)
    memory.buf[0] = 9
    again = shared_memory.SharedMemory(memory.name)
    print(again.buf[0])
    again.close()
    memory.close()
    memory.unlink()


if __name__ == "__main__":
    files()
    look_ups()
    threads_and_signals()
    processes()
