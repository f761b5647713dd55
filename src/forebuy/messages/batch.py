"""What a run of many items says about itself."""

from forebuy.messages.base import warning


class Batch:
    threads = warning(
        "The cluster's workers have {threads} threads each, which take turns, so it ran slower "
        "than it could. Start them with `dask worker ADDRESS {options}`."
    )


class CatalogueRun:
    columns_passed_over = warning(
        "These columns are not scenario keys and were passed over: {columns:listed}."
    )
    column_like_key = warning('To plan with the column "{column}", head it {key}.')
    rows_left_out = warning("Rows of {file} that were not taken as items ({reason}): {rows}.")
    same_history = warning(
        'Every item takes the {what} of "{item}", because the base sets {key}. Remove that key to '
        "give each item its own {what}."
    )
    old_plans = warning(
        "Some plans date from {date}, as their inputs have not changed since. Check that the "
        "stock and the costs are today's."
    )
