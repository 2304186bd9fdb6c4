import pytest
from builds import PAIR, write

from allpass.design.errors import InputError
from allpass.design.spec.load import load_spec

NOTE = "# Größe: 20 µs\n"
FORMS = {
    "byte-order mark": PAIR.encode("utf-8-sig"),
    "utf-16": (NOTE + PAIR).encode("utf-16"),
    "utf-16 without a mark": PAIR.encode("utf-16-be"),
    "windows-1252": (NOTE + PAIR).encode("cp1252"),
    "shift-jis": ("# 表示\n" + PAIR).encode("cp932"),
    "crlf": PAIR.replace("\n", "\r\n").encode(),
    "capitals": PAIR.upper().replace("TINY", "tiny").encode(),
    "units": PAIR.replace("4800\n", '"4.8 kHz"\n').replace("48000", '"48KHZ"').encode(),
    "word processor": PAIR.replace('"pair"', "\u201cpair\u201d").replace(" = ", "\u00a0= ").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_spec(tmp_path, form):
    (tmp_path / "saved.toml").write_bytes(FORMS[form])
    assert load_spec(tmp_path / "saved.toml") == load_spec(write(tmp_path / "clean.toml"))


def test_files_are_found_beside_the_spec_whose_stem_is_the_name(tmp_path):
    (tmp_path / "tables").mkdir()
    write(tmp_path / "tables" / "turn.csv", "".join(f"{f / 4},{-f * 0.785}\n" for f in range(9)))
    text = '[filter]\nkind = "phase"\ncomplex = True\norder = 1\ntable = "tables\\turn.csv"\n'
    spec = load_spec(write(tmp_path / "my filter.toml", text))
    assert (spec.name, spec.filter.is_complex, len(spec.filter.table)) == ("my_filter", True, 9)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("ripple_db = 0,1", "line 12.*decimal point"),
        ("ripple_db = .1", "digit on both sides"),
        ("ripple_db = 0.1 dB", "in quotes"),
        ("method = remez", "text in quotes"),
        ("order = 4", "each key and table once"),
        ('method = "rem', "cut off"),
        ("x = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_toml_gets_a_cure(tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        load_spec(write(tmp_path / "spec.toml", PAIR + line))
