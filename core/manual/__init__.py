"""The manual inside the service, so that help needs no internet and matches the installed version."""
