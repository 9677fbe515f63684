"""Where uploads and results are kept: a folder in the home, or a bucket of an S3-compatible store.

Either is Django's `default_storage`. Only `bucket.py` imports boto3, and only the settings name that module.
"""
