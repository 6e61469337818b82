"""The name of every key. rq's keys start with `rq:`."""

QUEUE = "fewsteps"
"""The rq queue. There is only one, since rq can lose a message when it listens to several."""

FORMAT = "fewsteps:format"
"""The version of the stored format."""

ACTIVE_JOBS = "fewsteps:active-jobs"
"""The set of the ids of jobs that have not ended."""

WAITING_JOBS = "fewsteps:waiting-jobs"
"""A sorted set of the jobs that no worker has yet taken, by when they were queued."""

RECOVERY_LOCK = "fewsteps:recovery-lock"
"""Held for a moment by the worker that last looked for stranded jobs."""

OUTBOX = "fewsteps:outbox"
"""A sorted set of "job URL" for each callback to deliver, by when it is due."""

OUTBOX_ATTEMPTS = "fewsteps:outbox-attempts"

CACHE_LEDGER = "fewsteps:cache-ledger"
CACHE_BYTES = "fewsteps:cache-bytes"

TURNS = "fewsteps:turns"
"""A hash of the seconds that each owner has lately had of the workers. See `turns.py`."""

DISK_IS_LOW = "fewsteps:disk-is-low"
"""Exists while the embedded store's disk, and not its memory, limits what it takes."""

NO_OWNER = "-"
"""The owner of everything in a service without keys."""


def owned(owner: str, name: str) -> str:
    return f"{owner}:{name}"


def jobs(owner: str) -> str:
    """A sorted set of the owner's job ids, which sort by age."""
    return f"fewsteps:jobs:{owner}"


def active_jobs(owner: str) -> str:
    return f"{ACTIVE_JOBS}:{owner}"


def new_jobs(owner: str) -> str:
    """A sorted set of the owner's jobs that have had no turn, by when they were queued."""
    return f"{TURNS}:new:{owner}"


def begun_jobs(owner: str) -> str:
    """A sorted set of its other jobs that may have a turn waiting, by when they last had one."""
    return f"{TURNS}:begun:{owner}"


def waiting_turns(job_id: str) -> str:
    """A list of the job's messages that are in the queue."""
    return f"{TURNS}:job:{job_id}"


def alignment(owner: str, alignment_id: str) -> str:
    return f"fewsteps:alignment:{owned(owner, alignment_id)}"


def cached(kind: str, name: str) -> str:
    return f"fewsteps:cache:{kind}:{name}"


def best_tree(owner: str, problem_key: str) -> str:
    """The shortest tree known for a problem."""
    return f"fewsteps:best-tree:{owned(owner, problem_key)}"


def work(owner: str, kind: str, key: str) -> str:
    """The id of the latest job that was given this work."""
    return f"fewsteps:work:{kind}:{owned(owner, key)}"


def request(owner: str, name: str) -> str:
    """The id of the job that a request with this name was given, for a day."""
    return f"fewsteps:request:{owned(owner, name)}"


def job(job_id: str) -> str:
    """The job's record."""
    return f"fewsteps:job:{job_id}"


def inputs(job_id: str) -> str:
    """A hash of the job's `problem` and, until its result is stored, its `settings`."""
    return f"fewsteps:inputs:{job_id}"


def states(job_id: str) -> str:
    """A hash from a chain's number to its saved state, kept until the job's result is stored."""
    return f"fewsteps:states:{job_id}"


def shared_progress(job_id: str) -> str:
    """The clock and the best length that a job's chains share, kept until the job ends."""
    return f"fewsteps:board:{job_id}"


def result(job_id: str) -> str:
    return f"fewsteps:result:{job_id}"


def ending(job_id: str) -> str:
    """A short-lived stream that gets an entry when the job ends. Long polls block on it."""
    return f"fewsteps:ending:{job_id}"


def lease(job_id: str, chain: int, turn: int) -> str:
    """Exists while a live worker has this turn, and expires by the server's clock."""
    return f"fewsteps:lease:{job_id}:{chain}:{turn}"


def message(job_id: str, chain: int, turn: int) -> str:
    """The rq id of the message that offers this turn."""
    return f"{job_id}-{chain}-{turn}"
