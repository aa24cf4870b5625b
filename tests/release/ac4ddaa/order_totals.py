"""reckon from Python: a row, a batch, and the rows that fail. It needs no other package."""

import reckon

program = reckon.compile("this.price * this.qty")
print("total:", program.evaluate({"price": 9.5, "qty": 3}))

# A pyarrow, Polars, pandas or DuckDB table, or a dict of NumPy arrays, goes in the same way.
orders = {"price": [9.5, 2.0, 1.0], "qty": [3, 4, None]}
totals = program.evaluate_batch(orders, on_error="null")
print("totals:", totals.to_list())
print("failed rows:", totals.failed_rows)
