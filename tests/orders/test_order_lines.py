"""Sales, ledgers and open orders as businesses have them. All are invented."""

import pytest
from orders.exports import BY_SHOP, SALES, STOCK, TODAY, account, codes, line, read, sold, weekly

from forebuy import InputError
from forebuy.files.systems import System

DOCUMENTS = ("Rechnung", "Angebot", "Lieferschein")
TWENTY_A_WEEK = {
    "a customer's number": ("Date,SKU,Qty,CustomerID", "{d},A1,20,17041"),
    "a count of lines": ("Date,SKU,Count,Qty,Gross Sales,Net Sales", "{d},A1,1,20,180,170"),
    "a total and a price": ("Date,SKU,Total,Price", "{d},A1,190,9.5"),
    "returns": ("Date,SKU,Units sold,Units returned", "{d},A1,23,3"),
    "dozens": ("Date,SKU,Qty,UOM", "{d},A1,8,Units", "{d},A1,1,Dozens"),
    "a unit in the cell": ("Date,SKU,Qty", "{d},A1,8", "{d},A1,1 dozen"),
    "a movement ledger": ("Date,Entry type,SKU,Qty", "{d},Sale,A1,-20", "{d},Purchase,A1,120"),
    "a return in one": ("Date,Type,SKU,Qty", *["{d},Sale,A1,-11"] * 2, "{d},Sale,A1,2"),
    "in and out": ("Date,Type,SKU,Qty", "{d},OUT,A1,20", "{d},IN,A1,120"),
    "a receipt": ("Date,Type,SKU,Qty", "{d},Issue,A1,20", "{d},GRN,A1,120"),
    "signs alone": ("Date,SKU,Qty change", "{d},A1,-20", "{d},A1,30"),
    "moves": ("Date,SKU,From,To,Qty", "{d},A1,Stock,Customers,20", "{d},A1,Vendors,Stock,99"),
    "a credit note": ("Date,Type,SKU,Qty", "{d},Invoice,A1,23", "{d},Credit note,A1,3"),
    "documents": ("Datum,Belegart,SKU,Stk", *(f"{{d}},{kind},A1,20" for kind in DOCUMENTS)),
    "all shops": ("Date,Store,SKU,Qty", "{d},N,A1,15", "{d},S,A1,5", "{d},All stores,A1,20"),
    "transfers": ("Date,Type,SKU,Qty", "{d},Sale,A1,20", "{d},Transfer,A1,30"),
    "a bank transfer": ("Date,Payment type,SKU,Qty", "{d},Sale,A1,5", "{d},Transfer,A1,15"),
    "a customer's purchase": ("Date,Event type,SKU,Qty", "{d},purchase,A1,20"),
    "names beside codes": ("Date,Item,Qty,SKU", "{d},Soap,15,A1", "{d},Soap,5,"),
    "a code with its name": ("Date,Product,Qty", "{d},[A1] Soap,15", "{d},[A1] Oat soap,5"),
}


@pytest.mark.parametrize("form", TWENTY_A_WEEK)
def test_the_units_sold(form):
    exports = read(sales=weekly(*TWENTY_A_WEEK[form]))
    assert (sold(exports), line(exports).unit_cost) == (20, None)
    assert abs(account(exports, "sales")["used"][1]) == 120
    assert set(codes(exports)) <= {"signed_ledger"}


@pytest.mark.parametrize("columns", ["Net Each", "Total", "Price", "Invoice No"])
def test_money_or_a_number_is_never_the_quantity(columns):
    with pytest.raises(InputError) as asked:
        read(sales=weekly(f"Date,SKU,{columns}", "{d},A1,52.35"))
    assert asked.value.setting == "sales.quantity_column"


@pytest.mark.parametrize(
    ("columns", "cells"), [("Discount %", "10"), ("Discount", "10%"), ("Discount amount", "20")]
)
def test_a_discount_comes_off_the_price(columns, cells):
    sales = weekly(f"Date,SKU,Qty,Price,{columns}", f"{{d}},A1,20,10,{cells}")
    assert line(read(sales=sales)).price == pytest.approx(9)


def test_promotions_in_words_and_with_a_slip():
    def promoted(*cells):
        rows = "\n".join(f"2026-11-{10 + at},A1,9,{cell}" for at, cell in enumerate(cells))
        exports = read(sales=f"Date,SKU,Qty,Promotion\n{rows}")
        return list(exports.history.rows("A1").frame["Promotion"]), codes(exports)

    assert promoted("3 for 2", "", "BOGOF")[0] == [1, 0, 1]
    marks, said = promoted(*["yes"] * 5, "no", "on0")
    assert (marks, "odd_promotion" in said) == ([1] * 5 + [0, 0], True)


@pytest.mark.parametrize("day", ["2027-11-30", "2062-11-30", "1970-01-01"])
@pytest.mark.parametrize("date", [TODAY, None])
def test_a_date_that_cannot_be_right_moves_nothing(day, date):
    exports, clean = read(sales=f"{SALES}\n{day},A1,4", date=date), read(date=date)
    rows, expected = (each.history.rows("A1") for each in (exports, clean))
    assert (exports.date, rows.until, len(rows.frame)) == (clean.date, expected.until, 6)
    assert account(exports, "sales")["a date that cannot be right"] == (1, 4)
    assert "impossible_dates" in codes(exports)


def test_an_export_that_was_pasted_twice_counts_once():
    exports = read(sales=f"{SALES}\n{SALES}")
    assert (sold(exports), codes(exports)) == (20, ["rows_twice"])


@pytest.mark.parametrize(
    "header",
    [
        "SKU,Oct 2026 Qty,Oct 2026 Value,Nov 2026 Qty,Nov 2026 Value",
        "SKU,Oct 2026,,Nov 2026,\n,Qty,Value,Qty,Value",
    ],
)
def test_months_with_a_quantity_and_a_value_each(header):
    exports = read(sales=f"{header}\nA1,18,45.5,20,50\nB2,1,2,3,4")
    assert list(exports.history.rows("A1").frame["quantity"]) == [18, 20]


def test_stale_sales_are_said_to_be():
    assert ("old" in codes(read(date="2027-01-04")), "old" in codes(read())) == (True, False)


def test_sales_with_no_shop_are_not_lost():
    stock = "SKU,Shop,On hand\nA1,North,1\nA1,High Street,1"
    exports = read(stock, BY_SHOP + "\n2026-11-30,,A1,60\n2026-11-30,Quay,A1,7")
    assert (sold(exports, shop="North"), sold(exports, shop="High Street")) == (40, 10)
    assert account(exports, "sales")["in a shop where the stock sheet lacks the item"] == (1, 7)


def test_a_sale_in_a_unit_that_cannot_be_converted_fails_its_item():
    sales = weekly("Date,SKU,Qty,Unit", "{d},A1,2,case", "{d},B2,5,each")
    exports = read("SKU,On hand,Unit\nA1,1,each\nB2,1,each", sales)
    assert [bool(each.stock.fault) for each in exports.lines] == [True, False]


FIFTEEN_TO_COME = {
    "still to be delivered": "SKU,Order quantity,Still to be delivered (qty)\nA1,140,15",
    "an unknown word": "SKU,Qty,Received,Baaki\nA1,140,125,15",
    "cancelled": "SKU,QuantityOrdered,QuantityCancelled,QuantityReceived\nA1,100,60,25",
    "returned": "SKU,Qty,Received Qty,Returned Qty\nA1,75,60,20",
    "a quote": "Document type,SKU,Qty\nOrder,A1,15\nQuote,A1,100\nReturn Order,A1,3",
    "closed": "SKU,Qty,Status\nA1,15,Not received\nA1,100,Received",
    "a date of receipt": "SKU,Qty,Date received\nA1,15,\nA1,100,2026-11-02",
    "an order's number": "Pedido,SKU,Cantidad\n1001,A1,15",
    "a share received": "SKU,Qty,% Received\nA1,60,75",
    "deleted": "SKU,Qty,Deletion indicator\nA1,15,\nA1,40,L",
    "only the bill is open": "SKU,Qty,Status\nA1,15,To Receive and Bill\nA1,40,To Bill",
    "for a customer": "SKU,Qty,Ship to\nA1,15,Warehouse\nA1,40,Customer (direct)",
    "a pack of its own": "SKU,Qty,Units per case,UoM\nA1,3,5,Case",
    "drop shipped": "SKU,Qty,Drop Ship\nA1,15,No\nA1,200,Yes",
    "dozens": "SKU,Qty,Unit\nA1,1.25,Dozens",
    "outers": "SKU,OrderedOuters,ReceivedOuters\nA1,4,1",
    "a name": "Product,Qty\nSoap,15",
}


@pytest.mark.parametrize("form", FIFTEEN_TO_COME)
def test_what_is_still_to_come(form):
    stock = "SKU,Name,On hand,Pack size,Lead days\nA1,Soap,10,5,7"
    exports = read(stock, open_orders=FIFTEEN_TO_COME[form])
    assert (line(exports).on_order, account(exports, "open_orders")["used"][1]) == (15, 15)
    assert codes(exports) == []


@pytest.mark.parametrize("cells", ["N/A,2026-12-10", "-5,2026-12-10", "5,9999-12-31", "5,soon"])
def test_a_doubtful_open_order_is_named_on_its_line(cells):
    exports = read(open_orders=f"SKU,Qty,Due\nB2,2,2026-12-14\nA1,{cells}")
    assert ("row 3" in line(exports).doubts[0], line(exports, "B2").doubts) == (True, ())


def test_an_order_with_no_shop_is_shared_by_sales():
    stock = "SKU,Shop,On hand\nA1,North,1\nA1,High Street,1"
    exports = read(stock, BY_SHOP, open_orders="SKU,Qty\nA1,100")
    assert [each.on_order for each in exports.lines] == [75, 25]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Unit,Unit price", "0.2,t,4000"),
        ("Unit price,Discount (%)", "5,10,60"),
        ("Price per 100 kg", "5,400"),
        ("Unit price,Currency", "5,8,USD"),
        ("Unit price,Currency,Exchange rate", "5,40,SEK,0.1"),
        ("Unit price,Per", "5,400,C"),
        ("Unit cost (pence)", "5,400"),
        ("Rate", "5 kg,4/kg"),
    ],
)
def test_a_ledger_s_cost_is_for_one_unit_in_our_money(columns, cells):
    exports = read(
        "SKU,On hand,Unit\nA1,10,kg",
        purchases=weekly(f"Date,Supplier,SKU,Qty,{columns}", f"{{d}},Alder,A1,{cells}"),
        suppliers="Supplier,Currency,Exchange rate\nBirch,USD,0.5",
    )
    assert line(exports).unit_cost == pytest.approx(4)


def test_a_purchase_far_ahead_sets_nothing():
    ledger = weekly("Date,Supplier,SKU,Qty,Cost each", "{d},Alder,A1,5,4") + "\n2062-01-01,B,A1,5,9"
    exports = read(purchases=ledger)
    assert (line(exports).supplier, line(exports).unit_cost) == ("Alder", 4)
    assert account(exports, "purchases")["after the day of the list"] == (1, 5)


def test_one_file_given_twice():
    with pytest.raises(InputError, match="the same table as the sales"):
        read(open_orders=SALES)
    priced = weekly("Date,SKU,Qty,Price", "{d},A1,20,9")
    assert "same_file" in codes(read(sales=priced, purchases=priced))


def test_the_wrong_file_is_said_to_be():
    with pytest.raises(InputError, match="looks like a stock sheet, not sales"):
        read(sales=STOCK)
    ledger = weekly("Date,Supplier,SKU,Qty,Unit cost", "{d},Alder,A1,5,4")
    assert "wrong_file" in codes(read(sales=ledger))


UNCLEAR = {
    "stock": "SKU,Stock Elm,Stock Quay,Lead time\nA1,4,6,3",
    "sales": weekly("Date,SKU,Qty web,Qty till", "{d},A1,4,6"),
    "open_orders": "SKU,Foo,Baz\nA1,5,7",
    "purchases": weekly("Date,SKU,Qty,Foo,Baz", "{d},A1,4,6,9"),
    "suppliers": "Supplier,Foo\nAlder,5",
}


def test_all_questions_come_at_once_and_none_answers_each():
    with pytest.raises(InputError) as asked:
        read(**UNCLEAR)
    questions = asked.value.questions
    assert {each.setting for each in questions} == {
        *("sales.quantity_column", "stock.on_hand_column", "stock.lead_time_unit"),
        *("open_orders.quantity_column", "purchases.cost_column"),
        "suppliers.supplier_minimum_column",
    }
    assert all(each.choices[-1] == "none" and str(each) in str(asked.value) for each in questions)
    exports = read(**UNCLEAR, read={each.setting: "none" for each in questions})
    assert (sold(exports), line(exports).stock.on_hand) == (1, 0)


def test_saved_choices_read_next_week_s_files(tmp_path):
    choices = {"stock.on_hand_column": "Stock Elm + Stock Quay", "stock.lead_time_unit": "weeks"}
    exports = read(UNCLEAR["stock"], read=choices)
    saved = System(name="mine", exports=[each.export for each in exports.taken.values()])
    (path := tmp_path / "mine.toml").write_bytes(saved.to_toml())
    later = read("Lead time,Stock Quay,SKU,Stock Elm\n2,1,A1,2", system=path)
    assert (line(later).stock.on_hand, line(later).lead_days, codes(later)) == (3, 14, [])
    assert "not_as_saved" in codes(read(system=path))
    path.write_text(path.read_text().replace("on_hand", "onhand"))
    with pytest.raises(InputError, match="on_hand_column"):
        read(system=path)
