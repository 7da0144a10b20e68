"""`morphsynth export`, `check` and `fmt`."""

from pathlib import Path

from dsl.parser import parse_script
from dsl.printer import show_script
from morphsynth.files import read_text, write_text
from morphsynth.program import load


def export(path: Path, output: Path | None) -> None:
    source = load(path).to_python()
    if output is None:
        print(source, end="")
    else:
        write_text(output, source, protected=[path])
        print(f"wrote {output}")


def check(paths: list[Path]) -> None:
    for path in paths:
        load(path)
        print(f"{path}: ok")


def fmt(paths: list[Path], *, only_check: bool) -> int:
    """Returns the exit status. No file changes unless all of them parse."""
    texts = {path: read_text(path) for path in paths}
    tidied = {path: show_script(parse_script(text, str(path))) for path, text in texts.items()}
    changed = [path for path in texts if tidied[path] != texts[path].replace("\r\n", "\n")]
    for path in texts:
        if path in changed and not only_check:
            write_text(path, tidied[path])
        change = "would change" if only_check else "reformatted"
        print(f"{path}: {change if path in changed else 'unchanged'}")
    return int(only_check and bool(changed))
