"""Limb-darkening laws: their formulae, their fits to a cube, and the paper's linearised cube."""

from .formulae import LAWS, limb_law

__all__ = ["LAWS", "limb_law"]
