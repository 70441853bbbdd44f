"""The one error that means the user, not the program, has something to mend."""


class UserError(Exception):
    """A mistake in what was asked for. The command line prints it plainly and exits 2."""
