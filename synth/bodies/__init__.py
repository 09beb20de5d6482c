"""The things that shine or stand in the way, each at many phases at once.

A body's light is an integral over a family of straight lines on the sky. Each line is cut where it crosses an
edge, its hidden pieces are dropped, and Gauss rules are laid along the rest and across the family.
"""
