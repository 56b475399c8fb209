"""Reading a report as its reader sees it."""

import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

_TEXTS = ("h1", "h2", "h3", "summary", "li", "p", "th", "td", "strong")
_TAGS = {*_TEXTS, "html", "head", "meta", "title", "style", "body", "header", "nav", "a", "main", "section", "div"}
_TAGS |= {"span", "ul", "table", "thead", "tbody", "tr", "figure", "img", "figcaption", "details", "footer"}


class Report(HTMLParser):
    """What a reader sees. Reading it also checks that the file needs nothing else and runs nothing."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.tables, self.figures = {tag: [] for tag in _TEXTS}, {}, {}
        self._open, self._title, self.html = [], "", path.read_text(encoding="utf-8")
        self.feed(self.html)
        assert not re.search(r"url\(|@import|https?:", self.html)
        assert not re.search(r"\b(None|nan|NaT)\b", " ".join(text for own in self.texts.values() for text in own))

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        assert tag in _TAGS
        assert attrs.get("href", "#").startswith("#")
        assert not any(name.startswith("on") for name in attrs)
        if tag == "img":
            svg = base64.b64decode(attrs["src"].removeprefix("data:image/svg+xml;base64,"), validate=True)
            assert not re.search(rb'href="(?!#|data:)', svg)
            self.figures[attrs["alt"]] = [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]
        elif tag == "table":
            self.tables[self._title], self._headings = [], len(self.texts["th"])
        elif tag == "tr":
            self._cells = len(self.texts["td"])
        elif tag in _TEXTS:
            self._open.append(tag)
            self.texts[tag].append("")

    def handle_data(self, data):
        for tag in self._open:
            self.texts[tag][-1] += data

    def handle_endtag(self, tag):
        if tag in _TEXTS:
            self._open.remove(tag)
        if tag in ("h3", "summary"):
            self._title = re.sub(r" \(\d+ rows.*", "", self.texts[tag][-1])
        elif tag == "tr" and (cells := self.texts["td"][self._cells :]):
            cells = [cell.replace("−", "-").replace("\N{NON-BREAKING HYPHEN}", "-") for cell in cells]
            self.tables[self._title].append(dict(zip(self.texts["th"][self._headings :], cells, strict=True)))
