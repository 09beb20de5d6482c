"""Tables that a spreadsheet has been through: totals, grouped thousands, and labels that were lost."""

import pytest

from atmgrid import AtmgridError, AtmgridWarning
from synth.observations.stamps import read_stamps

HEADER = "solution_id,g_transit_time,g_transit_flux,g_transit_flux_error"
ROWS = "7,1700,1000,1|7,1701,1010,1|7,1703,990,2|7,1708,1004,1"


@pytest.mark.parametrize(
    "summary",
    [
        "Total,6812,4004,5",
        "Grand total:,6812,4004,5",
        ",6812,4004,5",
        ",1703,1001,1.25",
        "Mean,1703,1001,1.25|Std dev,3.56,8.41,0.5|Max,1708,1010,2",
    ],
)
def test_a_row_that_sums_up_the_others_is_left_out(read, summary):
    curve = read(f"{HEADER}|{ROWS}|{summary}", band="Gaia_G")
    assert curve.values.tolist() == [1000, 1010, 990, 1004]
    assert any("left out line(s) 6" in note for note in curve.notes)


def test_a_row_of_totals_is_no_time_to_compute(saved):
    with pytest.warns(AtmgridWarning, match="totals or averages"):
        assert read_stamps(saved("id,time|a,1.5|b,2.5|c,4.5|Total,8.5"), "time").tolist() == [1.5, 2.5, 4.5]


def test_remarks_on_observations_are_no_totals(read):
    assert len(read("time,mag,error,note|1,9.1,0.1,|2,9.9,0.1,total|3,9.5,0.1,min|4,9.1,0.1,|10,9,0.1,")) == 5
    assert len(read("kind,time,mag,error|mean,1,9.1,0.1|mean,2,9.2,0.1|single,3,9.3,0.1")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "time;flux;error|1.700;1.000;1|1.701;1.010;1",
        "time,flux,error|1.700,800,1|1.701,1.010,1",
        "time flux error|1.700 1.200.300 10|1.701 1.200.400 10",
    ],
)
def test_points_that_look_like_grouping_are_refused(read, saved, text):
    with pytest.raises(AtmgridError, match=r"line 2: the '\.' in '1\.700' could be a decimal mark"):
        read(text)
    with pytest.raises(AtmgridError, match="group thousands"):
        read_stamps(saved(text), "time")


def test_a_point_that_nothing_settles_is_noted(read):
    doubtful = read("time,flux,error|1.700,800,1|1.701,810,1")
    assert doubtful.stamps.tolist() == [1.7, 1.701]
    assert "If it means 1700" in doubtful.notes[0]
    assert not read("time;flux;error|1.700;800;1.5|1.701;810;1.5").notes
    assert not read("time,mag,error|1.700,9.100,0.010|1.701,9.200,0.010").notes


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("time,band,mag,error|1,,9.1,0.1|2,,9.9,0.1", {}, "its column band is empty"),
        ("time,star,rv,error|1,,9.1,0.1|2,,-9.5,0.1", {"star": 1}, "its column star is empty"),
        ("transit_id,time,flux,flux_error|1,1700.1,800,1|1,1700.2,900,1", {}, "that Gaia's tables have"),
        ("hjd,mag,magerr,catflags|2458300.1,15.1,0.1,0|2458301.1,15.9,0.1,0", {}, "that ZTF's tables have"),
        ("time,mag,error|1,9.1,0.1|1,9.8,0.1|2,9.2,0.1|2,9.7,0.1", {}, "its times repeat"),
    ],
)
def test_rows_that_may_be_of_several_curves_are_noted(read, text, options, reason):
    assert sum(f"{reason}, " in note for note in read(text, **options).notes) == 1


@pytest.mark.parametrize("options", [{}, {"where": {2: "V"}}])
def test_labelled_rows_need_no_such_note(read, options):
    curve = read("time,band,mag,error|1,V,9.1,0.1|1,V,9.2,0.1|2,V,9.1,0.1|2,V,9.2,0.1", **options)
    assert not any("taken to be" in note for note in curve.notes)
