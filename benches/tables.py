"""Prints Markdown tables."""


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    row("---", *["--:"] * (len(cells) - 1))


def goal(text: str, is_met: bool) -> str:
    return text if is_met else f"{text}: **missed**"
