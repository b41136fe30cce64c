import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb.errors import InputError
from alb.tables.yaml_file import parse_yaml, read_yaml
from tests.tables.files import refusal, save


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((word, word) for word in ("no", "Yes", "off", "1:30", "2024-01-02", "0x10", "none", "1_2")),
        ("1e3", 1000.0),
        ("-.5", -0.5),
        ("010", 10),
        ("10_000", 10000),
        ("۱۲٫۵", 12.5),
        ("'12'", "12"),
        ("!!str 12", "12"),
        ("True", True),
        ("null", None),
        ("", None),
        ("[1,2,3]", [1, 2, 3]),
    ],
)
def test_a_value_means_what_a_person_would_think(text, value):
    found = parse_yaml(f"key: {text}")["key"]
    assert found == value and type(found) is type(value)


def test_keys_are_text_and_merges_give_way_to_own_keys():
    text = "base: &b {no: 1, 2: 2}\nmine:\n  <<: *b\n  2: 3"
    assert parse_yaml(text)["mine"] == {"no": 1, "2": 3}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_marks_tabs_and_windows_line_ends_change_nothing(tmp_path, encoding):
    path = save(tmp_path, "---\r\nspace:\r\n\tmode:\xa0[café, x]\t# note\r\n", "s.yaml", encoding)
    assert read_yaml(path) == {"space": {"mode": ["café", "x"]}}


def test_a_guessed_encoding_may_touch_only_comments(tmp_path):
    assert read_yaml(save(tmp_path, "a: 1 # café", "s.yaml", "cp1252")) == {"a": 1}
    assert "UTF-8" in refusal(read_yaml, save(tmp_path, "a: café", "s.yaml", "cp1252"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice"),
        ("a: 1\nb: [1, 2\nc: 3", "line 2"),
        ("a: 1\nb: [0,5, 0,9]", "line 2: 0,5 may be one number or two"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: “x”", "curly"),
        ("a: !!python/name:print ''", "is not supported"),
        ("a: " + "[" * 5000, "nesting is deeper than the limit"),
        ("a: &a [*a]", "nesting is deeper than the limit"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "more values",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_gets_a_sentence_with_its_line(text, words):
    assert words in refusal(parse_yaml, text)


@given(st.binary(max_size=60) | st.text("ab1 \n\t:-,[]{}&*!|>'\"\\#%?<.U", max_size=40).map(str.encode))
def test_any_bytes_give_values_or_a_sentence(tmp_path_factory, data):
    with contextlib.suppress(InputError):
        value = read_yaml(save(tmp_path_factory.getbasetemp(), data, "any.yaml"))
        assert value is None or isinstance(value, dict | list | str | int | float)
