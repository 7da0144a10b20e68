"""What exported code has in the place of `primitives.remedies`: plain texts, in its own words."""

EXPORTED_REMEDIES = {
    "pixel_size": "give its pixel size, as in --pixel-size {} or with spacing= in Python",
    "bits": "give its depth, as in --bits {0} or bits={0} in Python",
    "nan": "replace the missing pixels with a number",
}


def Remedy(action: str, detail: object = "") -> str:
    """Something to do about an error."""
    return EXPORTED_REMEDIES[action].format(detail)


def Message(cause: str, *remedies: str) -> str:
    """The text of an error."""
    return f"{cause}; {', or '.join(remedies)}"
