"""NetCDF files as xarray and two outside programs read them."""

import json
import os
import subprocess
import warnings
from pathlib import Path

import pytest

# `make test-system` builds it. The programs bring their own versions of some of the product's libraries.
TOOLS = Path(os.environ.get("HEARTHCOUNT_NETCDF_TOOLS") or Path(__file__).parents[3] / ".venv/netcdf-tools")
EMIPROC = """
import json, sys
from emiproc.inventories.netcdf_raster import NetcdfRaster

x, y = sys.argv[2:]
inventory = NetcdfRaster(sys.argv[1], lon_name=x, lat_name=y, unit="kg/year/cell")
totals = inventory.total_emissions["1A4bi"].to_dict()
print(json.dumps({"year": int(inventory.year), "totals": totals}))
"""


def opened(path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4  # noqa: F401
    import xarray as xr

    return xr.load_dataset(path)


def _tool(name, *arguments):
    if not (TOOLS / "bin" / name).exists():
        pytest.skip("emiproc and the CF checker are not installed: run `make .venv/has-netcdf-tools`")
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return subprocess.run([TOOLS / "bin" / name, *arguments], capture_output=True, text=True, env=environment)


def read_by_emiproc(path, x="lon", y="lat"):
    done = _tool("python", "-c", EMIPROC, path, x, y)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def cf_findings(paths, report):
    """The IOOS checker's errors and warnings, by file. It takes the standard names from its own package."""
    done = _tool("compliance-checker", "--test=cf:1.8", "--format=json_new", f"--output={report}", *paths)
    assert report.exists() and "exceptions occurred" not in done.stderr + done.stdout, done.stderr
    found = {}
    for name, suites in json.loads(report.read_text()).items():
        checks = suites["cf:1.8"]
        assert checks["possible_points"] > 50
        failed = [each for each in checks["high_priorities"] + checks["medium_priorities"] if each["msgs"]]
        found[Path(name).name] = [message for each in failed for message in each["msgs"]]
    return found
