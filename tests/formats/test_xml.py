import pytest

from tests.formats.spectra.files import write
from xlchain.errors import XlchainError
from xlchain.formats import xml
from xlchain.formats.streams import open_input


def parse(folder, text, tags=("item",), starts=()):
    with open_input(write(folder, text)) as source:
        yield from xml.iterparse(source, tags, starts)


def test_elements_come_in_order_whatever_their_namespace(tmp_path):
    text = '<r xmlns="a" xmlns:b="b"><list n="1"><item n="2"/><x/><b:item n="3"/></list></r>'
    found = [(xml.local_name(e), e.get("n")) for e in parse(tmp_path, text, starts=["list"])]
    assert found == [("list", "1"), ("item", "2"), ("item", "3")]


def test_items_are_whole_and_the_tree_stays_small(tmp_path, monkeypatch):
    monkeypatch.setattr(xml, "_CHUNK_BYTES", 100)
    item = "<item>" + "<part>a &amp; b</part>" * 20 + "</item>"
    text = "<r><unwanted>" + "<x/>" * 999 + "</unwanted><list>" + item * 50 + "</list></r>"
    sizes = []
    for element in parse(tmp_path, text):
        assert [part.text for part in element] == ["a & b"] * 20
        sizes.append(sum(1 for _ in element.getroottree().iter()))
    assert len(sizes) == 50
    assert max(sizes) < 60


def test_long_text_is_allowed(tmp_path):
    (item,) = parse(tmp_path, f"<r><item>{'A' * 11_000_000}</item></r>")
    assert len(item.text) == 11_000_000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY e "text">]']
)
def test_a_doctype_is_refused(tmp_path, doctype, encoding):
    other = write(tmp_path, '<!ENTITY e "text">', "other").as_uri()
    text = f"<!-- c --><!DOCTYPE r {doctype.format(other)}><r><item>&e;</item></r>"
    with pytest.raises(XlchainError, match="has a DOCTYPE"):
        next(parse(tmp_path, text.encode(encoding)))


def test_a_doctype_hidden_by_an_encoding_is_refused(tmp_path):
    text = (
        '<?xml version="1.0" encoding="UTF-7"?><!-- +AC0ALQA+- <!DOCTYPE r><!-- --><r><item/></r>'
    )
    with pytest.raises(XlchainError, match=r"DOCTYPE|damaged"):
        next(parse(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<r>\n<item>", "line 2: the XML is cut short"),
        ("<r>\n<item></other></r>", "line 2: the XML is damaged"),
        ("<r>\n<item>&unknown;</item></r>", "line 2: the XML is damaged"),
        ("<r/><r/>", "damaged"),
        ("<r>" * 5000 + "</r>" * 5000, "nested over 2048 deep"),
        ("<r><item>" + "<x a='' b=''/>" * 400_000 + "</item></r>", "1,000,000 tags"),
        ("plain words", "not XML"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_xml_is_refused(tmp_path, text, message):
    with pytest.raises(XlchainError, match=message):
        list(parse(tmp_path, text))


@pytest.mark.parametrize("opening", ["<item>", "<other>", '<item a="', "<!--"])
def test_an_endless_element_is_refused(tmp_path, monkeypatch, opening):
    monkeypatch.setattr(xml, "MAX_XML_ELEMENT_BYTES", 100_000)
    with pytest.raises(XlchainError, match="one XML element has over"):
        list(parse(tmp_path, "<r>" + opening + "A" * 300_000))


def test_depth_is_limited_even_where_the_parser_allows_more(tmp_path, monkeypatch):
    monkeypatch.setattr(xml, "MAX_XML_DEPTH", 10)
    with pytest.raises(XlchainError, match="nested over"):
        list(parse(tmp_path, "<r>" * 11))
