"""`backtest --real-sales` for an order list: its lines through their own past. Start at `run`.

sampling     which lines stand for a long list
grouping     which of them share a depot or a supplier's shipments
steps        the days of a replay, and the sales of each
group        those days, played on a worker
stock_point  one line's shelf, and its track
past_items   the line as it stood on an order day
by_list      the list's orders and transfers on that day
by_rule      a spreadsheet's
own_buying   the stock that the ledger's purchases gave
"""

from forebuy.orders.replay.run import backtest_orders, replay_list, replay_sample

__all__ = ["backtest_orders", "replay_list", "replay_sample"]
