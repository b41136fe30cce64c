"""Makes the files that the readers' tests read."""

import pytest

from alb.errors import InputError


def save(folder, content, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def save_workbook(folder, name="table.xlsx", merge=None, **sheets):
    """Written by openpyxl, which shares nothing with alb's own reader and writer."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(folder / name)
    return folder / name


def refusal(function, *arguments, **keywords):
    """The message of the InputError that the call must raise, which is one line."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    assert "\n" not in str(caught.value)
    return str(caught.value)
