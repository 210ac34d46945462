"""Usage: kill_at_random.py FOLDER KILLS

Kills img-encode -r --rm and img-decode -r --rm at random moments. After each kill, every file must
be there as it was, or as the archive that an undisturbed run makes of it.
"""
import os
import random
import subprocess
import sys
import time
from pathlib import Path

folder, kills = Path(sys.argv[1]), int(sys.argv[2])
commands = [[name, "-q", "-r", "--rm", str(folder)] for name in ("img-encode", "img-decode")]


def read_files():
    return {str(path): path.read_bytes() for path in folder.rglob("*")
            if path.is_file() and path.suffix != ".tmp"}


def run(command):
    start = time.monotonic()
    subprocess.run(command, check=True)
    return time.monotonic() - start


originals = read_files()
seconds = [run(commands[0])]
archives = read_files()
seconds.append(run(commands[1]))
assert sorted(archives) == sorted(name + ".llim" for name in originals)

# LeakSanitizer complains if it is killed while it looks. It has seen the undisturbed runs.
os.environ["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"
random.seed(1)
while kills > 0:
    which = random.randrange(2)
    process = subprocess.Popen(commands[which])
    time.sleep(random.uniform(0, seconds[which]))
    process.kill()
    assert process.wait() <= 0
    kills -= process.returncode < 0
    found = read_files()
    assert found.items() <= {**originals, **archives}.items()
    assert all(name in found or name + ".llim" in found for name in originals)
