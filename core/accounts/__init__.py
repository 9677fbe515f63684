"""What fits django-allauth to our accounts: who is let in, by which ways, and the mail that invites them."""
