"""What the columns of a table mean: whose times, which treatment, which species."""

import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvdash
from lvdash.data.files import workbook as workbooks
from tests.data.test_tables import read, workbook
from tests.support import ask, classic, classic_rates, runge_kutta, typed

NAN = np.nan
PAIRED = [[0, 10, NAN], [0.5, NAN, 3], [1, 20, NAN], [1.5, NAN, 4], [2, 15, NAN], [2.5, NAN, 8], [3, 9, NAN]]
PAIRS = "0,10,0.5,3\n1,20,1.5,4\n2,15,2.5,8\n3,9,,\n"


def grid(table):
    return np.column_stack([table.times, table.values])


def notes(table):
    return " ".join(table.notes)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Hare time,Hare,Lynx time,Lynx", ["Hare", "Lynx"]), ("t1,a,t2,b", ["a", "b"]), ("HareDay,a,LynxDay,b", ["a", "b"]),
        ("year,hare,year,lynx", ["hare", "lynx"]), ("Hare,,Lynx,\nX,Y,X,Y", ["Hare", "Lynx"]), ("hare_x,hare_y,lynx_x,lynx_y", ["hare_y", "lynx_y"]),
        ("Hare,,Lynx,,\nX,Y,X,Y,", ["Hare", "Lynx"]),
        ("Hare,,Lynx,\nYear,Pelts,Year,Pelts", ["Hare", "Lynx"]),
    ],
)  # fmt: skip
def test_each_species_keeps_its_own_times(header, names):
    table = read(f"{header}\n{PAIRS}")
    np.testing.assert_array_equal(grid(table), PAIRED)
    assert table.names == names


def test_own_times_may_follow_their_series_and_be_dates():
    table = read(
        "hare,hare date,lynx,lynx date\n1,2000-01-01,4,2000-07-02\n2,2001-01-01,5,2002-01-01\n3,2002-01-01,6,2003-01-01"
    )
    np.testing.assert_array_equal(
        grid(table), [[2000, 1, NAN], [2000.5, NAN, 4], [2001, 2, NAN], [2002, 3, 5], [2003, NAN, 6]]
    )


def test_a_chosen_time_is_used_for_all_and_says_so():
    table = read(f"t1,a,t2,b\n{PAIRS}", time="t1")
    assert (table.names, table.times.tolist(), "“t2” looks like" in notes(table)) == (
        ["a", "b"],
        [0, 1, 2, 3],
        True,
    )


def test_a_count_of_days_is_no_time_of_its_own():
    table = read("year,hare,snow days,lynx\n1900,5,80,1\n1901,6,90,2\n1902,7,95,3")
    assert table.times.tolist() == [1900, 1901, 1902]


def stacked(header, row, levels=("alone", "mixed")):
    lines = (
        row.format(t=t, later=t + k / 2, level=level, n=10 * t + k + 1)
        for k, level in enumerate(levels)
        for t in range(5)
    )
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("content", "column", "level"),
    [
        (stacked("Day,Treatment,Count", "{t},{level},{n}"), "Treatment", "Mixed"),
        (stacked("Day,With,a,b", "{t},{level},{n},{n}"), "With", "mixed"),
        (stacked("Day,Nitrogen,a,b", "{t},{level},{n},{n}", ("0.5", "2.0")), "Nitrogen", "2"),
        (stacked("Day,Flask,a", "{t},{level},{n}", ("low", "high")), "Flask", "high"),
        (stacked("Day,Food,a,b", "{later},{level},{n},{n}"), "Food", "mixed"),
        (stacked("Species,Day,n,Setup", "a,{t},{n},{level}\nb,{t},{n},{level}"), "Setup", "mixed"),
        (
            "Alone\nDay,a\n0,1\n1,11\n2,21\n3,31\n4,41\n\nMixed\nDay,a\n0,2\n1,12\n2,22\n3,32\n4,42",
            "section",
            "Mixed",
        ),
    ],
    ids=range(7),
)
def test_stacked_treatments_get_a_question(content, column, level):
    with pytest.raises(lvdash.InputError, match=f"a series for each “{column}”"):
        read(content)
    assert read(content, where=[f"{column}={level}"]).values[:, 0].tolist() == [2, 12, 22, 32, 42]
    pooled = read(content, where=[f"{column}=*"])
    assert (len(pooled.times), f"“{column}” were pooled" in notes(pooled), column in pooled.names) == (
        10,
        True,
        False,
    )
    with pytest.raises(lvdash.InputError, match="The nearest is"):
        read(content, where=[f"{column}=other"])


@pytest.mark.parametrize(
    ("column", "levels"), [("Rep", "12"), ("Replicate", "AB"), ("Flask no.", ("F1", "F2"))]
)
def test_replicates_pool_with_a_note(column, levels):
    table = read(stacked(f"Day,{column},Cells", "{t},{level},{n}", levels))
    assert (table.names, len(table.times), f"2 replicates in “{column}”" in notes(table)) == (
        ["Cells"],
        10,
        True,
    )


def test_a_treatment_is_chosen_and_its_replicates_pooled():
    content = stacked("Day,Food,Rep,Grams,Cells", "{t},{level},1,{level},{n}\n{t},{level},2,{level},{n}", "15")
    table = read(content, where=["Food=5"])
    assert (table.names, table.values[:2, 0].tolist(), "“Rep” were pooled" in notes(table)) == (
        ["Cells"],
        [2, 2],
        True,
    )


@pytest.mark.parametrize(
    "content",
    [
        "day,observer,a,b\n" + "".join(f"{t},{'XY'[t % 2]}z,{t},{t % 2}\n" for t in range(12)),
        "day,a,b\n" + "".join(f"{t // 2},{t},{t * 7 % 3}\n" for t in range(12)),
        "day,phase,a,b\n" + "".join(f"{t},{'before' if t < 6 else 'after'},{t},{t // 6}\n" for t in range(12)),
    ],
)
def test_remarks_phases_and_small_counts_are_no_treatments(content):
    assert read(content).names == ["a", "b"]


def test_a_constant_label_is_no_species_but_zeros_are():
    table = read("Pond,Day,a,b\n" + "".join(f"7,{t},{t + 1},0\n" for t in range(5)))
    assert (table.names, "“Pond”" in notes(table)) == (["a", "b"], True)


@pytest.mark.parametrize(
    ("content", "choice", "times"),
    [
        ("Year,Month,Day,n\n2000,1,1,5\n2000,7,2,6\n2001,1,1,7", "", [2000, 2000.5, 2001]),
        ("n,day,month,year\n5,1,Jan,2000\n6,2,July,2000\n7,1,jan,2001", "", [2000, 2000.5, 2001]),
        ("year,month,day,n\n2000,1,1,5\n2000,7,2,6\n2001,1,3,7", "", [2000, 2000.5, 2001 + 2 / 365]),
        ("year,doy,n\n2000,2,5\n2000,184,6\n2001,1,7", "", [2000 + 1 / 366, 2000.5, 2001]),
        ("year,month,n\n2000,1,5\n2000,7,6\n2001,13,7", "", [1, 7, 13]),
        ("a,b,c,n\n2000,1,1,5\n2000,7,2,6", "a,b,c", [2000, 2000.5]),
        ("year,month,n\n2001,1,5\n2001,2,6\n2002,1,7", "month, year", [2001, 2001 + 31 / 365, 2002]),
        ("year,doy,n\n2000,1,5\n2000,184,6\n2001,1,7", "", [2000, 2000.5, 2001]),
        ("year,week,n\n2001,1,5\n2001,2,6\n2002,1,7", "", [2001, 2001 + 7 / 365, 2002]),
        ("day,hour,n\n0,0,5\n0,12,6\n1,0,7", "", [0, 0.5, 1]),
        ("date,time,n\n2001-01-01,0:00,5\n2001-01-01,12:00,6\n2001-01-02,12:00 am,7", "", [2001, 2001 + 0.5 / 365, 2001 + 1 / 365]),
        ("Date,n\n36526,5\n36709,6", "", [2000, 2000.5]),
        ("date,n\n20000101,5\n20000702,6", "", [2000, 2000.5]),
        ("day,n\n36526,5\n36709,6", "", [36526, 36709]),
    ],
)  # fmt: skip
def test_times_in_parts_or_in_disguise(content, choice, times):
    table = read(content, time=choice)
    assert (table.times.tolist(), table.names) == (pytest.approx(times, rel=1e-12), ["n"])
    assert table.notes or times[0] == 36526


@pytest.mark.parametrize(
    ("row", "words"),
    [("2001,13,1,6", "Line 3, column 2.*no month"), ("2001,2,30,6", "Line 3, column 3.*no day")],
)
def test_a_day_that_does_not_exist_is_named(row, words):
    with pytest.raises(lvdash.InputError, match=words):
        read(f"year,month,day,n\n2001,1,1,5\n{row}\n2002,1,1,7")


def test_the_numbers_of_a_long_table_can_be_chosen():
    content = "Species,Hour,Mass,Area\n" + "".join(
        f"{name},{t},{t + k},{50 - t}\n" for k, name in enumerate("ab") for t in range(3)
    )
    with pytest.raises(lvdash.InputError, match="“Mass”, “Area”"):
        read(content)
    assert read(content, values="mass").values.tolist() == [[0, 1], [1, 2], [2, 3]]


def netlogo(*lines):
    return "\n".join(",".join(f'"{cell}"' if cell else "" for cell in line.split(",")) for line in lines)


def plot(title, first):
    return (
        f'""{title}""', "x min,x max,y min,y max", "0,9,0,99", "", "pen name,pen down?,mode", '""sheep"",true,0', "",
        '""sheep"",,,,""wolves""', "x,y,color,pen down?,x,y,color,pen down?", f"0,{first},5,true,0,2,15,true", "1,8,5,true,1,3,15,true", "2,9,5,true,2,4,15,true", "",
    )  # fmt: skip


def test_netlogos_plots():
    content = netlogo(
        "export-plots data (NetLogo 6.4.0)",
        "m.nlogo",
        "",
        "MODEL SETTINGS",
        "a,b",
        "1,2",
        "",
        *plot("one", 7),
        *plot("two", 6),
    )
    assert (read(content).names, grid(read(content)).tolist()) == (
        ["sheep", "wolves"],
        [[0, 7, 2], [1, 8, 3], [2, 9, 4]],
    )
    assert read(content, sheet="two").values[0].tolist() == [6, 2]


@pytest.mark.parametrize(
    "lines",
    [
        ["[run number],grass,[step],count sheep", *(f"{run},{10 * run},{t},{run + t}" for run in (1, 2) for t in range(3))],
        ["[run number],1,1,2,2", "grass,10,,20,", "[reporter],[step],count sheep,[step],count sheep", "[final],2,3,2,4", "", "[all run data],[step],count sheep,[step],count sheep", *(f",{t},{1 + t},{t},{2 + t}" for t in range(3))],
    ],
)  # fmt: skip
def test_netlogos_experiments(lines):
    content = netlogo(
        "BehaviorSpace results (NetLogo 6.4.0)", "m.nlogo", "min-pxcor,max-pxcor", "-25,25", *lines
    )
    with pytest.raises(lvdash.InputError, match="each “grass”"):
        read(content)
    assert grid(read(content, where=["grass=20"])).tolist() == [[0, 2], [1, 3], [2, 4]]


@pytest.mark.parametrize(
    "above",
    ["r,K,N0\n0.5,100,2", "Time step,r,K\n0.1,0.5,100", "r,0.5,K,100\nc,0.1,d,0.3", "Worksheet\nr,0.5\nK,100"],
)
def test_parameters_above_the_series(above):
    table = read(f"{above}\nTime,Prey,Predators\n" + "".join(f"{t},{t + 5},{t + 1}\n" for t in range(5)))
    assert (table.names, grid(table)[0].tolist(), "Left out" in notes(table)) == (
        ["Prey", "Predators"],
        [0, 5, 1],
        True,
    )


@pytest.mark.parametrize("cell", ["Z60000", "XFD1048576"])
def test_a_stray_far_cell_spoils_only_its_own_sheet(cell):
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", [["t", "n"], [1, 5], [2, 6]])))
    book.worksheets[0][cell] = 1
    book.save(file := io.BytesIO())
    assert read(file.getvalue()).values.tolist() == [[5], [6]]
    with pytest.raises(lvdash.InputError, match="stray cell"):
        read(file.getvalue(), sheet="1")


def test_a_slow_workbook_is_not_called_damaged(monkeypatch):
    monkeypatch.setattr(workbooks, "_SECONDS", 0.001)
    with pytest.raises(lvdash.InputError, match="s to read"):
        read(workbook("xlsx", [["t", "n"], [1, 5], [2, 6]]))


def test_an_oversize_table_with_spaces_is_refused_before_its_cells_are_read(monkeypatch):
    from lvdash.data.files import text

    cells = []
    monkeypatch.setattr(text, "tidy", lambda cell: cells.append(cell) or cell)
    with pytest.raises(lvdash.InputError, match="too large"):
        read(("1 " * 250 + "\n") * 9000)
    assert len(cells) < 50_000


def counts(tmp_path, header):
    values = runge_kutta(classic_rates(0.6, 0.03, 0.9, 0.02), [30, 8], np.arange(16.0))
    (path := tmp_path / "t.csv").write_text(
        "\n".join([header, *(f"{t},{y},{x}" for t, (x, y) in enumerate(values))])
    )
    return path


def test_matching_by_order_is_said_and_the_better_order_suggested(tmp_path):
    wrong = lvdash.fit(classic(), counts(tmp_path, "t,Vulpes,Lepus"))
    assert "matched by order: “Vulpes” is Prey" in " ".join(wrong["notes"])
    assert "“Lepus” as Prey" in wrong["warnings"][0]
    right = lvdash.fit(classic(), tmp_path / "t.csv", columns=["Lepus", "Vulpes"])
    assert (right["notes"], right["warnings"], right["parameters"]["alpha"]) == ([], [], pytest.approx(0.6))
    assert lvdash.fit(classic(), counts(tmp_path, "t,foxes,Lepus"))["notes"] == []


def test_the_python_interface_chooses_a_treatment(tmp_path):
    (path := tmp_path / "t.csv").write_text(stacked("Day,Treatment,Count", "{t},{level},{n}"))
    result = lvdash.fit(typed(["N' = b"], {"b": 1}, [1]), path, where={"Treatment": "mixed"})
    assert [result["parameters"]["b"], *result["initial"]] == pytest.approx([10, 2])


HEADINGS = [
    "year",
    "month",
    "day",
    "date",
    "t",
    "x",
    "y",
    "X",
    "Y",
    "Species",
    "Rep",
    "Food",
    "n",
    "hour",
    "",
    "[run number]",
    "[all run data]",
]
CELLS = [
    "0",
    "1",
    "2",
    "3",
    "12",
    "2001",
    "40000",
    "-1",
    "",
    "NA",
    "a",
    "b",
    "Jan",
    "2001-01-01",
    "8:00",
    "1e300",
]


@given(
    st.integers(2, 5).flatmap(
        lambda width: st.lists(
            st.one_of(
                *[
                    st.lists(st.sampled_from(words), min_size=width, max_size=width)
                    for words in (HEADINGS, CELLS, CELLS[:5], CELLS[:5])
                ]
            ),
            max_size=9,
        )
    ),
    st.sampled_from(
        [
            {},
            {},
            {"time": "1,2"},
            {"time": "1,2,3"},
            {"where": ["2=*"]},
            {"where": ["1=1", "2=2"]},
            {"values": "2"},
        ]
    ),
)
def test_any_layout_gives_a_table_or_a_message(lines, choices):
    try:
        table = read("\n".join(map(",".join, lines)), **choices)
    except lvdash.InputError as error:
        sound = str(error).endswith((".", "?"))
    else:
        sound = table.values.shape == (len(table.times), len(table.names)) and (np.diff(table.times) >= 0).all()
    assert sound


def test_an_upload_that_arrives_garbled_says_so():
    reply = ask(action={"name": "preview_upload", "value": {"name": "a", "content": "é"}})
    assert "did not arrive whole" in reply["markup"]["preview"]


@pytest.mark.parametrize(
    ("heading", "cells", "times"),
    [
        ("Time", "0:00|6:30|30:00", [0, 6.5, 30]), ("Time", "0 h|6 h|12 h", [0, 6, 12]), ("Week", "W1|W2|W10", [1, 2, 10]),
        ("Winter", "1998-99|1999-00|2000-01", [1998, 1999, 2000]), ("Winter", "2001-02|2002-03|2003-04", [2001, 2002, 2003]),
        ("Year", "98|99|00", [1998, 1999, 2000]), ("date", "200001|200007|200101", [2000, 2000 + 182 / 366, 2001]),
        ("Year,Quarter", "2001,1|2001,3|2002,1", [2001, 2001.5, 2002]), ("Year,Month", "2001,Jan|,Feb|2002,Jan|,Jan", [2001, 2001 + 31 / 365, 2002, 2002]),
    ],
)  # fmt: skip
def test_times_in_shorthand(heading, cells, times):
    table = read(
        "\n".join([f"{heading},a,b", *(f"{cell},{k + 30},{k + 4}" for k, cell in enumerate(cells.split("|")))])
    )
    assert (table.times.tolist(), table.names, bool(table.notes)) == (
        pytest.approx(times, rel=1e-12),
        ["a", "b"],
        True,
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Time,a,b\ndawn,30,4\nnoon,47,6\ndusk,70,9", "“dawn”"), ("time (h),a,time (d),b\n0,30,0,4\n24,47,1,6\n48,70,2,9", "different units"),
        ("Year,Month,Day,a\n2019,11,5,30\n2019,12,NA,47\n2020,1,5,70", "Line 3, column 3"),
        ("Treatment,day,a,b\nlow,0,30,4\n,1,47,6\n,2,70,9\nhigh,0,31,5\n,1,90,8\n,2,170,19", "each “Treatment”"),
    ],
)  # fmt: skip
def test_what_would_be_misread_is_named(content, words):
    with pytest.raises(lvdash.InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    "content",
    ["species,Day 0,Day 2,Day 4\na,30,47,70\nb,4,6,9", "day,a,b\n0,30 ± 2,4 ± 1.5\n2,47 ± 3,6 ± 1\n4,70 ± 4,9 ± 2", "day,a,a SE,b\n0,30,1,4\n2,47,2,6\n4,70,3,9"],
)  # fmt: skip
def test_times_in_headings_and_errors_beside_counts(content):
    assert (read(content).names, grid(read(content)).tolist()) == (
        ["a", "b"],
        [[0, 30, 4], [2, 47, 6], [4, 70, 9]],
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [(",Control,,Warm,\nday,prey,pred,prey,pred\n0,30,4,31,5\n1,47,6,50,8", "“Warm prey”"), ("day,rep1,rep2\n0,30,31\n1,47,50", "“rep2”")],
)  # fmt: skip
def test_one_species_in_two_columns_gets_a_question(content, words, tmp_path):
    (path := tmp_path / "t.csv").write_text(content)
    with pytest.raises(lvdash.InputError, match=f"Which columns.*{words}"):
        lvdash.fit(classic(), path)
