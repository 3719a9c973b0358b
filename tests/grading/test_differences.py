import pytest

from avm.grading.marks import output_difference, same_value


@pytest.mark.parametrize(
    ("compare", "expected", "actual", "line"),
    [
        ("lines", "1\n2\n", "1 \t\n2\n\n \n", None),
        ("lines", "", "\n", None),
        ("lines", "1\n2\n", "1\n 2\n", 2),
        ("lines", "1\n2\n", "\n1\n2\n", 1),
        ("lines", "1\n2\n", "1\n", 2),
        ("lines", "1\n", "1\n2\n", 2),
        ("exact", "1\n2\n", "1\n2", 2),
        ("exact", "1\n", "1\n\n", 2),
        ("tokens", "1 2\nx", " 1\n\n2.0 x\n", None),
        ("tokens", "1000000", "1000000.0001", None),
        ("tokens", "0", "-1e-10", None),
        ("tokens", "nan inf", "nan inf", None),
        ("tokens", "1 2", "1\n2.00001", 2),
        ("tokens", "10", "1_0", 1),
        ("tokens", "1", "1e99999999999999999999999", 1),
        ("tokens", "1", "nan", 1),
        ("tokens", "1 2", "1", 1),
        ("tokens", "1", "1\n\n2", 3),
    ],
)
def test_the_first_line_that_differs(compare, expected, actual, line):
    difference = output_difference(expected, actual, compare, 1e-9)
    assert difference is None if line is None else difference.startswith(f"line {line} of the output")


def test_without_tolerance_even_the_largest_ints_are_told_apart():
    assert output_difference("9223372036854775807", "9223372036854775806", "tokens", 0)
    assert not output_difference("9223372036854775807", "+9223372036854775807.0", "tokens", 0)


def test_a_long_line_is_cut_around_the_difference():
    difference = output_difference("x" * 5000 + "A" + "y" * 5000, "x" * 5000 + "B" + "y" * 5000, "lines", 0)
    assert "xAy" in difference and "xBy" in difference and len(difference) < 300


def test_final_values():
    assert same_value(0.3, 0.1 + 0.2, 1e-9) and same_value(2, 2.0, 0) and same_value("a", "a", 0)
    assert not any(same_value(*pair, 1e-9) for pair in [(2**40, 2**40 + 1), ("6", 6), (0, None)])
