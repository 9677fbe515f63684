"""Small studies that come with the product, and run as they are."""

from pathlib import Path

from core.paths import FIXTURES
from core.problems import InputError, Problem, listing, suggestion

EXAMPLES = {
    "survey": "A synthetic survey of 300 households, from answers to PM2.5",
    "balance": "A synthetic energy balance, divided among appliances by shares",
    "norway": "Norway's PM10 from its published wood use and factors",
}


def example_files(name: str) -> dict[str, bytes]:
    if name not in EXAMPLES:
        raise InputError(Problem("There is no such example.", suggestion(name, EXAMPLES), value=name))
    return {path.name: path.read_bytes() for path in sorted((FIXTURES / "examples" / name).iterdir())}


def write_example(name: str, folder: Path) -> None:
    """A file that is already there, and differs, may hold someone's work. Then nothing is written."""
    files = {folder / file: content for file, content in example_files(name).items()}
    try:
        changed = [
            path.name for path, content in files.items() if path.exists() and path.read_bytes() != content
        ]
        if changed:
            message = f"The example would overwrite {listing(changed)}."
            raise InputError(Problem(message, "Choose another folder.", str(folder)))
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
    except OSError as error:
        message = f"The example cannot be written here. {error.strerror}."
        raise InputError(Problem(message, "Choose another folder.", str(folder))) from None
