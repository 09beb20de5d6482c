"""The experiments of Orosz & Hauschildt (2000)."""
