"""The limits of floating-point numbers, where sums must allow for them."""

TINY = 1e-300
"""A floor under a divisor or a logarithm's argument that may be zero. It is too small to move any
real result, and far enough above the smallest float that an ordinary number over it is finite.
"""
