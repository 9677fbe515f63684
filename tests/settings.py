"""The product's settings, with a data folder that lasts as long as the tests."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(50_000)  # as the command does, since loading libraries sets off hundreds of collections
os.environ["HEARTHCOUNT_HOME"] = tempfile.mkdtemp(prefix="hearthcount-tests-")
atexit.register(shutil.rmtree, os.environ["HEARTHCOUNT_HOME"], ignore_errors=True)

from config.settings import *  # noqa: F403
from config.settings import DATABASES, HOME

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "tests.sqlite3")}  # a file, as threads need
else:
    DATABASES["default"]["TEST"] = {"NAME": f"hearthcount_tests_{os.getpid()}"}
WHITENOISE_AUTOREFRESH = True  # or each test client would list all static files before its first request
CELERY_BROKER_URL = "memory://"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
