"""The code and the machine that a measurement came from."""

import subprocess
from functools import cache
from pathlib import Path

import psutil


@cache
def commit() -> str:
    """Return the commit at the first call, before the script's own results change the files."""
    describe = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    return subprocess.run(describe, capture_output=True, text=True, check=True).stdout.strip()


def processor() -> str:
    import torch

    speed = psutil.cpu_freq()
    instructions = torch.backends.cpu.get_cpu_capability()
    return f"{speed.current / 1000:.1f} GHz, {instructions}" if speed else instructions
