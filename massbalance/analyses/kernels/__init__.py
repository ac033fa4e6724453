"""The compiled loops of the analyses. Each works on a copy, so the caller's flow cannot change.

copying    a private solver for a flow
searches   how much more can get from one vertex to another
routes     losses and gains, in terms of those searches
sandbox    the flow's value after each of many failures and repairs
outages    the random failures and repairs of one run
"""
