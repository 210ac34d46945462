"""Usage: archive_folder.py FOLDER [SCHEDULER]

Archives a tree on a Dask cluster, a folder to a task. Every worker needs img-encode, and must see
the tree at the same path. A task whose worker dies runs again, and goes on where that one was.
"""
import os
import subprocess
import sys

from distributed import Client


def archive(*arguments: str) -> None:
    subprocess.run(["img-encode", "-q", "-r", "--rm", "--", *arguments], check=True)


def main(folder: str, scheduler: str | None = None) -> None:
    folder = os.path.abspath(folder)
    parts = [entry.path for entry in os.scandir(folder) if entry.is_dir(follow_symlinks=False)]
    with Client(scheduler) as client:
        client.gather(client.map(archive, parts, pure=False))
    archive(folder)  # the files that are in none of those


if __name__ == "__main__":
    main(*sys.argv[1:])
