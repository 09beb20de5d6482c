"""Write the manual's tables of keys, and the schemas for editors, from the models that check those keys.

    python docs/generate.py             rewrite whatever is out of date
    python docs/generate.py --check     only list it, and fail if there is any

A table stands in a page between ``<!-- keys: dotted.path.to.Model -->`` and ``<!-- end -->``.
"""

import argparse
import json
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import yaml

import synth
from atmgrid._support.key_tables import markdown_table
from atmgrid.grids.download import Download
from atmgrid.pipeline.config_keys import Config

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"(<!-- keys: ([\w.]+) -->).*?(<!-- end -->)", re.DOTALL)
SCHEMA_HEADING = (
    "# For editors; the workflow does not read it. Written by docs/generate.py in atmgrid's source.\n"
)


def with_tables(page: str) -> str:
    """A page's text with each marked table made afresh."""
    return BLOCK.sub(
        lambda block: f"{block[1]}\n\n{markdown_table(pkgutil.resolve_name(block[2]))}\n\n{block[3]}", page
    )


def generated() -> Iterator[tuple[Path, str]]:
    """Each file that depends on the models, and the text that it should hold."""
    for page in sorted((ROOT / "docs").rglob("*.md")):
        yield page, with_tables(page.read_text(encoding="utf-8"))
    for name, model in (("config", Config), ("download", Download)):
        schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | model.model_json_schema()
        text = yaml.safe_dump(json.loads(json.dumps(schema)), sort_keys=False, allow_unicode=True, width=110)
        yield ROOT / "workflow" / "schemas" / f"{name}.schema.yaml", SCHEMA_HEADING + text
    system = json.dumps(synth.System.model_json_schema(), indent=1, ensure_ascii=False)
    yield ROOT / "docs" / "system.schema.json", system + "\n"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--check", action="store_true", help="change nothing, and fail if a file is out of date"
    )
    check = parser.parse_args(arguments).check
    stale = {
        path: text
        for path, text in generated()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    }
    for path, text in stale.items():
        if check:
            print(f"{path.relative_to(ROOT)} is out of date. Run: python docs/generate.py")
        else:
            path.write_text(text, encoding="utf-8")
            print(f"Wrote {path.relative_to(ROOT)}")
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
