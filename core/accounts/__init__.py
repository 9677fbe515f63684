"""What fits django-allauth to our accounts: who is let in, by which ways, and the mail that invites them.

Invitations and password resets are in `core/actions/links.py`, and the rule of who needs a second factor is
in `core/actions/second_factors.py`. Counts of wrong attempts are in the database, so all web processes share
them. An attempt beyond a limit gets 429.
"""
