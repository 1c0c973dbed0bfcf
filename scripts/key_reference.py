#!/usr/bin/env python3
"""Print docs/job-keys.md, from datasets/job.schema.json."""

import json
from pathlib import Path
from typing import Any

Schema = dict[str, Any]
# These have all the keys of another object, and only their own are listed.
EXTENDS = {
    "strategy": "region",
    "override": "strategy",
    "skin_zone": "region",
    "size_region": "region",
    "can": "region",
    "support": "region",
}


def values_of(key: Schema) -> str:
    if "$ref" in key:
        name = key["$ref"].rpartition("/")[2]
        return f"[{name}](#{name})"
    if "enum" in key:
        return ", ".join(f"`{choice}`" for choice in key["enum"])
    if "items" in key:
        return f"{key.get('maxItems', 'list')} of {values_of(key['items'])}"
    if "minimum" in key:
        return f"{key['minimum']:.10g} to {key['maximum']:.10g}"
    if "object" in key["type"]:
        return "keys with lists"
    return "true, false" if "boolean" in key["type"] else "text"


def default_of(key: Schema) -> str:
    return (
        ""
        if key.get("default") in (None, "", [], {})
        else f"`{json.dumps(key['default']).replace('.0,', ',').replace('.0]', ']').removesuffix('.0')}`"
    )


def main() -> None:
    schema = json.loads((Path(__file__).parents[1] / "datasets/job.schema.json").read_text())
    objects = {"job": schema, **dict(sorted(schema["$defs"].items()))}
    print(
        "# Job keys\n\nEvery key of a [job file](job-file.md). Lengths are mm, times s and angles degrees, unless a name says otherwise."
    )
    print("`scripts/update-docs` writes this page from `io/job/keys.hpp`.")
    for name, definition in objects.items():
        inherited = objects[EXTENDS[name]]["properties"] if name in EXTENDS else {}
        print(f"\n## {name}\n")
        if inherited:
            print(f"The keys of a [{EXTENDS[name]}](#{EXTENDS[name]}), and:\n")
        print("| Key | Values | Default | Meaning |\n|---|---|---|---|")
        for key, details in definition["properties"].items():
            if key not in inherited:
                print(f"| `{key}` | {values_of(details)} | {default_of(details)} | {details['description']} |")


if __name__ == "__main__":
    main()
