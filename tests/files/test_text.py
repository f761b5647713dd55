"""Bytes to text."""

import pytest

from forebuy.errors import InputError
from forebuy.files.text import decode

TEXT = 'name = "Café crème, 5 €"\nhorizon = 4\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "a.toml")[0] == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("コーヒー豆の仕入れ計画です", "cp932"),
        ("我们公司的咖啡豆采购计划", "gbk"),
        ("우리 회사의 커피 구매 계획", "cp949"),
        ("План закупки кофе на следующий год", "cp1251"),
    ],
)
def test_a_code_page_is_told_from_its_words(text, encoding):
    assert decode(f'name = "{text}"'.encode(encoding), "a.toml")[0] == f'name = "{text}"'


def test_a_stray_byte_does_not_garble_the_rest():
    assert decode("crème ".encode() + "café".encode("cp1252"), "a")[0] == "crème café"


def test_binary_content_is_refused_by_name():
    with pytest.raises(InputError, match=r"a\.toml: is not a text file"):
        decode(bytes(range(1, 128)) * 4, "a.toml")
