"""`backtest --real-sales` for an order list: each line through its own past. Start at `run`.

steps        the days of a replay, and the sales of each
past_items   the item as it stood on an order day
line         the list's orders and a spreadsheet's on one shelf, on a worker
own_buying   the stock that the ledger's purchases gave
sampling     which lines stand for a long list
"""

from forebuy.orders.replay.run import backtest_orders, replay_list, replay_sample

__all__ = ["backtest_orders", "replay_list", "replay_sample"]
