"""Chunks solved on a Dask cluster. A task is a pure function, so Dask may repeat a lost one."""

import logging
import operator
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from slopewise import job
from slopewise._version import VERSION
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError

CONNECT_SECONDS = 8.0
WORKER_SECONDS = 30.0  # how long a cluster may have no worker


@dataclass
class _Parcel:
    """A function that refuses to arrive where it would give other numbers."""

    function: Callable[[Floats], Floats]
    pickled: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self.pickled, VERSION)

    def __call__(self, u: Floats) -> Floats:
        return self.function(u)


@lru_cache(maxsize=4)
def _unpack(pickled: bytes, version: str) -> _Parcel:
    """Dask drops a worker's copy between batches. Each new one would prepare its model again."""
    from threadpoolctl import threadpool_limits

    if version != VERSION:
        raise ImportError(f"a worker has slopewise {VERSION}, and this is {version}")
    threadpool_limits(1, user_api="blas")
    return _Parcel(pickle.loads(pickled), pickled)


class Cluster:
    def __init__(self, address: str):
        try:
            import distributed
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install it: pip install distributed"
            ) from None
        if not address.strip():
            raise InputError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
        self._address, self._dask = address, distributed
        # Dask logs a traceback for each fault that is reported here in a sentence.
        self._log = logging.getLogger("distributed")
        self._client_log = logging.getLogger("distributed.client")
        self._levels = {log: log.level for log in (self._log, self._client_log)}
        for log in self._levels:
            log.setLevel(logging.CRITICAL)
        self._client: Any = None
        try:
            self._client = self._connect()
            self._require_same_dask()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._client is not None:
            with suppress(OSError):
                self._client.close(timeout=2)
        for log, level in self._levels.items():
            log.setLevel(level)

    def cores(self) -> int:
        """The workers' threads, once there are any."""
        deadline = time.monotonic() + WORKER_SECONDS
        with self._faults_explained():
            while not (count := sum(_in_time(self._client.nthreads, WORKER_SECONDS).values())):
                if time.monotonic() > deadline:
                    raise AnalysisError(
                        f"The scheduler at {self._address} has had no worker for "
                        f"{WORKER_SECONDS:g} s. Start one, with `dask worker {self._address}`, "
                        "and run the same command again."
                    )
                time.sleep(0.1)
        return int(count)

    def remote(self, function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """A function that waits while the cluster runs this one, which is sent only once."""
        # Not `scatter`: scattered data dies with its worker, whereas a task is run again.
        # Tasks name only the standard library, so the scheduler needs no slopewise.
        payload = pickle.dumps(_Parcel(function, self._dask.protocol.pickle.dumps(function)))
        with warnings.catch_warnings(), self._faults_explained():
            warnings.filterwarnings("ignore", "Sending large graph")
            loaded = self._client.submit(pickle.loads, payload, pure=False)
        return partial(self._call, loaded)

    def _connect(self) -> Any:
        connect = partial(
            self._dask.Client, self._address, timeout=CONNECT_SECONDS, set_as_default=False
        )
        try:
            with warnings.catch_warnings(action="ignore"):  # of versions, which are checked next
                return _in_time(connect, CONNECT_SECONDS + 1)
        except Exception as error:
            silent = isinstance(error, OSError)
            cause = f"within {CONNECT_SECONDS:g} s" if silent else f"({error})"
            raise InputError(
                f"No Dask scheduler answered at {self._address} {cause}. Check that it is running, "
                "and give the address that it printed, as tcp://HOST:PORT."
            ) from None

    def _require_same_dask(self) -> None:
        """Releases of Dask do not understand each other's tasks, and fail only after a minute."""
        with self._faults_explained():
            found = _in_time(self._client.get_versions, WORKER_SECONDS)
        ours = self._dask.__version__
        others = {f"the worker at {name}": each for name, each in found["workers"].items()}
        for who, each in ({"the scheduler": found["scheduler"]} | others).items():
            if (theirs := each.get("packages", {}).get("distributed") or ours) != ours:
                raise InputError(
                    f"This installation has Dask {ours}, and {who} has {theirs}. "
                    f"Install the same in both, as with: pip install distributed=={theirs}"
                )

    def _call(self, loaded: Any, u: Floats) -> Floats:
        with self._faults_explained():
            task = self._client.submit(operator.call, loaded, u, pure=False)
        while True:
            try:
                return task.result(timeout=5)
            except ImportError as error:
                raise InputError(
                    f"The cluster cannot load the model: {error}. "
                    f"Install slopewise {VERSION} for every worker."
                ) from None
            except self._dask.KilledWorker:
                self._require_same_dask()
                raise AnalysisError(
                    "Several workers died on one chunk of samples. Give them more memory, "
                    "and run the same command again."
                ) from None
            except (CancelledError, self._dask.comm.CommClosedError):
                raise self._lost() from None
            except TimeoutError:
                if task.status == "error":
                    task.result()  # the function's own error
                self.cores()
                self._require_same_dask()  # of any worker that has joined since

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except AnalysisError:
            raise
        except Exception:  # a closed client raises many kinds
            raise self._lost() from None

    def _lost(self) -> AnalysisError:
        return AnalysisError(
            f"The connection to the scheduler at {self._address} was lost. Start the cluster, "
            "and run the same command again."
        )


def _in_time(request: Callable[[], Any], seconds: float) -> Any:
    """Dask waits for ever on a peer that accepts a connection and then says nothing."""
    with job.running():
        return job.submit(request, 1).result(seconds)
