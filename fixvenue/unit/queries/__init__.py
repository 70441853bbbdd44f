"""The queries behind the control API. Each runs inside the unit, and answers with values."""
