import gzip

import numpy as np
import pytest

from myoshift import MyoshiftError, read
from myoshift.formats import limits


@pytest.fixture
def clean(noise):
    rows = (f"{i / 1000:.3f},{a:.4f},{b:.4f}\n" for i, (a, b) in enumerate(noise))
    return "time_s,biceps,triceps\n" + "".join(rows)


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def insert(number, *extra):
    def change(text):
        lines = text.splitlines()
        return "\n".join([*lines[:number], *extra, *lines[number:]]) + "\n"

    return change


def table_of(recording):
    return np.column_stack([channel.samples for channel in recording.channels])


RESAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: ("Messung für Jörg\n" + text).encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "doubled cr": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "zeros after the end": lambda text: text + "\0" * 512,
    "capitals": str.upper,
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "aligned": each_line(lambda line: "".join(f"{cell:>12}" for cell in line.split(","))),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_line(
        lambda x: '"' + x.replace(",", '","').replace(".", ",") + '"'
    ),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "minus signs": lambda text: text.replace("-", "−"),
    "trailing separators": each_line(lambda line: line + ",,"),
    "leading separator": each_line(lambda line: "," + line),
    "titles": insert(0, "Trial 3, left arm", "Date,2024-05-01", "Weight,70", ""),
    "comments": insert(0, "# notch frequency: 50 Hz", "# baud rate: 115200"),
    "a long preamble": insert(0, *(f"# line {i} of the notes" for i in range(8000))),
    "commented header": lambda text: "# " + text,
    "separator line": insert(0, "sep=,"),
    "units row": insert(1, "s,mV,mV"),
    "group row": insert(0, ",Arm,"),
    "empty rows": insert(3, "", "  ", ",,", ""),
    "repeated header": insert(700, "time_s,biceps,triceps"),
    "rule under the header": insert(1, "-,-,-"),
    "wrapped title": lambda text: text.replace("biceps", '"biceps\n(mV)"'),
    "colours": lambda text: text.replace("biceps", "\x1b[32mbiceps\x1b[0m"),
    "totals": lambda text: text + "\nMean,0.01,0.02\n",
    "text column": each_line(lambda line: line + ",left"),
    "each line in one cell": each_line(lambda line: f'"{line}"'),
    "each line in the first of three cells": each_line(lambda line: line + ";;"),
    "row numbers": lambda text: "".join(
        f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(text.splitlines())
    ),
}


@pytest.mark.parametrize("change", RESAVINGS.values(), ids=RESAVINGS)
def test_a_resaved_table_reads_as_the_clean_one(load, clean, noise, change):
    recording = load(change(clean))
    assert [channel.name.lower() for channel in recording.channels] == ["biceps", "triceps"]
    assert recording.fs == 1000
    np.testing.assert_allclose(table_of(recording), noise, atol=1e-12)


@pytest.mark.parametrize(
    ("end", "encoding"),
    [
        ("\r\n", "utf-8-sig"),
        ("\r\n", "cp1252"),
        ("\r\r\n", "utf-8"),
        ("\r", "utf-8"),
        ("\r\n", "utf-16"),
    ],
)
def test_a_table_of_many_pieces_reads_as_a_short_one(load, noise, end, encoding):
    lines = ["a (µV),b", *[f"{a},{b}" for a, b in noise] * 200]
    lines[200_001] = "0.5,"
    lines[280_001] = "0.5,0.1234.5,0.7"
    first, second = load(end.join([*lines, ""]).encode(encoding), fs=1000).channels
    assert (first.name, first.unit, first.gaps) == ("a", "µV", ((280_000, 280_001),))
    assert second.gaps == ((200_000, 200_001), (280_000, 280_001))
    np.testing.assert_array_equal(second.samples[-1500:], noise[:, 1])


@pytest.mark.parametrize("line", [2, 3, 4, 800])
@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", "#WERT!", "inf", "about 3", '"1'])
def test_a_bad_cell_is_a_gap_and_nothing_moves(load, clean, noise, line, cell):
    lines = clean.splitlines()
    lines[line - 1] = lines[line - 1].rpartition(",")[0] + "," + cell
    biceps, triceps = load(lines).channels
    np.testing.assert_allclose(biceps.samples, noise[:, 0])
    assert triceps.name == "triceps"
    assert triceps.gaps == (() if cell == '"1' else ((line - 2, line - 1),))


def test_a_stray_byte_does_not_garble_the_names(load, clean):
    text = insert(1, "s,-,-")(clean).replace("biceps", "Rücken\uff08µV\uff09")
    channels = load(text.encode().replace(b"\n0.5", b"\n\xff0.5", 1)).channels
    assert [(each.name, each.unit) for each in channels] == [("Rücken", "µV"), ("triceps", "")]


@pytest.mark.parametrize(("name", "encoding"), [("бицепс", "cp1251"), ("肱二头肌", "gbk")])
def test_the_computers_own_code_page_is_tried(load, clean, monkeypatch, name, encoding):
    monkeypatch.setattr("locale.getencoding", lambda: encoding)
    assert load(clean.replace("biceps", name).encode(encoding)).channels[0].name == name


def test_blanks_in_cells_between_tabs_shift_no_name(load, noise):
    rows = (f"set {i // 500}\t{a}\t{b}" for i, (a, b) in enumerate(noise))
    recording = load(["part\tbiceps\ttriceps", *rows], fs=1000)
    assert [each.name for each in recording.channels] == ["biceps", "triceps"]


def test_a_bad_cell_is_named_by_line_and_column(load, clean):
    notices = load(insert(9, "0.0075,x1,0.5")(clean)).notices
    assert any("line 10, column 'biceps': 'x1' is not a number" in text for text in notices)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "", "the file is empty"),
        (lambda text: text.partition("\n")[0], "no rows of numbers up to line 1"),
        (lambda text: text.replace(".", ","), "line 1 names 3 columns but the rows have 6"),
        (lambda text: text.replace(",-", ",~"), r"line \d+, column 'biceps': '~"),
        (lambda text: bytes(range(256)) * 20, "neither text nor a format"),
        (lambda text: text + "1," * limits.LINE_BYTES, "line 1,502 is longer than the limit"),
        (lambda text: ("1," * 5000 + "\n") * 3, "5,000 channels and the limit is 4,096"),
        (lambda text: ("1,2," * 500 + "\n") * 2, "1,000 columns and only 2 rows"),
        (lambda text: gzip.compress(b"0\n" * 40_000_000, 6), "expand past the limit"),
        (lambda text: gzip.compress(text.encode())[:-8] + b"12345678", "gzip data is damaged"),
        (lambda text: text.replace("biceps,triceps", "mnf_hz,mdf_hz"), "table of windows"),
        (lambda text: text.replace("time_s,biceps,triceps", "rms1,mnf1,mdf1"), "myoshift record"),
        (lambda text: bytes(5 * limits.LINE_BYTES), "megabytes of zeros"),
    ],
)
def test_what_cannot_be_read_gets_one_line_with_the_cause(load, clean, change, cause):
    with pytest.raises(MyoshiftError, match=cause) as caught:
        load(change(clean))
    assert "table.csv" in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_flawed_first_row_is_no_header(load, noise):
    recording = load(["0.000,about 3", *(f"{i / 1000},{a}" for i, a in enumerate(noise[1:, 0], 1))])
    assert (len(recording.channels[0]), recording.channels[0].gaps) == (1500, ((0, 1),))


@pytest.mark.parametrize("mark", ".,")
def test_thousands_are_not_read_as_decimals(load, noise, mark):
    rows = [f"{1000 + int(50 * a):,};5".replace(",", mark) for a in noise[:, 0]]
    with pytest.raises(MyoshiftError, match=r"line 1, column 1: 1.017 .* thousands separators"):
        load(rows, fs=1000)


def test_thousands_are_seen_in_a_signal_that_seldom_dips_below_1000(load, noise):
    rows = [f"{1130 + int(50 * a):,};5".replace(",", ".") for a in noise[:, 0]]
    with pytest.raises(MyoshiftError, match="thousands separators"):
        load(rows, fs=1000)


def test_a_space_between_thousands_never_parts_columns(load, noise):
    counts = (2048 + 50 * noise).astype(int)
    text = "".join(f"{a:_};{b:_}\n" for a, b in counts)
    np.testing.assert_array_equal(table_of(load(text.replace("_", "\u202f"), fs=1000)), counts)
    with pytest.raises(MyoshiftError, match="line"):
        load(text.replace("_", " "), fs=1000)


@pytest.mark.parametrize("names", [("biceps", "triceps"), (1, 2)])
def test_channels_in_alternate_rows_are_not_one_signal(load, noise, names):
    rows = (f"{names[i % 2]},{x}" for i, x in enumerate(noise.ravel()))
    with pytest.raises(MyoshiftError, match="2 channels in turn"):
        load(["channel,value", *rows], fs=1000)


def test_samples_between_other_lines_are_not_a_header(load, noise):
    lines = [f"{a},{b}" for a, b in noise]
    lines[1:100:2] = ["waiting,for,sensor"] * 50
    with pytest.raises(MyoshiftError, match="line 2 reads 'waiting"):
        load(lines, fs=1000)


def test_two_decimal_marks_in_one_table_are_refused(load, noise):
    with pytest.raises(MyoshiftError, match="one decimal mark"):
        load([f"{a};{str(b).replace('.', ',')}" for a, b in noise], fs=1000)


def test_a_cut_gzip_file_keeps_what_it_holds(load, clean, noise):
    recording = load(gzip.compress(clean.encode())[:-2000])
    kept = len(recording.channels[0])
    assert 1000 < kept < 1500
    np.testing.assert_allclose(recording.channels[0].samples[:-1], noise[: kept - 1, 0])
    assert any("cut off" in text for text in recording.notices)


def test_one_column_of_decimal_commas_is_not_two_columns(load, noise):
    recording = load([f"{x:.4f}".replace(".", ",") for x in noise[:, 0]], fs=1000)
    np.testing.assert_allclose(table_of(recording), noise[:, :1])


def test_two_columns_of_counts_are_not_decimals(load, noise):
    counts = (512 + 20 * noise).astype(int)
    np.testing.assert_array_equal(table_of(load([f"{a},{b}" for a, b in counts], fs=1000)), counts)


def test_rows_without_times_keep_their_gaps(load, noise):
    lines = ["a,b", *(f"{a},{b}" for a, b in noise)]
    lines[101:151] = [","] * 50
    lines[501] = "NaN,NaN"
    assert load(lines, fs=1000).channels[0].gaps == ((100, 150), (500, 501))


@pytest.mark.parametrize(
    ("line", "first", "last"),
    [
        ("{a}", "12", "5"),
        ("{a},{b}", "98", "51"),
        ("{a} {b}", "2 498", "512 4"),
        ("emg:{a},emg2:{b}", "2,emg2:498", "emg:51"),
    ],
)
def test_a_serial_log_loses_only_its_cut_lines(load, noise, line, first, last):
    counts = (512 + 20 * noise).astype(int)
    text = "\n".join([first, *(line.format(a=a, b=b) for a, b in counts), last])
    table = table_of(load(text, fs=1000))
    np.testing.assert_array_equal(table, counts[:, : table.shape[1]])
    assert table.shape[1] == line.count("{")


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("({a}, {b})", ["ch1", "ch2"]),
        ("[{a}, {b}]", ["ch1", "ch2"]),
        ("b'{a},{b}\\r\\n'", ["ch1", "ch2"]),
        ('{{"left": {a}, "right": {b}}}', ["left", "right"]),
        ("left arm = {a} mV\tright arm = {b} mV", ["left arm", "right arm"]),
        (">emg:{a},{b}", ["emg", "emg 2"]),
        ("[2024-05-01 12:00:{t:06.3f}] {a},{b}", ["ch1", "ch2"]),
        ("12:00:{t:06.3f} > {a} {b}", ["ch1", "ch2"]),
        ("12:00:{t:06.3f}\t{a},{b}", ["ch1", "ch2"]),
    ],
)
@pytest.mark.parametrize("above", [[], ["rst:0x1 (POWERON_RESET),boot:0x13"], [">>> run(1, 2)"]])
def test_what_programs_print_reads_as_a_table(load, noise, line, names, above):
    counts = (512 + 20 * noise).astype(int)
    rows = [line.format(t=i / 1000, a=a, b=b) for i, (a, b) in enumerate(counts)]
    recording = load(above + rows, fs=None if "{t" in line else 1000)
    assert [(each.name, each.fs) for each in recording.channels] == [(n, 1000) for n in names]
    np.testing.assert_array_equal(table_of(recording), counts)


def test_a_garbled_reading_is_a_gap_and_a_message_is_none(load, noise):
    rows = [f"a:{a},b:{b}" for a, b in noise]
    rows[600] = "a:0.5b:0"
    rows.insert(900, "battery at 80 percent")
    first = load(rows, fs=1000).channels[0]
    assert (len(first), first.gaps) == (1500, ((600, 601),))


def test_two_lines_run_together_are_a_gap(load, noise):
    lines = [f"{a},{b}" for a, b in noise]
    lines[600] = "0.5,0.1234.5,0.7"
    assert load(lines, fs=1000).channels[0].gaps == ((600, 601),)


def test_a_second_table_is_not_more_of_the_first(load, noise):
    rows = [f"{a},{b}" for a, b in noise]
    again = load(["a (mV),b", *rows, "", "a (mV),b", *rows], fs=1000)
    other = load(["a (mV),b", *rows, "", "force,angle", *rows], fs=1000)
    assert len(again.channels[0]) == 3000
    np.testing.assert_allclose(table_of(other), noise)
    assert "line 1,503 begins a table with other titles" in other.notices[-1]


def test_repeated_names_all_stay(load, noise):
    lines = ["EMG,EMG,EMG #2", *(f"{a},{b},{a}" for a, b in noise)]
    assert [each.name for each in load(lines, fs=1000).channels] == ["EMG", "EMG #3", "EMG #2"]


def test_a_slow_channel_in_every_tenth_row_has_its_own_rate(load, noise):
    rows = (f"{i / 1000},{a},{'' if i % 10 else b}" for i, (a, b) in enumerate(noise))
    emg, force = load(["t,emg (mV),grip (N)", *rows]).channels
    assert (emg.fs, emg.unit, force.fs, force.unit, force.gaps) == (1000, "mV", 100, "N", ())
    np.testing.assert_allclose(force.samples, noise[::10, 1])


def test_unnamed_columns_are_chosen_by_their_samples(tmp_path, noise):
    slow = np.sin(np.arange(1500) / 400)
    np.savetxt(
        tmp_path / "a.txt", np.column_stack([noise[:, 0], slow, slow > 0, 0 * slow, noise[:, 1]])
    )
    assert [each.name for each in read(tmp_path / "a.txt", fs=1000).channels] == ["ch1", "ch5"]


@pytest.mark.parametrize(
    "name",
    [
        "AccX",
        "gyro_z",
        "EMG1SLIDINGRMS",
        "Force (N)",
        "EMG envelope",
        "emgRMS",
        "Trigger",
        "ECG",
        "grip [kg]",
    ],
)
def test_other_signals_are_left_out_by_name_or_unit(load, noise, name):
    recording = load([f"RECT. FEM. RT,{name}", *(f"{a},{b}" for a, b in noise)], fs=1000)
    assert [each.is_emg for each in recording.channels] == [True, False]


@pytest.mark.parametrize("name", ["Fs 1", "counts", "S1", "Trial 2 biceps", "Adductor mag"])
def test_a_signal_is_not_mistaken_for_something_else_by_its_name(load, noise, name):
    rows = (f"{i},{512 + round(a / 2)}" for i, a in enumerate(noise[:, 0]))
    (channel,) = load([f"time_ms,{name}", *rows]).channels
    assert (channel.name, channel.fs, channel.is_emg) == (name, 1000, True)


@pytest.mark.parametrize("name", ["missing.csv", "."])
def test_a_wrong_path_is_explained(tmp_path, name):
    with pytest.raises(MyoshiftError, match=r"does not exist|is a folder"):
        read(tmp_path / name)


def test_values_whose_unit_changes_from_line_to_line_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text("512 mV\n1.2 V\n730 mV\n" * 300)
    with pytest.raises(MyoshiftError, match="between V and mV: save all values in one unit"):
        read(tmp_path / "a.txt", fs=1000)
