"""The pages and the API of back-checks, and their comparison with the interviews."""
