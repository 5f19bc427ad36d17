"""A force file, as people save it, is read rightly or refused by name."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rotormodel.errors import InputError
from rotormodel.events.force_file import read_force

TIMES, FORCE = [0.0, 0.0015, 0.004], [1500 - 250j, -20.5 + 0j, 3000j]
fuzz = settings(
    max_examples=300,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@pytest.fixture
def read(tmp_path):
    def reader(content, encoding="utf-8"):
        (file := tmp_path / "force.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode(encoding)
        )
        return read_force(file)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "0,1500,-250\n0.0015,-20.5,0\n0.004,0,3000",
        "time [s],x [N],y [N]\r\n7,1500,-250\r\n7.0015,-20.5,0\r\n7.004,0,3e3\r\n\r\n",
        "Test 4, rig B\n\nZeit (ms);Kraft X (kN);Kraft Y (kN);\n0;1,5;-0,25;\n1,5;-0,0205;0;\n4;0;3;\n;;;",
        "sep=;\nt/ms;Fx/N;Fy/N\n0;1500;−250\n1,5;-20,5;0\n4;0;3000",
        "time\tFx\tFy\nms\tkN\tN\n0\t1.5\t-250\n1.5\t-0.0205\t0\n4\t0\t3000",
        "# time [µs]  x [N]  y [N]\n   0  1.5D+03  -250\n1500  -20.5  0\n# gap\n4000  0  3000",
        '"time_ms","force in y, kN","Fx_N"\n"0","-0,25","1500"\n"1,5","0","-20,5"\n"4","3","0"',
        "sample,time,z,x,y\n1,0,9,1500,-250\n2,0.0015,9,-20.5,0\n3,0.004,9,0,3000",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_usual_layouts_are_read(read, text, encoding):
    times, force = read(text, encoding)
    assert (times, force) == (pytest.approx(TIMES), pytest.approx(FORCE))


def test_one_force_column_is_x_unless_it_says_y(read):
    assert read("time,force [lbf]\n0,1\n1,2")[1] == pytest.approx([4.44822, 8.89644], rel=1e-5)
    assert read("time,y\n0,1\n1,2")[1] == pytest.approx([1j, 2j])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no rows"),
        ("t,x,y\n0,1,2", "only one row"),
        ("t,x,y\n0,1,2\n1,,2", "line 3"),
        ("t,x,y\n0,nan,2\n1,1,2\n2,1,2", "line 2"),
        ("t,x,y\n0,1,2\n1,1,2\nmean,1,2", "line 4"),
        ("t,x,y\n0,1,2\n1,1,2\n1,1,2", "line 4: the time does not rise"),
        ("t,x,y\n0,0,1,5,2,5\n0,1,1,5,2,5", "semicolons"),
        ("t;x;y\n0;1,250;0\n0.5;2;0", "thousands"),
        ("t;x;y\n0;1,250;0\n1;2;0", "thousands"),
        ("t;x;y\n0;1.250,5;0\n1;2;0\n2;2;0", "line 2"),
        ("t,x [mm],y [mm]\n0,1,2\n1,1,2", "not a unit of that"),
        ("t,x volts,y volts\n0,1,2\n1,1,2", "'volts' is none"),
        ("All forces in kN\nt,x,y\n0,1,2\n1,1,2", "the title speaks of kN"),
        ("0,1,2,3\n1,1,2,3", "which of its 4 columns"),
        ("t,x,x\n0,1,2\n1,1,2", "two columns are headed x"),
        ("t,x,y\n0,0,0\n1,0,0", "zero throughout"),
        ("t,x,y\n0,1,0\n5000,1,0", "give the time's unit"),
        ("t,x,y\n0,1e999,0\n1,1,0", "beyond any machine"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_name(read, text, words):
    with pytest.raises(InputError, match=f"force.csv.*{words}"):
        read(text)


@fuzz
@given(
    rows=st.lists(st.tuples(*[st.integers(-(10**6), 10**6)] * 2), min_size=2, max_size=6).filter(np.any),
    layout=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", " .", " ,"]),
    form=st.sampled_from(["{:.2f}", "{:.3f}", "{:.8e}", "{:+.4f}"]),
    title=st.sampled_from(["", "Run 3 of 12\n", "# 2024-05-06, 12:30\n\n"]),
    units=st.sampled_from([("s", "N", 1, 1), ("ms", "kN", 1e-3, 1e3)]),
    order=st.permutations(range(3)),
)
def test_a_written_table_is_read_rightly_or_refused(read, rows, layout, form, title, units, order):
    (delimiter, mark), (time, force, second, newton) = layout, units
    table = np.column_stack([np.arange(len(rows)) / 4, np.array(rows) / 4])
    heading = np.array([f"time [{time}]", f"x [{force}]", f"y [{force}]"])[order]
    lines = [heading, *([form.format(value).replace(".", mark) for value in row[order]] for row in table)]
    times, values = read(title + "\n".join(map(delimiter.join, lines)))
    assert times == pytest.approx(second * table[:, 0])
    assert values == pytest.approx(newton * (table[:, 1] + 1j * table[:, 2]))


@fuzz
@given(st.binary(max_size=60) | st.text('0123456789.,;\t\n "eE-+[]()txyNk#', max_size=80))
@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
def test_any_content_gives_a_sound_record_or_a_refusal(read, content):
    for head in (b"", b"t,x,y\n0,1,2\n"):
        with suppress(InputError):
            times, force = read(head + (content if isinstance(content, bytes) else content.encode()))
            assert times[0] == 0 and (np.diff(times) > 0).all() and np.isfinite(force).all()
