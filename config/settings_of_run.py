"""The settings of `hearthcount run`. Nobody signs in there, so it neither loads nor migrates allauth."""

from config import settings
from config.settings import *  # noqa: F403

INSTALLED_APPS = [app for app in settings.INSTALLED_APPS if not app.startswith("allauth")]
