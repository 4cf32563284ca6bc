"""What a route costs and whether it is feasible, in three layers of rising effort.

`bound` rules out most insertion positions. `merge` prices the rest in constant time from cached
`segments`. `simulate` walks a route's `stops`, for what segments only estimate and for the written
schedule. All three take their formulas from `costs` and their checks from `constraints`.
"""
