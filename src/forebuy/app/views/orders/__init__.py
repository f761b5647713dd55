"""The pages of the order list."""

from forebuy.app.views.orders import columns, exports, item, lines, settings

PAGES = {
    "Exports": exports.show,
    "Columns": columns.show,
    "Settings": settings.show,
    "Orders": lines.show,
    "Needs attention": lines.show_attention,
    "An item's plan": item.show,
}
