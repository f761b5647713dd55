"""What the table reader says of any file."""

from forebuy.messages.base import note, warning

_GUESSED = (
    "The text is not plain UTF-8, and was read as {encoding}. If names look wrong, use "
    "{setting[encoding]}."
)
_MERGED = (
    'The rows with {labels:listed 4} under "{column}" were read as one series, as their values '
    "show no gap. For one alone, use {setting[where]}."
)


class TableFile:
    """A file's text, sheets and layout."""

    no_such_name = note('has no {what} "{name}"')
    likely_encoding = note(_GUESSED)
    guessed_encoding = warning(_GUESSED)
    other_sheets_fit = warning(
        'Sheet "{sheet}" was read, but {others:listed} also fit. Choose with {setting[sheet]}.'
    )
    sheet_unread = warning(
        'Sheet "{sheet}" was not read: it {cause}. If you need it, delete its stray cells or save '
        "it as CSV."
    )
    other_sheets = note("Other sheets: {names:listed 12}.")
    other_columns = note("Other columns: {names:listed 12}.")
    unsaved_formulas = warning(
        'Formulas on sheet "{sheet}" have no saved value ({count:,}, the first in row {row}). '
        "Open the workbook in a spreadsheet and save it."
    )
    rows_twice = warning("Every row of {file} is there twice, and counts once.")
    dates_across = note("The dates run across the columns.")
    periods_across = note("The periods run across the columns.")
    filled_down = note("Empty cells under {columns:listed} repeat the line above.")
    rows_chosen = note('The rows are those with {labels:listed} under "{column}".')


class TableCells:
    """Cells that should hold a number or a date."""

    decimal_comma = note("The numbers have a decimal comma.")
    thousands_by_sign = note(
        'In "{column}", the comma of {cell} was taken to group thousands, as is usual with that '
        "sign. If it is a decimal comma, use {setting[decimal]:,}."
    )
    mixed_units = warning('"{column}" mixes {units:listed}, and nothing was converted.')
    split_number = warning("In row {row}, {cause}. It was read as two. {remedy}")
    unreadable = warning(
        'Left out {count:counted row} with no readable {kind} in "{column}". In row {row}, {cause}.'
    )


class TableDates:
    """How dates were read."""

    column_taken = note(
        'Of the columns of dates, "{column}" was taken. For other dates, use '
        "{setting[date_column]}."
    )
    order = note("The dates are {order}: {text} is {day}.")
    serial_numbers = note("Dates are given as Excel's day numbers, counted from 1900.")
    unix_times = note("The dates are Unix times, read as days in UTC.")
    numbered_periods = note("The rows are numbered periods, not dates.")
    weeks = note("A week is dated its Friday.")
    longer_periods = note("A {period} is dated its first day.")
    absent = warning("There are no dates, so each row is one period, the oldest first.")
    newest_first = note("The rows were newest first, and have been sorted.")
    unsorted = note("The rows were in no date order, and have been sorted.")
    outlier = warning("The date in row {row}, {day}, lies far from all the others. Check its year.")


class SeriesFile:
    """How a table became one series."""

    price_column = note('"{column}" was taken as the price. For another, use {setting[column]}.')
    alternating_labels = warning(_MERGED)
    successive_labels = note(_MERGED)
    intraday_mean = note(
        "There are several values within the day for {count:counted date}: their mean is taken."
    )
    repeated_dates = warning(
        "More than one value was found for {count:counted date}, as in row {row}. Their mean was "
        "taken, and nothing was added up."
    )
