"""What the table reader says of any file."""

from forebuy.messages.base import warning


class TableFile:
    """A file's text, sheets and layout."""

    other_sheets = warning(
        'Sheet "{sheet}" was read, but {others:listed} also fit. Choose with {setting[sheet]}.'
    )
