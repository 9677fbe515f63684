"""The guided import of sales, known totals, balances, shares, degree days and factors.

`description.py` says what describes a kind of table, and `kinds/` has one description for each. `review.py`
takes a file through the same steps whatever its kind: `source`, `layout`, `conversion` and `faults`.
"""
