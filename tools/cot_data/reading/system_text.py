"""Text that comes from the command line or the file system."""


def legible(text: str) -> str:
    """Under an ASCII locale, Python hands over the UTF-8 of Ağrı as bytes that it could not decode."""
    return text.encode(errors="surrogateescape").decode(errors="replace")
