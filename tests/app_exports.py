"""A few awkward exports, and the command line's list for them, for the app to match."""

import os
import re

import invented_exports
import pandas as pd

NASTY = "<script>alert(1)</script> [red]x **x** $5 and $6 :smile: ![a](b.png)"


def exports(folder, weeks_on=0):
    """Three exports, of which the stock sheet does not say which column is the stock."""
    frames = invented_exports.distributor(3, seed=3, weeks=30)
    sales, stock, ledger = (frames[name] for name in ("sales", "stock", "purchases"))
    stock = stock.rename(columns={"On hand": "Shelf A"}).assign(**{"Shelf B": 999})
    stock["Shelf A"] //= 2 + weeks_on
    stock["Description"] = [f"={at} {NASTY}" for at in range(len(stock))]
    sales["Invoice date"] += pd.Timedelta(weeks=weeks_on)
    folder.mkdir()
    chosen = {"sales": sales, "stock": stock.drop(columns="Unit cost"), "purchases": ledger}
    return invented_exports.write(chosen, folder)


def cells(path):
    """Every sheet's cells. The command line names a file with its folder, and the app cannot."""
    sheets = pd.read_excel(path, sheet_name=None, header=None, dtype=str, engine="calamine")
    return {
        name: sheet.fillna("").replace(re.escape(f"{path.parent}{os.sep}"), "", regex=True).to_csv()
        for name, sheet in sheets.items()
    }


def command_lines_list(cli, files, date):
    """Its JSON and its workbook's cells, for a fill rate of 97.5% and the stock on shelf A."""
    book, settings = (files["sales"].with_name(name) for name in ("orders.xlsx", "settings.toml"))
    settings.write_text("stock.fill_rate = 0.975")
    named = [part for kind, path in files.items() for part in (f"--{kind}", path)]
    options = ["--settings", settings, "--read", "stock.on_hand_column=Shelf A", "--workers", 1]
    run = cli("orders", *named, *options, "--date", date, "--out", book, "--json")
    return run.json, cells(book)
