"""What a dollar or a pound sign says about the comma in 1,500."""

import pytest

from forebuy.errors import InputError
from forebuy.files.tables import ReadOptions, Upload, read_table
from forebuy.messages.tables import TableCells

ISO = "2024-01-{}"


def table(cells, separator=",", date=ISO, other="x", **options):
    rows = [[date.format(13 + at), f'"{cell}"', f'"{other}"'] for at, cell in enumerate(cells)]
    text = "\n".join(map(separator.join, [["Date", "Price", "Other"], *rows]))
    return read_table(Upload("costs.csv", text.encode()), ReadOptions(**options))


@pytest.mark.parametrize("separator", ",\t")
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["$1,500", "$25", "$980"], [1500, 25, 980]),
        (["£1,500", "£12,250", "(£2,000)"], [1500, 12250, -2000]),
        (["US$ 1,500", "US$ 40"], [1500, 40]),
    ],
)
def test_the_sign_settles_the_comma_and_that_is_said(cells, expected, separator):
    read = table(cells, separator)
    assert list(read.numbers("Price")) == expected
    (note,) = read.notes
    assert TableCells.thousands_by_sign.made(note)
    assert note.facts == {"cell": cells[0], "column": "Price"}


@pytest.mark.parametrize(
    ("cells", "form"),
    [
        (["$1,500", "$25"], {"separator": ";"}),
        (["$1,500", "$25"], {"date": "{}.01.2024"}),
        (["$1,500", "$1.250"], {}),
        (["$1,500", "$2,5", "$3.5"], {}),
        (["$1,500", "2,500"], {}),
        (["R$ 1,500", "R$ 25"], {}),
        (["1,500 $", "25 $"], {}),
        (["€1,500", "€25"], {}),
    ],
)
def test_any_other_evidence_leaves_the_question(cells, form):
    with pytest.raises(InputError) as caught:
        table(cells, **form).numbers("Price")
    assert tuple(caught.value.choices) == (".", ",")


@pytest.mark.parametrize("evidence", [{"other": "2,5"}, {"decimal": ","}])
def test_a_decimal_comma_elsewhere_outweighs_the_sign(evidence):
    assert list(table(["$1,500", "$2"], **evidence).numbers("Price")) == [1.5, 2]
