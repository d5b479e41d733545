"""`meter.py REPORT PROGRAM...` runs a program and writes its status, core-seconds and peak bytes.

A process inherits its parent's peak memory. Started from this small script and not from the job,
a program is charged for its own.
"""

import os
import signal
import sys


def main(report: str, *command: str) -> None:
    ignored_by_python = (signal.SIGPIPE, signal.SIGXFSZ)
    try:
        child = os.posix_spawnp(command[0], command, os.environ, setsigdef=ignored_by_python)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")
    _, status, usage = os.wait4(child, 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w") as file:
        print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, peak, file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
