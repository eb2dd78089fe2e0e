"""Matching articles as ERPs write them, such as `[A1] Bottle` or `000123`, to the plant's own names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from planning.files.grid_to_table.cells import ParsedRow
from planning.files.table_to_plant.parsed_upload import NameSpellings, ParsedUpload
from planning.files.table_to_plant.stock import grouped
from planning.names import bare_code, codes_in
from planning.problems import Problem

_ARTICLE_FIELDS = ("article", "from_article", "to_article")


def match_listed_articles(upload: ParsedUpload) -> None:
    """Respell the upload's articles after the stored ones, or after the plainer names that its other sheets have."""
    rows, rates = upload.parsed_rows["articles"], upload.parsed_rows.get("rates")
    stored = {each.name for each in upload.base.articles or () if not rates}
    in_rates = {each.get("article") for each in rates} if rates else {each.article for each in upload.base.rates or ()}
    settled = stored | in_rates
    for own in grouped(rows, lambda parsed: parsed.sheet):
        listed = {parsed.get("article") for parsed in own}
        others = in_rates | {parsed.get("article") for parsed in rows if parsed.sheet is not own[0].sheet}
        plainer = {name for name in others if bare_code(name) == name and codes_in(name)[-1] == name}
        for names in (stored, plainer):
            unknown = [parsed for parsed in own if parsed.get("article") not in settled]
            _match(upload, unknown, sorted(names - listed))


def match_articles(upload: ParsedUpload, names: Sequence[str]) -> None:
    """Respell the articles that the upload's other tables name."""
    for table, rows in upload.parsed_rows.items():
        if table != "articles":
            _match(upload, rows, names)


def _match(upload: ParsedUpload, rows: Sequence[ParsedRow], names: Iterable[str]) -> None:
    """Respell each name that is unknown but holds a known code, with a note for each sheet.

    What only begins with a code, like `A1 - green`, is left alone if another spelling has that code too.
    """
    spelling = NameSpellings(names)
    written = {name for parsed in rows for key in _ARTICLE_FIELDS if isinstance(name := parsed.values.get(key), str)}
    rivals = Counter(codes_in(name)[-1] for name in {name.casefold() for name in written})
    matched = {}
    for name in written:
        code = codes_in(name.casefold())[-1]
        found = spelling.known_article(name) or (spelling.known_article(code) if rivals[code] == 1 else None)
        if found and found.casefold() != name.casefold():
            matched[name] = found
    noted = set()
    for parsed in rows if matched else ():
        for key in _ARTICLE_FIELDS:
            if found := matched.get(parsed.get(key)):
                if parsed.sheet not in noted:
                    upload.report.note(parsed.locate(Problem("codes_matched", {"article": found}), key))
                    noted.add(parsed.sheet)
                parsed.values[key] = found
