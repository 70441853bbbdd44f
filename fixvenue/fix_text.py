"""Splits a FIX message that is only to be shown or judged. The gateway has its own parser."""


def split_fields(text: str, delimiter: str = "\x01") -> list[tuple[str, str]]:
    """Each field's tag and value, as they stand. It checks nothing, so it suits any transcript."""
    fields = (field.partition("=") for field in text.removesuffix(delimiter).split(delimiter))
    return [(tag, value) for tag, _, value in fields]
