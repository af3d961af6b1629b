"""Strategies that damage a text or a file, as typing, copying and cutting short do."""

import io
import zipfile

from hypothesis import strategies as st

_SIGNS = [*"0112,,;;\t\n\n  -−./e[](){}<>&|\"'#%=^`:½²٣\\\0\ud800", "\\\\", "A", "N", "nan"]
_WORDS = ["\\begin{pmatrix}", "\\end{pmatrix}", "\\frac", "\\bordermatrix{", "sep=", "1,000"]
_VALUES = ["1e999", "9" * 400, "null", "NULL", "true", "[]", "{}", "b-c", "1/0", "%ff", "..."]
PIECES = st.sampled_from(_SIGNS + _WORDS + _VALUES) | st.text(max_size=2)


@st.composite
def damaged(draw, whole):
    """The text or bytes with up to three stretches replaced, and at times without its end."""
    pieces = PIECES
    if isinstance(whole, bytes):
        pieces = PIECES.map(lambda text: text.encode(errors="replace")) | st.binary(max_size=4)
    # Integers from Hypothesis crowd near their bounds, which would spare the middle of a file.
    places = draw(st.randoms(use_true_random=True))
    for piece in draw(st.lists(pieces, min_size=1, max_size=3)):
        at = places.randrange(len(whole) + 1)
        whole = whole[:at] + piece + whole[at + draw(st.sampled_from([0, 1, len(piece), 9])) :]
    return whole[: places.randrange(len(whole) + 1)] if places.random() < 0.1 else whole


@st.composite
def damaged_inside(draw, data, names):
    """A sound zip file with one of these parts damaged, so that no checksum gives it away."""
    chosen, file = draw(st.sampled_from(names)), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, draw(damaged(old.read(name))) if name == chosen else old.read(name))
    return file.getvalue()
