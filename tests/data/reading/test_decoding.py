import pytest

from cot_common.errors import InputError
from cot_data.reading.context import Context
from cot_data.reading.decoding import decode

TURKISH = "id,name\n04,Ağrı\n34,İstanbul\n63,Şanlıurfa\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_a_word(encoding):
    context = Context(encoding="cp1252")
    assert decode(TURKISH.encode(encoding), "f", context) == TURKISH
    assert context.warnings == []


@pytest.mark.parametrize(
    ("text", "page"),
    [
        (TURKISH, "cp1254"),
        ("Aydın,Muğla", "cp1254"),
        ("Çorum,Düzce", "cp1254"),
        ("Zürich,Genève,Neuchâtel", "cp1252"),
        ("Logroño,Málaga", "cp1252"),
        ("Łódź,Poznań,Gdańsk", "cp1250"),
        ("Plzeň,Děčín,Přerov", "cp1250"),
        ("Šiauliai,Panevėžys,Klaipėda,Biržų", "cp1257"),
    ],
)
def test_a_code_page_is_found_by_its_alphabet_and_announced(text, page):
    context = Context()
    assert decode(text.encode(page), "f", context) == text
    assert "--encoding" in context.warnings[0]


@pytest.mark.parametrize(
    ("text", "page"),
    [("Aydın", "cp1254"), ("Isère", "cp1252"), ("Москва,Казань,Самара", "cp1251"), ("Αθήνα,Πάτρα", "cp1253")],
)
def test_a_doubtful_page_is_never_misread_and_the_option_settles_it(text, page):
    try:
        assert decode(text.encode(page), "f", Context()) == text
    except InputError as error:
        assert page in error.message and "--encoding" in error.message
    assert decode(text.encode(page), "f", Context(encoding=page)) == text


def test_one_stray_byte_in_utf8_is_located():
    with pytest.raises(InputError, match="f, row 5: this row is not UTF-8"):
        decode(TURKISH.encode() + b"19,\xc7orum\n", "f", Context())


def test_binary_is_refused():
    with pytest.raises(InputError, match="not text"):
        decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "f", Context())
