"""The errors and warnings that both packages raise for a user's mistake."""


class AtmgridError(ValueError):
    """Bad input. The message names the file or key, the cause and the remedy."""


class OffGridError(AtmgridError):
    """A query lies outside the models that a cube holds."""


class AtmgridWarning(UserWarning):
    """Input that is usable, but that the user should look at."""
