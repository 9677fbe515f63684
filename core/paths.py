"""Where the product's own data lies: under `config` in a wheel, at the root in a checkout."""

from pathlib import Path

PACKAGES = Path(__file__).resolve().parent.parent
_DATA = PACKAGES / "config" if (PACKAGES / "config" / "fixtures").is_dir() else PACKAGES
FIXTURES = _DATA / "fixtures"
TEMPLATES = _DATA / "templates"
MANUAL = _DATA / "docs"
MANUAL_SETTINGS = _DATA / "mkdocs.yml"
