"""The time and memory of a whole command."""

import subprocess
import sys

# A child's peak starts at its parent's, so a small process in between runs the command.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(*words: str) -> tuple[float, int]:
    """The seconds and the peak megabytes of one ``orbgrand`` command, its helpers included."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "orbgrand", *words]
    seconds, kilobytes = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return float(seconds), int(kilobytes) // 1024
