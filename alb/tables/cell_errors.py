"""Finds the cells that the workbook reader would show as empty although they are not.

These are errors such as #REF!, and formulas that were saved without their value. As an empty cell means
"no predecessor", to miss one would be to misread the line. The same pass refuses an oversized workbook.
"""

import io
import posixpath
import re
import zipfile
from html import unescape
from xml.etree import ElementTree

from alb.errors import InputError
from alb.tables.cells import UNCOMPUTED
from alb.tables.grid import refuse_many_cells
from alb.tables.limits import MAX_UNPACKED_BYTES

Errors = dict[tuple[int, int], str]

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_PLACE = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_SUSPECT = re.compile(rb"""<(?:\w+:)?f[ >/]|\bt=["']e["']""")


def error_cells(data: bytes, source: str) -> dict[str, Errors]:
    """By sheet, the text of each such cell at its row and column from 0."""
    if not data.startswith(b"PK"):
        return _in_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{source} is a binary workbook; save it as .xlsx.")
        if "content.xml" in archive.namelist():
            sheets = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_ODS}table")
            return {sheet.get(f"{_ODS}name", ""): _in_ods(sheet, source) for sheet in sheets}
        return {name: _in_sheet(archive.read(part), source) for name, part in _parts(archive).items()}


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and value in targets
    }


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _in_sheet(xml: bytes, source: str) -> Errors:
    if places := _PLACE.findall(xml):
        width = 1 + max(map(_column, {letters for letters, _ in places}))
        refuse_many_cells(width * max(int(row) for _, row in places), source)
    errors = {}
    for cell in _PLACE.finditer(xml) if _SUSPECT.search(xml) else ():
        content = xml[cell.end() : xml.find(b"c>", cell.end())]
        value = re.search(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)<", content)
        at = int(cell[2]) - 1, _column(cell[1])
        if re.search(rb"""\bt=["']e["']""", cell[0]):
            errors[at] = unescape(value[1].decode()) if value else "#VALUE!"
        elif _SUSPECT.search(content) and not value and not re.search(rb"""\bt=["']str["']""", cell[0]):
            errors[at] = UNCOMPUTED
    if not errors and re.search(
        rb"""<(?:\w+:)?c t=["']e["']""", xml
    ):  # Cells may be saved without their place.
        raise InputError(
            f"{source} has a cell with a spreadsheet's error, such as #REF!; repair the formula."
        )
    return errors


def _in_ods(sheet: ElementTree.Element, source: str) -> Errors:
    errors = {}
    row = width = 0
    for cells in sheet.iter(f"{_ODS}table-row"):
        row += int(cells.get(f"{_ODS}number-rows-repeated", 1))
        column = 0
        for cell in cells:
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            if text := "".join(cell.itertext()):
                width = max(width, column)
                refuse_many_cells(row * width, source)
            if cell.get(f"{_ODS}formula") and text.startswith(("#", "Err:")):
                errors[row - 1, column - 1] = text
    return errors


def _in_xls(data: bytes) -> dict[str, Errors]:
    import xlrd

    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets()
    }
