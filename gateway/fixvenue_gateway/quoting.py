"""A client's value, made short and printable, to go in a refusal's text or a log line."""


def quoted(value: str) -> str:
    return ascii(value if len(value) <= 64 else value[:64] + "...")
