"""A backup is a zip file: `manifest.json`, `tables/<model>.jsonl` with a row to a line, and `files/`.

Rows are read and written through the models as the backup's own migrations left them. So a backup can be
taken before an upgrade, restored by any later version, and moved between SQLite and PostgreSQL.

Passwords and tokens stay valid after a restore, but everyone signs in again. If a stored file is missing, a
backup saves the rest and its command exits with 1. A bucket that is restored into must have nothing under
`uploads/` and `runs/`. A restore looks for the ledger of erasures in its own file store and in the folder
where the backup was made, and says so if it finds none.
"""
