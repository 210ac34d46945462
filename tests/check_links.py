"""Usage: check_links.py PAGE.md...

Fails if a link in the pages names a file or a heading that is not there.
"""
import re
import sys
from pathlib import Path


def prose(page):
    return re.sub(r"^```.*?^```|^    [^\n]*", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def works(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.is_file() and (not anchor or anchor in anchors(target))


links = [(page, link) for page in map(Path, sys.argv[1:])
         for link in re.findall(r"\]\(([^)]+)\)", prose(page)) if "://" not in link]
assert links
broken = [f"{page}: {link}" for page, link in links if not works(page, link)]
sys.exit("\n".join(broken) or None)
