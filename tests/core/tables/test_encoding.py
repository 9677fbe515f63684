import pytest

from tests.core.tables.files import cells, read, refused


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_with_or_without_a_byte_order_mark(encoding):
    table = read("id,region\r\n1,Võru\r\n2,Нарва\r\n".encode(encoding))
    assert cells(table) == {"id": ["1", "2"], "region": ["Võru", "Нарва"]}


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1257", ["Võru", "Lääne-Viru", "Jõgeva", "TÜRI"]),
        ("cp1257", ["Tšehhi", "garaaž"]),
        ("cp1252", ["Tšehhi", "garaaž", "Põlva"]),
        ("cp1257", ["Rīga"]),
        ("cp1257", ["Cēsis", "Liepāja", "Ķekava", "Ikšķile"]),
        ("cp1257", ["Šiauliai", "Panevėžys"]),
        ("cp1252", ["Malmö", "Västerås", "Örebro"]),
        ("cp1252", ["København"]),
        ("cp1252", ["solid m³", "1\xa0200"]),
        ("cp1251", ["Нарва", "Кохтла-Ярве", "да"]),
    ],
)
def test_a_windows_code_page_is_told_from_its_words(encoding, words):
    text = "id;region\n" + "".join(f"1;{word}\n" for word in words)
    assert read(text.encode(encoding)).text("region").tolist() == words


def test_a_word_that_fits_two_code_pages_needs_the_setting():
    content = "id,region\n1,Ķekava\n".encode("cp1257")
    problem = refused(content)
    assert (problem.key, problem.row) == ("reading.households.encoding", 2)
    assert '"Ķekava" in cp1257 (Baltic), "Íekava" in cp1252' in problem.message
    assert read(content, encoding="cp1257").text("region").tolist() == ["Ķekava"]


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850"])
def test_another_code_page_is_refused_rather_than_garbled(encoding):
    content = "id,region\n1,Järva\n2,Võru\n3,Pärnu\n".encode(encoding)
    assert refused(content).key == "reading.households.encoding"


def test_files_joined_in_two_encodings_are_refused_at_the_first_foreign_row():
    assert refused("id,region\n1,Võru\n".encode() + "2,Põlva\n".encode("cp1257")).row == 3


@pytest.mark.parametrize("encoding", ["cp1257", "baltic", "hex", "ascii"])
def test_a_setting_that_cannot_be_right_is_refused(encoding):
    assert refused("id,region\n1,Võru\n", encoding=encoding).key == "reading.households.encoding"
