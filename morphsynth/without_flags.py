"""Messages for a window, where a flag of the command line is no remedy."""

import re
from collections.abc import Mapping

_FLAG = re.compile(
    r"--(pixel-size|nan|bits|with|channel|slice|time|series|volume|pick|classes|save|tile)\b"
    r"|\s-o\b|`morphsynth run|=\.\.\. in Python"
)
_JOINT = re.compile(r"(; or |; |, or |, so |: )")
_REMEDIES = {
    "nan": "replace them with a number",
    "bits": "save the image with 8 or 16 bits",
    "pick": "it is among the runners-up",
    "with": "only the command line and Python take a second image",
}


def without_flags(text: str, remedies: Mapping[str, str]) -> str:
    """Each remedy that names a flag becomes the window's own for that flag, or else is left out.

    >>> without_flags("it has no scale; give --pixel-size, or use pixels", {"pixel-size": "set one"})
    'it has no scale; set one, or use pixels'
    """
    text = re.sub(r" \([^()]*\)", lambda aside: "" if _FLAG.search(aside[0]) else aside[0], text)
    text = re.sub(r" for `(morphsynth )?learn`", "", text)
    text = re.sub(r"`morphsynth (words|primitives)`", "the manual", text)
    return "\n".join(_reworded(line, {**_REMEDIES, **remedies}) for line in text.split("\n"))


def _reworded(line: str, remedies: Mapping[str, str]) -> str:
    said, *rest = _JOINT.split(line)  # the first part is the cause
    lost_joint = ""
    for joint, part in zip(rest[::2], rest[1::2], strict=True):
        if flag := _FLAG.search(f" {part}"):
            part = remedies.get(flag[1] or "", "")
        if part and not (flag and part in said):
            said, lost_joint = said + (lost_joint or joint) + part, ""
        elif "or" not in joint:
            lost_joint = joint
    return said
