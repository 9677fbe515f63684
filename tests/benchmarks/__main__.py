"""`python -m tests.benchmarks [NAME...]` prints the measurements of docs/benchmarks.md. They are no tests.

With no name, all are run. They use SQLite unless they say otherwise. The `limits_*` benchmarks,
`coverage_domains`, `small_cells` and `interviewers` are reported on the pages of what they measure.
"""

import pkgutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
wanted = sys.argv[1:] or [
    name for name in names if name not in ("__main__", "imputation", "measure", "released")
]
if len(wanted) == 1:
    print(f"\n{wanted[0]}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        import_module(f"tests.benchmarks.{wanted[0]}").main(Path(folder))
else:
    for name in wanted:  # a process each, since Django keeps the first database that it was given
        subprocess.run([sys.executable, "-m", "tests.benchmarks", name], check=True)
