"""Reaching a scheduler, or starting one on this machine."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
from distributed import Client, LocalCluster, Security

from judge.errors import JudgeError

CONNECT_TIMEOUT_S = 10


@contextmanager
def connected(address: str, local_workers: int) -> Iterator[Client]:
    """`address` is `local`, a scheduler's address, or the path of its --scheduler-file."""
    with ExitStack() as stack:
        warnings.filterwarnings("ignore", message="Sending large graph")
        # Dask logs a lost connection as pages of tracebacks; the judge says it in a line.
        chatter = logging.getLogger("distributed.client")
        stack.callback(chatter.setLevel, chatter.level)
        chatter.setLevel(logging.CRITICAL)
        try:
            _check_certificate(address)
            if address == "local":
                client = Client(stack.enter_context(_local_cluster(local_workers)), set_as_default=False)
            elif Path(address).is_file():
                client = Client(scheduler_file=address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
            else:
                client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            raise JudgeError(f"--cluster {address}: cannot reach a scheduler: {error}") from error
        stack.callback(client.close)
        yield client


def _check_certificate(address: str) -> None:
    """A client that lacks one fails in a state from which it takes 20 s to close."""
    target = Path(address).read_text() if Path(address).is_file() else address
    if "tls://" in target and Security().get_connection_args("client")["ssl_context"] is None:
        raise JudgeError(
            f"--cluster {address}: TLS needs the variables DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
        )


@contextmanager
def _local_cluster(workers: int) -> Iterator[LocalCluster]:
    # No web routes: the scheduler's HTTP port would serve any user of this machine.
    quiet = {"distributed.scheduler.http.routes": [], "distributed.worker.profile.enabled": False}
    with (
        dask.config.set(quiet),
        tempfile.TemporaryDirectory(prefix="judge-cluster-") as folder,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            local_directory=folder,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
