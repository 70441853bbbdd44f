"""The only way into or out of a matching unit.

A gateway sends *commands* and *queries*. The unit sends back *reports*, *notices* and *answers*.
All are values that nobody changes, and each direction keeps its order. A query is answered after
every effect of what was sent before it, so the query that asks nothing is a barrier.
"""
