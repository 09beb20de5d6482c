"""The script that runs the tutorials notices a page that has gone stale."""

import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import pytest
from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"


@pytest.fixture
def runner(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(DOCS)
    monkeypatch.chdir(tmp_path)
    with mpl.rc_context():  # the manual's style must not reach other tests
        import run_tutorials
    return run_tutorials


def block(language, text):
    return f"```{language}\n{text}\n```\n\n"


def test_the_blocks_of_a_page_build_on_each_other(runner):
    runner.run_page(
        block("yaml", "# a.yaml\nteff: 4000")
        + "<!-- not run: it would fail -->\n"
        + block("sh", "false")
        + block("sh", "cat a.yaml")
        + block("text", "teff: 4000")
        + block("python", "x = 2")
        + block("python", "print(x * 3)")
        + block("text", "6")
    )
    assert Path("a.yaml").read_text() == "# a.yaml\nteff: 4000\n"


@pytest.mark.parametrize(
    "page",
    [
        block("sh", "false\ntrue"),
        block("sh", "false | cat"),
        block("python", "1 / 0"),
        block("sh", "echo a; echo b") + block("text", "b\na"),
        block("sh", "echo a") + block("sh", "echo b") + block("text", "a"),
        "<!-- picture: absent.png -->\n![A curve](../images/curve.png)",
        "<!-- picture: curve.png -->\nNo image follows.",
    ],
)
def test_a_stale_page_fails_with_its_line(runner, page):
    with pytest.raises(runner.Stale, match=r"^line \d"):
        runner.run_page(page)


@pytest.mark.parametrize(
    ("quoted", "printed", "same"),
    [
        ("Mass  1.4510 ± 0.0062", " Mass 1.4512 ± 0.0066", True),
        ("Mass 1.4510 ± 0.0062", "Mass 1.4520 ± 0.0062", False),
        ("Mass 1.4510 ± 0.0062", "Mass 1.4510 ± 0.0075", False),
        ("Mass 1.4510", "Radius 1.4510", False),
        ("2.005e+09", "2.006e+09", True),
        ("2.005e+09", "2.005e+08", False),
        ("rv -40.95", "rv 40.95", False),
        ("3755 points", "3756 points", False),
        ("Wrote mine.zarr, …", "Wrote mine.zarr, in 2 bands", True),
        ("converged", "NOT converged", False),
    ],
)
def test_quoted_lines_are_compared_within_a_tolerance(runner, quoted, printed, same):
    assert runner.same_line(quoted, printed) is same


def test_a_picture_is_kept_under_the_name_of_its_image(runner, monkeypatch):
    kept = {}
    monkeypatch.setattr(runner, "keep", lambda picture, name: kept.update({name: picture.size}))
    Image.new("RGB", (3, 2)).save("out.png")
    runner.run_page("<!-- picture: out.png -->\n![A curve](../images/first_curve.png)")
    assert kept == {"first_curve": (3, 2)}


def test_an_unknown_page_is_refused_with_the_names():
    result = subprocess.run(
        [sys.executable, DOCS / "run_tutorials.py", "mass"], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert "masses" in result.stderr
