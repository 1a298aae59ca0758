"""Holds the values in `cases/` and in the manual to those of the real jq.

With `--write`, it records jq's values in `cases/`, where a new case needs only its expression.
"""

import re
import sys
from pathlib import Path

import jq

HERE = Path(__file__).parent
MANUAL = HERE.parents[2] / "docs/expressions.md"
ARROW = " #=> "


def value_of(expression: str) -> str:
    """jq's one result as JSON, or `error`. An expression that does not compile raises."""
    program = jq.compile(f"({expression}) | tojson")
    try:
        results = program.input_value(None).all()
    except ValueError:
        return "error"
    [result] = results
    return result


def recorded(line: str) -> str:
    if not line or line.startswith("#"):
        return line
    expression = line.partition(ARROW)[0]
    return f"{expression}{ARROW}{value_of(expression)}"


def main() -> int:
    wrong = []
    for path in sorted(HERE.glob("cases/*.jq")):
        lines = path.read_text(encoding="utf-8").removesuffix("\n").split("\n")
        right = [recorded(line) for line in lines]
        if "--write" in sys.argv:
            path.write_text("\n".join(right) + "\n", encoding="utf-8")
        else:
            wrong += [new for old, new in zip(lines, right, strict=True) if old != new]

    rows = re.findall(
        r"^\| `(.+?)` \| `(.+?)` \| `", MANUAL.read_text(encoding="utf-8"), re.MULTILINE
    )
    if not rows:
        wrong.append("the manual has no table of differences")
    for cell, stated in rows:
        expression = cell.replace(r"\|", "|")
        if (value := value_of(expression)) != stated:
            wrong.append(f"{expression}{ARROW}{value}")

    for line in wrong:
        print(f"jq says: {line}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
