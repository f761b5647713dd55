"""A time of day as it is written after a date."""

import re

TIME = re.compile(
    r"(?:[T _]|, | at )(?: *(午前|午後|上午|下午|오전|오후))?"
    r" *(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r"(?: ?([AaPp])\.?[Mm]\.?)?(?: ?(?:Z|Uhr|[A-Z]{2,5}))?(?: ?[-+]\d\d?(?::?\d\d)?)?(?: \(.*\))?"
)
