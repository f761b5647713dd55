"""The one count of cores, for worker processes and threads alike."""

ONE_CORE = {"LOKY_MAX_CPU_COUNT": "1"}
"""The environment of a process that has a core to itself, and must leave the others alone."""


def cores() -> int:
    """The cores that this process may use, within any container's limit."""
    import loky

    return int(loky.cpu_count())
