"""Workbooks, as the libraries that write them do."""

import boiloff
import openpyxl
import pytest
import xlsxwriter

SHORT = {"extends": "yamal", "schedule": {"voyages": 2}}
ROWS = [["Demand forecast"], [], ["Port", "Voyage", "Demand"], [None, None, "t"]]
ROWS += [["DALIAN", 1, 9000], [None, 2, 13500], [], ["Total", None, "=SUM(C5:C6)"]]


def with_openpyxl(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")


def with_xlsxwriter(sheets):
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def cost(table):
    return boiloff.solve({**SHORT, "files": {"demand": table}}).cost


@pytest.mark.parametrize("write", [with_openpyxl, with_xlsxwriter])
def test_a_sheet_is_read_unless_it_is_ambiguous(write):
    expected = boiloff.solve(SHORT, {"ports.Dalian.demand_mean": [20000, 30000]}).cost
    write({"Notes": [["From the planning office"]], "Low": ROWS})
    assert cost("book.xlsx") == expected

    write({"Low": ROWS, "High": [*ROWS[:5], [None, 2, "=C5*2"]]})
    assert cost("book.xlsx#low") == expected
    with pytest.raises(boiloff.InputError, match="sheets Low and High could each be the demand"):
        cost("book.xlsx")
    with pytest.raises(boiloff.InputError, match=r"book.xlsx#High:6: .* has no saved result"):
        cost("book.xlsx#High")
