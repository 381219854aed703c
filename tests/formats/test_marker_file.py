import openpyxl
import pytest

from myoshift import Marker, MyoshiftError
from myoshift.analysis.fatigue.marker_file import read_markers

EXPECTED = [Marker(1.5, "grip é", 2), Marker(10, "=rest", 0)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("start_s,end_s,label\n1.5,3.5,grip é\n10,,'=rest\n", "utf-8"),
        ("Start (s);End [s];Label\r\n1,5;3,5;grip é\r\n;;\r\n10;10;=rest", "cp1252"),
        ("Subject 3\n\ntime_s\tduration_s\ttext\n1.5\t2\tgrip é\n10\t\t=rest\n", "utf-16"),
        ("label,start time,end time,\n,s,s,\ngrip é, 1.5, 3.5 s,\n=rest,10,,\n", "utf-8-sig"),
    ],
)
def test_markers_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "markers.csv").write_bytes(text.encode(encoding))
    assert read_markers(tmp_path / "markers.csv") == EXPECTED


def test_markers_on_any_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Markers")
    for row in (["start_s", "end_s", "label"], [1.5, 3.5, "grip é"], [10, None, "'=rest"]):
        sheet.append(row)
    book.save(tmp_path / "markers.xlsx")
    assert read_markers(tmp_path / "markers.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no marker"),
        ("start_s,label\n", "holds no marker"),
        ("start_s,label\n,go\n", "row 2 .* has no start_s"),
        ("start_s,end_s\n3,2\n", "row 2 .* ends before it starts"),
        ("start_s\n0:30\n", "'0:30': give a number of seconds"),
        ("start_s\nnan\n", "give a number of seconds"),
        ("start_s,end_s\n1,5,3,5\n", "more cells than the header"),
        ("start_s;end_s\n2,5;1.200\n", "no thousands separator"),
        ("start (ms),label\n1500,go\n", "head it start_s"),
        ("Time,label\n15,go\n", "head it time_s"),
        ("start_s,end_ms\n1,1500\n", "head it end_s"),
        ("PK\x03\x04 cut off", "is no xlsx file"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "markers.csv").write_text(text)
    with pytest.raises(MyoshiftError, match=cause):
        read_markers(tmp_path / "markers.csv")


def test_labels_in_an_unknown_code_page_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    (tmp_path / "markers.csv").write_bytes("start_s,label\n1,отдых\n".encode("cp1251"))
    with pytest.raises(MyoshiftError, match="save it as CSV UTF-8"):
        read_markers(tmp_path / "markers.csv")
